//! Whether a change to the cases or the specification may land, and what it does to each executor.

mod base;
mod changes;
mod comment;
mod documents;
mod finding;
mod git;
mod outcome;
mod reasons;
mod runner;
mod runs;
mod sameness;
mod side;
mod spec_folder;
mod suite_changes;

use std::path::PathBuf;

use semver::Version;

pub(crate) use reasons::Reasons;

use crate::error::{At, Result, SetupError};
use crate::executor::{ExecutorSource, Overrides};
use crate::session::{Filter, Schedule};
use crate::suite::documents::Documents;
use base::Base;
use changes::Changes;
use documents::{Evidence, SpecFiles};
use finding::{Finding, Findings, Kind};
use outcome::Outcome;
use runner::TrialRunner;
use runs::Runs;
use side::{Side, Sides};
use spec_folder::SpecFolder;

pub(crate) struct Request {
    /// A folder, or a git revision of the head's folder.
    pub(crate) base: String,
    pub(crate) head: PathBuf,
    pub(crate) documents: Option<PathBuf>,
    pub(crate) base_documents: Option<PathBuf>,
    pub(crate) suite: Option<String>,
    pub(crate) manifests: Vec<PathBuf>,
    pub(crate) overrides: Overrides,
    pub(crate) schedule: Schedule,
    /// Whether this binary can act as the reference.
    pub(crate) reference: Result<()>,
}

impl Request {
    pub(crate) fn judge(&self, mut reasons: Reasons) -> Result<Outcome> {
        let mut findings = Findings::default();
        let head = Side::head(&self.head, self.suite.as_deref())?;
        let origin = Base::find(&self.base, &self.head, &mut findings)?;
        for (commit, message) in origin.commit_messages()? {
            reasons.add_lines(&message, &format!("commit {commit}"));
        }
        let mut sides = Sides {
            base: Side::base(&origin.folder, &head, &mut findings)?,
            head,
        };
        if sides.base.is_empty() && sides.head.is_empty() {
            Filter::default().apply(&[])?;
        }
        if sides.base.is_empty() {
            findings.object(Finding::new(Kind::EmptyBase, "base", "has no trials"));
        }

        let declared = sides.declared_documents()?;
        let spec_folders = self.spec_folders(&origin, declared.as_ref())?;
        let versions = self.versions(&origin, spec_folders.as_ref(), declared.as_ref(), &sides)?;
        sides.date_vectors(&versions, &mut findings);

        let runner = self.runner(&sides)?;
        let changes = Changes::between(&sides, &mut findings)?;
        let runs = Runs::execute(&runner, &sides, &changes, &mut findings)?;
        let mut passages = Vec::new();
        if let Some((spec_folders, declared)) = spec_folders.as_ref().zip(declared.as_ref()) {
            let evidence = Evidence::new(&runner, &sides, &changes, &runs);
            let spec_files = SpecFiles {
                declared,
                spec_folders,
                versions: &versions,
            };
            passages = documents::review(&spec_files, &evidence, &mut findings)?;
        }
        Ok(Outcome::new(
            findings,
            reasons,
            changes.lists,
            runs.effects,
            passages,
        ))
    }

    /// The specification's files, before and after.
    fn spec_folders(
        &self,
        origin: &Base,
        declared: Option<&Documents>,
    ) -> Result<Option<[SpecFolder; 2]>> {
        let Some(folder) = &self.documents else {
            return Ok(None);
        };
        let undeclared = || SetupError::at("--documents", "suite.toml has no `[documents]`");
        let after = SpecFolder::find(folder, declared.ok_or_else(undeclared)?)?;
        let earlier = self.base_documents.clone();
        let before = match earlier.or_else(|| origin.counterpart(folder)) {
            Some(before) if !same_file::is_same_file(&before, folder).unwrap_or(false) => before,
            _ => {
                let cause =
                    "the base has no earlier state of that folder; name one with --base-documents";
                return Err(SetupError::at("--documents", cause));
            }
        };
        Ok(Some([after.moved_to(before), after]))
    }

    /// The specification's version before and after. One that a side does not state has not moved.
    fn versions(
        &self,
        origin: &Base,
        spec_folders: Option<&[SpecFolder; 2]>,
        declared: Option<&Documents>,
        sides: &Sides,
    ) -> Result<[Version; 2]> {
        let (mut before, mut after) = (None, None);
        if let Some(declared) = declared {
            let around = [&origin.folder, &self.head].map(|it| SpecFolder::around(it, declared));
            let spec_folder =
                |side: usize| spec_folders.map(|it| &it[side]).or(around[side].as_ref());
            before = spec_folder(0).and_then(|it| it.version(declared).ok()?);
            after = spec_folder(1).map_or(Ok(None), |it| it.version(declared))?;
        }
        let asked = self.overrides.spec.as_deref().map(Version::parse);
        let after = after
            .or(before.clone())
            .or(asked.transpose().at("--spec")?)
            .unwrap_or_else(|| sides.head.suite.newest().clone());
        Ok([before.unwrap_or(after.clone()), after])
    }

    fn runner(&self, sides: &Sides) -> Result<TrialRunner> {
        let manifests = self.manifests.iter().cloned();
        let runner = TrialRunner::new(
            &sides.head,
            manifests.map(ExecutorSource::Manifest).collect(),
            self.overrides.clone(),
            self.schedule,
        )?;
        if runner.has_reference() {
            self.reference.clone()?;
        }
        Ok(runner)
    }
}

//! Decides whether a change to the cases or the specification is safe to merge, and finds its
//! effect on each executor. The base is the state before the change, and the head is the state
//! after it.

mod base;
mod changes;
mod comment;
mod consistency;
mod documents;
mod effect;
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
mod version_marks;

use std::path::{Path, PathBuf};

use semver::Version;

pub(crate) use reasons::Reasons;

use crate::error::{At, Result, SetupError};
use crate::executor::{ExecutorSource, Overrides};
use crate::session::{Filter, Schedule};
use crate::suite::documents::Documents;
use crate::suite::{Suite, Tree};
use base::Base;
use changes::Changes;
use consistency::Consistency;
use documents::{Evidence, SpecFiles};
use finding::{Finding, Findings, Kind};
use outcome::Outcome;
use runner::TrialRunner;
use runs::Runs;
use side::{Side, Sides};
use spec_folder::SpecFolder;

pub(crate) struct Request {
    /// A folder, or a git revision of the head's folder. By default, where the branch began.
    pub(crate) base: Option<String>,
    /// By default, the vectors among the documents.
    pub(crate) head: Option<PathBuf>,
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
        let head_folder = match &self.head {
            Some(folder) => folder.clone(),
            None => self.vectors_in(self.documents.as_deref())?,
        };
        let head = Side::head(&head_folder, self.suite.as_deref())?;
        let origin = match (&self.base, &self.base_documents) {
            (Some(name), _) => Base::find(name, &head_folder, &mut findings)?,
            (None, Some(folder)) => Base::find(
                &self.vectors_in(Some(folder))?.to_string_lossy(),
                &head_folder,
                &mut findings,
            )?,
            (None, None) => Base::of_the_branch(&head_folder, &mut findings)?,
        };
        for (commit, message) in origin.commit_messages()? {
            reasons.add_lines(&message, &format!("commit {commit}"));
        }
        let mut sides = Sides {
            base: Side::base(&origin.folder, &head, &mut findings)?,
            head,
            is_mid_release: false,
            reference: None,
        };
        if sides.base.is_empty() && sides.head.is_empty() {
            Filter::default().apply(&[])?;
        }
        if sides.base.is_empty() {
            findings.object(Finding::new(Kind::EmptyBase, "base", "has no trials"));
        }

        let declared = sides.declared_documents()?;
        let spec_folders = self.spec_folders(&origin, declared.as_ref())?;
        let folders = [origin.folder.as_path(), &head_folder];
        let versions = self.read_versions(
            folders,
            spec_folders.as_ref(),
            declared.as_ref(),
            &mut sides,
        )?;
        sides.date_vectors(&versions, &mut findings);
        version_marks::check(&sides, &mut findings);

        let runner = self.runner(&sides)?;
        sides.reference = runner.newest_of_the_reference();
        let changes = Changes::between(&sides, &mut findings)?;
        let runs = Runs::execute(&runner, &sides, &changes, &mut findings)?;
        Consistency {
            runner: &runner,
            sides: &sides,
            changes: &changes,
            runs: &runs,
        }
        .check(&mut findings)?;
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

    /// The official vectors in the spec's repository, for a run that names no cases.
    fn vectors_in(&self, folder: Option<&Path>) -> Result<PathBuf> {
        let suite = Suite::read(&Tree::bundled(self.suite.as_deref().unwrap_or("lace"))?)?;
        let missing = || SetupError::at("--head", "name the folder of cases or vectors");
        let (folder, declared) = folder.zip(suite.documents.as_ref()).ok_or_else(missing)?;
        let vectors = declared.vectors.as_ref().ok_or_else(missing)?;
        Ok(SpecFolder::find(folder, declared)?.path(vectors))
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
    /// Also notes in `sides` whether the base is in the middle of a release.
    fn read_versions(
        &self,
        folders: [&Path; 2],
        spec_folders: Option<&[SpecFolder; 2]>,
        declared: Option<&Documents>,
        sides: &mut Sides,
    ) -> Result<[Version; 2]> {
        let (mut before, mut after) = (None, None);
        if let Some(declared) = declared {
            let around = folders.map(|it| SpecFolder::around(it, declared));
            let spec_folder =
                |side: usize| spec_folders.map(|it| &it[side]).or(around[side].as_ref());
            before = spec_folder(0).and_then(|it| it.version(declared).ok()?);
            if let Some(version) = before
                .as_ref()
                .filter(|_| sides.base.sources.vectors.is_some())
            {
                let changelog = declared.changelog.as_ref().zip(spec_folder(0));
                let changelog = changelog.and_then(|(file, folder)| folder.read(file).ok()?);
                let released = documents::released(&changelog.unwrap_or_default());
                sides.is_mid_release = version_marks::are_behind(&sides.base, version)
                    || !released.is_empty() && !released.contains(version);
            }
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

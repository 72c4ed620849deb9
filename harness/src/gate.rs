//! Whether a change to the cases or the specification may land, and what it does to each executor.

mod base;
mod bench;
mod changes;
mod comment;
mod documents;
mod finding;
mod git;
mod hearing;
mod reasons;
mod rules;
mod ruling;
mod sameness;
mod shelf;
mod side;

use std::path::PathBuf;

use semver::Version;

pub(crate) use reasons::Reasons;

use crate::error::{At, Result, SetupError};
use crate::executor::{ExecutorSource, Overrides};
use crate::session::{Filter, Schedule};
use crate::suite::documents::Documents;
use base::Base;
use bench::Bench;
use changes::Changes;
use documents::{Evidence, Papers};
use finding::{Finding, Findings, Kind};
use hearing::Hearing;
use ruling::Ruling;
use shelf::Shelf;
use side::{Side, Sides};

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
    pub(crate) fn judge(&self, mut reasons: Reasons) -> Result<Ruling> {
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
        let shelves = self.shelves(&origin, declared.as_ref())?;
        let versions = self.versions(&origin, shelves.as_ref(), declared.as_ref(), &sides)?;
        sides.date_vectors(&versions, &mut findings);

        let bench = self.bench(&sides)?;
        let changes = Changes::between(&sides, &mut findings)?;
        let hearing = Hearing::hold(&bench, &sides, &changes, &mut findings)?;
        let mut passages = Vec::new();
        if let Some((shelves, declared)) = shelves.as_ref().zip(declared.as_ref()) {
            let evidence = Evidence::new(&bench, &sides, &changes, &hearing);
            let papers = Papers {
                declared,
                shelves,
                versions: &versions,
            };
            passages = documents::review(&papers, &evidence, &mut findings)?;
        }
        Ok(Ruling::new(
            findings,
            reasons,
            changes.lists,
            hearing.effects,
            passages,
        ))
    }

    /// The specification's files, before and after.
    fn shelves(&self, origin: &Base, declared: Option<&Documents>) -> Result<Option<[Shelf; 2]>> {
        let Some(folder) = &self.documents else {
            return Ok(None);
        };
        let undeclared = || SetupError::at("--documents", "suite.toml has no `[documents]`");
        let after = Shelf::find(folder, declared.ok_or_else(undeclared)?)?;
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
        shelves: Option<&[Shelf; 2]>,
        declared: Option<&Documents>,
        sides: &Sides,
    ) -> Result<[Version; 2]> {
        let (mut before, mut after) = (None, None);
        if let Some(declared) = declared {
            let around = [&origin.folder, &self.head].map(|it| Shelf::around(it, declared));
            let shelf = |side: usize| shelves.map(|it| &it[side]).or(around[side].as_ref());
            before = shelf(0).and_then(|it| it.version(declared).ok()?);
            after = shelf(1).map_or(Ok(None), |it| it.version(declared))?;
        }
        let asked = self.overrides.spec.as_deref().map(Version::parse);
        let after = after
            .or(before.clone())
            .or(asked.transpose().at("--spec")?)
            .unwrap_or_else(|| sides.head.suite.newest().clone());
        Ok([before.unwrap_or(after.clone()), after])
    }

    fn bench(&self, sides: &Sides) -> Result<Bench> {
        let manifests = self.manifests.iter().cloned();
        let bench = Bench::new(
            &sides.head,
            manifests.map(ExecutorSource::Manifest).collect(),
            self.overrides.clone(),
            self.schedule,
        )?;
        if bench.has_reference() {
            self.reference.clone()?;
        }
        Ok(bench)
    }
}

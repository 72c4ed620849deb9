//! The trials on one side of a change, with the files among them that cannot be read.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use semver::Version;

use super::finding::{Finding, Findings, Kind};
use super::spec_folder::files_below;
use crate::error::{Result, SetupError};
use crate::suite::documents::Documents;
use crate::suite::{
    CASE_FILE, Catalog, Library, Registry, SUITE_FILE, Sources, Suite, Tree, Trial,
};

pub(super) struct Sides {
    pub(super) base: Side,
    pub(super) head: Side,
    /// Whether the base has raised its version for a release that is not finished.
    pub(super) is_mid_release: bool,
    /// The newest version that the reference knows.
    pub(super) reference: Option<Version>,
}

pub(super) struct Side {
    pub(super) sources: Sources,
    pub(super) suite: Arc<Suite>,
    /// Where `suite` was read.
    pub(super) home: Tree,
    /// Whether it is cases that borrow a bundled suite.
    pub(super) is_loose: bool,
    pub(super) catalog: Catalog,
    pub(super) registry: Registry,
    /// Why each of some files cannot be read.
    pub(super) unreadable: BTreeMap<String, String>,
    /// For vectors, which have no `since`: the one version that they hold for.
    pub(super) version: Option<Version>,
}

impl Sides {
    /// The base's declaration comes first, so that a change cannot exempt its own files.
    pub(super) fn declared_documents(&self) -> Result<Option<Documents>> {
        let mut own = [&self.base, &self.head].into_iter();
        if let Some(documents) = own.find_map(|side| side.suite.documents.clone()) {
            return Ok(Some(documents));
        }
        match Tree::bundled(&self.head.suite.name) {
            Ok(bundled) => Ok(Suite::read(&bundled)?.documents.clone()),
            Err(_) => Ok(None),
        }
    }

    pub(super) fn date_vectors(&mut self, [before, after]: &[Version; 2], findings: &mut Findings) {
        for (side, version) in [(&mut self.base, before), (&mut self.head, after)] {
            side.version = side.sources.vectors.is_some().then(|| version.clone());
        }
        if after < before {
            let message = format!("goes back from {before} to {after}");
            findings.object(Finding::new(Kind::Rules, "version", message));
        }
    }

    /// Whether the head lacks a case because it broke one of its files.
    pub(super) fn has_broken(&self, case: &str) -> bool {
        let unreadable = self.head.unreadable.keys();
        let mut new = unreadable.filter(|file| !self.base.unreadable.contains_key(*file));
        new.any(|file| {
            // Extensions' vectors have a folder in their names that their files lack.
            let is_vector = file.strip_suffix(".json").is_some_and(|it| {
                case == it || case.split_once('/').is_some_and(|(_, rest)| rest == it)
            });
            is_vector || Path::new(file).starts_with(case)
        })
    }

    /// Whether the head's vectors belong to a later version than the base's.
    pub(super) fn is_release(&self) -> bool {
        self.base.version.is_some() && self.base.version < self.head.version
    }

    /// Whether a version's rules may still change. The kit cannot tell when a version later than
    /// its own is finished, so for vectors that one always may.
    pub(super) fn is_unreleased(&self, version: &Version) -> bool {
        let released = self.base.version.iter().chain([self.base.suite.newest()]);
        let is_open = |newest| version > newest || self.is_mid_release && version == newest;
        released.min().is_some_and(is_open)
    }

    /// Whether the reference can be wrong about a version.
    pub(super) fn is_beyond_the_reference(&self, version: &Version) -> bool {
        self.is_unreleased(version) || self.reference.as_ref().is_some_and(|it| version > it)
    }

    /// Whether the head is vectors, and for an unreleased version.
    pub(super) fn has_unreleased_vectors(&self) -> bool {
        self.head
            .version
            .as_ref()
            .is_some_and(|it| self.is_unreleased(it))
    }

    /// The last version before the one that a trial of the head is written for.
    pub(super) fn version_before(&self, trial: &Trial) -> Option<&Version> {
        let first = match &self.head.version {
            Some(version) => Some(version).filter(|it| self.is_unreleased(it)),
            None => trial.case.since.as_ref(),
        }?;
        let mut known = self.base.suite.versions.iter();
        let of_base = self.base.version.as_ref().filter(|it| *it < first);
        of_base.or_else(|| known.rfind(|it| *it < first))
    }
}

impl Side {
    pub(super) fn head(folder: &Path, suite: Option<&str>) -> Result<Self> {
        Tree::on_disk(folder)?;
        let sources = sources(folder, suite.map(str::to_owned), false);
        Self::whole(sources)
    }

    /// Fails on what would stop any run.
    pub(super) fn whole(sources: Sources) -> Result<Self> {
        let library = Library::open(&sources)?;
        let mut side = Self::empty(sources, &library);
        side.registry = library.requirements()?;
        side.load(&library)?;
        Ok(side)
    }

    /// Takes what can be read, so that a fault in the base does not block its own fix.
    pub(super) fn base(folder: &Path, head: &Self, findings: &mut Findings) -> Result<Self> {
        let is_cases = head.sources.cases.is_some();
        let sources = sources(folder, head.sources.suite.clone(), is_cases);
        let mut stand_in = None;
        let library = Library::open_with(&sources, |home| {
            Suite::read(home).or_else(|error| {
                findings.broken_in_base(SUITE_FILE, without_roots(&error, [home]));
                stand_in = Some(head.home.clone());
                Ok(head.suite.clone())
            })
        })?;
        let mut side = Self::empty(sources, &library);
        side.home = stand_in.unwrap_or(side.home);
        let registry = library.requirements().map(|it| side.registry = it);
        for error in [registry.err(), side.load(&library).err()].iter().flatten() {
            let (file, cause) = fault(error, &library);
            findings.broken_in_base(&file, cause);
        }
        Ok(side)
    }

    fn empty(sources: Sources, library: &Library) -> Self {
        Self {
            sources,
            suite: library.suite.clone(),
            home: library.home().clone(),
            is_loose: library.is_loose(),
            catalog: Catalog::default(),
            registry: Registry::default(),
            unreadable: BTreeMap::new(),
            version: None,
        }
    }

    fn load(&mut self, library: &Library) -> Result<()> {
        let mut cases = library.load_each()?;
        let readable = |cases: &[Result<Vec<Arc<Trial>>>]| -> Vec<_> {
            cases.iter().flatten().flatten().cloned().collect()
        };
        let catalog = library.catalog(readable(&cases)).or_else(|_| {
            // One by one, to find the cases whose prerequisites are at fault.
            let check = |trials| library.catalog(trials).map(|it| it.trials);
            cases = cases.drain(..).map(|it| it.and_then(check)).collect();
            library.catalog(readable(&cases))
        });
        let errors = cases.iter().filter_map(|it| it.as_ref().err());
        self.unreadable = errors.map(|error| fault(error, library)).collect();
        self.catalog.trials = readable(&cases);
        self.catalog = catalog?;
        Ok(())
    }

    pub(super) fn trials(&self) -> &[Arc<Trial>] {
        &self.catalog.trials
    }

    pub(super) fn is_empty(&self) -> bool {
        self.trials().is_empty() && self.unreadable.is_empty()
    }

    /// Whether the suite's description came with the kit, and not with these trials.
    pub(super) fn borrows_its_suite(&self) -> bool {
        matches!(self.home, Tree::Bundled { .. })
    }

    /// The versions that this side knows, oldest first.
    pub(super) fn listed_versions(&self) -> &[Version] {
        match &self.version {
            Some(version) => std::slice::from_ref(version),
            None => &self.suite.versions,
        }
    }

    /// Those, and the coming ones that its cases name.
    pub(super) fn all_versions(&self) -> BTreeSet<&Version> {
        let named = self.trials().iter().flat_map(|it| &it.case.since);
        let coming = named.filter(|since| *since > self.suite.newest());
        self.listed_versions().iter().chain(coming).collect()
    }
}

/// A folder with neither cases nor vectors is of the kind that `is_cases` says.
fn sources(folder: &Path, suite: Option<String>, is_cases: bool) -> Sources {
    let has =
        |ends: &[&str]| files_below(folder).any(|it| ends.iter().any(|end| it.ends_with(end)));
    let is_cases = has(&[CASE_FILE, SUITE_FILE]) || is_cases && !has(&[".json"]);
    Sources {
        suite,
        cases: is_cases.then(|| folder.to_owned()),
        vectors: (!is_cases).then(|| folder.to_owned()),
        ..Sources::default()
    }
}

/// The file that an error names and its cause, in words that are the same on both sides.
fn fault(error: &SetupError, library: &Library) -> (String, String) {
    let text = without_roots(error, library.roots().chain([library.home()]));
    let (file, cause) = text.split_once(": ").unwrap_or((&text, ""));
    (file.to_owned(), cause.to_owned())
}

fn without_roots<'a>(error: &SetupError, roots: impl IntoIterator<Item = &'a Tree>) -> String {
    let mut roots: Vec<_> = roots.into_iter().map(|it| it.describe("")).collect();
    roots.sort_by_key(|root| Reverse(root.len()));
    let text = error.to_string();
    let inside = roots.iter().find_map(|root| text.strip_prefix(root));
    inside.unwrap_or(&text).to_owned()
}

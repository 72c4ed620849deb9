//! Finds case directories and official vectors, and reads them into trials.

mod newer_spec;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::case::{Case, Trial, case_name_of};
use super::description::{SUITE_FILE, Suite};
use super::location::Location;
use super::official;
use super::requirements::{self, Registry};
use super::tree::Tree;
use super::vector;
use super::vector_map::VectorMap;
use crate::error::{Result, SetupError};

const DEFAULT_SUITE: &str = "lace";
/// The official harness shows extensions' vectors under this name.
const EXTENSION_VECTORS: &str = "_extensions/";

/// Where the cases come from. With no folder, they are the bundled ones.
#[derive(Debug, Clone, Default)]
pub(crate) struct Sources {
    pub(crate) suite: Option<String>,
    pub(crate) cases: Option<PathBuf>,
    /// Folders of cases that run as well as all the others.
    pub(crate) more_cases: Vec<PathBuf>,
    pub(crate) vectors: Option<PathBuf>,
    /// Whether the vectors run as well as the bundled cases, and not in their place.
    pub(crate) adds_vectors: bool,
    pub(crate) extensions_dir: Option<PathBuf>,
}

/// The trials of a run.
#[derive(Default)]
pub(crate) struct Catalog {
    /// In order of name.
    pub(crate) trials: Vec<Arc<Trial>>,
    /// The trials of each case that another depends on, whether or not it is in `trials`.
    pub(crate) prerequisites: BTreeMap<String, Vec<Arc<Trial>>>,
    /// Whether only one case was read.
    pub(crate) is_partial: bool,
}

/// The places that cases come from, found but not yet read.
pub(crate) struct Library {
    pub(crate) suite: Arc<Suite>,
    location: Location,
    /// Each tree of vectors, with the prefix of its names.
    vectors: Vec<(Tree, &'static str)>,
    /// Present when the vectors run beside the suite's own cases.
    vector_map: Option<VectorMap>,
}

impl Sources {
    pub(crate) fn is_bundled(&self) -> bool {
        self.cases.is_none() && (self.vectors.is_none() || self.adds_vectors)
    }

    /// For reports, such as `the vectors in testkit/vectors`.
    pub(crate) fn describe(&self) -> String {
        let bundled = self.is_bundled().then(|| "the bundled cases".to_owned());
        let folders = [
            ("cases", &self.cases),
            ("vectors", &self.vectors),
            ("extensions' vectors", &self.extensions_dir),
        ];
        let folders = folders
            .into_iter()
            .filter_map(|(kind, folder)| Some((kind, folder.as_ref()?)))
            .chain(self.more_cases.iter().map(|folder| ("cases", folder)))
            .map(|(kind, folder)| format!("the {kind} in {}", folder.display()));
        bundled
            .into_iter()
            .chain(folders)
            .collect::<Vec<_>>()
            .join(" and ")
    }

    fn vector_trees(&self, suite: &Suite) -> Result<Vec<(Tree, &'static str)>> {
        let vectors = self.vectors.as_ref();
        let vectors = vectors.map(|it| official::vectors_in(it, suite));
        let beside_vectors =
            || Some(vectors.as_ref()?.join("../../extensions")).filter(|it| it.is_dir());
        let extensions = self.extensions_dir.clone().or_else(beside_vectors);
        [(vectors, ""), (extensions, EXTENSION_VECTORS)]
            .into_iter()
            .filter_map(|(folder, prefix)| Some(Tree::on_disk(&folder?).map(|tree| (tree, prefix))))
            .collect()
    }
}

impl Library {
    pub(crate) fn open(sources: &Sources) -> Result<Self> {
        Self::open_with(sources, Suite::read)
    }

    /// For a caller that needs to change the suite's description.
    pub(crate) fn open_with(
        sources: &Sources,
        describe: impl FnOnce(&Tree) -> Result<Arc<Suite>>,
    ) -> Result<Self> {
        let suite_name = sources.suite.as_deref().unwrap_or(DEFAULT_SUITE);
        let mut location = match &sources.cases {
            Some(folder) => Location::find(folder, suite_name)?,
            None => Location::whole(Tree::bundled(suite_name)?),
        };
        if sources.cases.is_none() && !sources.is_bundled() {
            location.roots.clear();
        }
        let suite = describe(&location.home)?;
        if sources
            .suite
            .as_ref()
            .is_some_and(|asked| *asked != suite.name)
        {
            let cause = format!("it describes {}, not {suite_name}", suite.name);
            return Err(SetupError::at(location.home.describe(SUITE_FILE), cause));
        }
        for folder in &sources.more_cases {
            location.add(folder, &suite)?;
        }
        Ok(Self {
            vectors: sources.vector_trees(&suite)?,
            vector_map: sources
                .adds_vectors
                .then(|| VectorMap::read(&location.home))
                .transpose()?,
            suite,
            location,
        })
    }

    /// The folder asked for, when it is only a part of its suite.
    pub(crate) fn part(&self) -> Option<&str> {
        self.location.part.as_deref()
    }

    /// Whether the cases have no `suite.toml` of their own, and borrow a bundled one.
    pub(crate) fn is_loose(&self) -> bool {
        self.location.is_loose
    }

    /// Where the suite's description is.
    pub(crate) fn home(&self) -> &Tree {
        &self.location.home
    }

    /// The folders that trial names are relative to.
    pub(crate) fn roots(&self) -> impl Iterator<Item = &Tree> {
        let cases = self.location.roots.iter().map(|root| &root.tree);
        cases.chain(self.vectors.iter().map(|(tree, _)| tree))
    }

    pub(crate) fn load(&self) -> Result<Catalog> {
        let mut trials = Vec::new();
        for case in self.load_each_case()? {
            trials.extend(case?);
        }
        trials.extend(self.load_vectors()?);
        self.catalog(trials)
    }

    /// Every case and vector, or why it cannot be read.
    pub(crate) fn load_each(&self) -> Result<Vec<Result<Vec<Arc<Trial>>>>> {
        let mut cases = self.load_each_case()?;
        cases.extend(self.load_each_vector(Self::load_vector)?);
        Ok(cases)
    }

    fn load_each_case(&self) -> Result<Vec<Result<Vec<Arc<Trial>>>>> {
        let mut cases = Vec::new();
        for root in &self.location.roots {
            cases.extend(root.load_each(&self.suite)?);
        }
        Ok(cases)
    }

    pub(crate) fn load_vectors(&self) -> Result<Vec<Arc<Trial>>> {
        let vectors = self.load_each_vector(Self::load_or_skip_vector)?;
        Ok(vectors.into_iter().collect::<Result<Vec<_>>>()?.concat())
    }

    fn load_each_vector(
        &self,
        load: impl Fn(&Self, &Tree, &str, &str) -> Result<Vec<Arc<Trial>>>,
    ) -> Result<Vec<Result<Vec<Arc<Trial>>>>> {
        let mut cases = Vec::new();
        for (tree, prefix) in &self.vectors {
            // Extensions keep examples beside their vectors.
            let is_vector = |path: &&String| {
                path.ends_with(".json")
                    && (prefix.is_empty() || path.split('/').any(|it| it == "vectors"))
            };
            for path in tree.files_under("")?.iter().filter(is_vector) {
                cases.push(load(self, tree, path, prefix));
            }
            // Otherwise the verdict would seem to cover vectors that never ran.
            if cases.is_empty() && self.vector_map.is_some() {
                let cause =
                    "this folder has no vectors (.json files); name the folder that contains them";
                return Err(SetupError::at(tree.describe(""), cause));
            }
        }
        Ok(cases)
    }

    fn load_vector(&self, tree: &Tree, path: &str, prefix: &str) -> Result<Vec<Arc<Trial>>> {
        let trials = vector::load(tree, path, prefix, &self.suite)?;
        Ok(match &self.vector_map {
            Some(map) => trials.iter().map(|it| official::adapt(it, map)).collect(),
            None => trials,
        })
    }

    /// Goes straight to one trial's case. Under nextest each test is a process, and reading every
    /// case in each would be quadratic.
    pub(crate) fn load_only(&self, trial_name: &str) -> Result<Catalog> {
        let in_vectors = || {
            self.vectors.iter().find_map(|(tree, prefix)| {
                let path = format!("{}.json", trial_name.strip_prefix(prefix)?);
                tree.has(&path)
                    .then(|| self.load_or_skip_vector(tree, &path, prefix))
            })
        };
        match self.load_case(case_name_of(trial_name)).or_else(in_vectors) {
            Some(trials) => Ok(Catalog {
                is_partial: true,
                ..self.catalog(trials?)?
            }),
            None => self.load(),
        }
    }

    fn load_case(&self, name: &str) -> Option<Result<Vec<Arc<Trial>>>> {
        self.location
            .roots
            .iter()
            .find_map(|root| root.load_case(name, &self.suite))
    }

    pub(crate) fn catalog(&self, mut trials: Vec<Arc<Trial>>) -> Result<Catalog> {
        trials.sort_by(|a, b| {
            (&a.case.name, a.operation_index).cmp(&(&b.case.name, b.operation_index))
        });
        let is_twin = |(a, b): &(&Arc<Trial>, &Arc<Trial>)| {
            a.case.name == b.case.name && !Arc::ptr_eq(&a.case, &b.case)
        };
        if let Some((first, second)) = trials.iter().zip(trials.iter().skip(1)).find(is_twin) {
            let cause = format!(
                "it has the same name, {}, as {}",
                first.name, first.case.defined_in
            );
            return Err(SetupError::at(&second.case.defined_in, cause));
        }
        let mut catalog = Catalog::default();
        for trial in &trials {
            self.load_dependencies(&trial.case, &mut Vec::new(), &mut catalog)?;
        }
        Ok(Catalog { trials, ..catalog })
    }

    /// `waiting` lists the cases whose own dependencies are being loaded.
    fn load_dependencies(
        &self,
        case: &Case,
        waiting: &mut Vec<String>,
        catalog: &mut Catalog,
    ) -> Result<()> {
        for name in case.dependencies() {
            let problem = |cause: &str| {
                SetupError::at(
                    &case.defined_in,
                    format!("the prerequisite `{name}` {cause}"),
                )
            };
            if waiting.contains(name) {
                return Err(problem("depends on itself"));
            }
            if !catalog.prerequisites.contains_key(name) {
                let trials = self
                    .load_case(name)
                    .ok_or_else(|| problem("is not a case"))??;
                waiting.push(name.clone());
                self.load_dependencies(&trials[0].case, waiting, catalog)?;
                waiting.pop();
                catalog.prerequisites.insert(name.clone(), trials);
            }
        }
        Ok(())
    }

    /// The registry beside the cases, or else the suite's.
    pub(crate) fn requirements(&self) -> Result<Registry> {
        match self.location.roots.first() {
            Some(root) if root.tree.has(requirements::FOLDER) => Registry::read(&root.tree),
            Some(_) => Registry::read(self.home()),
            None => Ok(Registry::default()),
        }
    }
}

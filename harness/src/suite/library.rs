//! Finds case directories and official vectors, and reads them into trials.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::case::{Trial, case_name_of};
use super::description::{SUITE_FILE, Suite};
use super::directory::{self, CASE_FILE};
use super::requirements::{self, Registry};
use super::tree::Tree;
use super::vector;
use crate::error::{At, Result, SetupError};

const DEFAULT_SUITE: &str = "lace";
/// The official harness shows extensions' vectors under this name.
const EXTENSION_VECTORS: &str = "_extensions/";

/// Where the cases come from. With no folder, they are the bundled ones.
#[derive(Debug, Clone, Default)]
pub(crate) struct Sources {
    pub(crate) suite: Option<String>,
    pub(crate) cases: Option<PathBuf>,
    pub(crate) vectors: Option<PathBuf>,
    pub(crate) extensions_dir: Option<PathBuf>,
}

/// The trials of a run.
pub(crate) struct Catalog {
    /// In order of name.
    pub(crate) trials: Vec<Arc<Trial>>,
    /// The trials of each case that another depends on, whether or not it is in `trials`.
    pub(crate) prerequisites: BTreeMap<String, Vec<Arc<Trial>>>,
}

/// The places that cases come from, found but not yet read.
pub(crate) struct Library {
    pub(crate) suite: Arc<Suite>,
    /// Where the suite's description is.
    home: Tree,
    /// The root that case names count from, and the folder in it to load.
    cases: Option<(Tree, String)>,
    /// Each tree of vectors, with the prefix of its names.
    vectors: Vec<(Tree, &'static str)>,
    /// The folder asked for, when it is only a part of its suite.
    pub(crate) part: Option<String>,
}

impl Library {
    pub(crate) fn open(sources: &Sources) -> Result<Self> {
        let suite_name = sources.suite.as_deref().unwrap_or(DEFAULT_SUITE);
        let (home, cases, part) = match &sources.cases {
            Some(folder) => locate(folder, suite_name)?,
            None => {
                let home = Tree::bundled(suite_name)?;
                (
                    home.clone(),
                    sources.vectors.is_none().then(|| (home, String::new())),
                    None,
                )
            }
        };
        let suite = Suite::read(&home)?;
        if sources
            .suite
            .as_ref()
            .is_some_and(|asked| *asked != suite.name)
        {
            let cause = format!("it describes {}, not {suite_name}", suite.name);
            return Err(SetupError::at(home.describe(SUITE_FILE), cause));
        }
        let mut vectors = Vec::new();
        if let Some(folder) = &sources.vectors {
            vectors.push((Tree::on_disk(folder)?, ""));
        }
        let beside_vectors = || {
            sources
                .vectors
                .as_ref()
                .map(|folder| folder.join("../../extensions"))
                .filter(|it| it.is_dir())
        };
        if let Some(folder) = sources.extensions_dir.clone().or_else(beside_vectors) {
            vectors.push((Tree::on_disk(&folder)?, EXTENSION_VECTORS));
        }
        Ok(Self {
            suite,
            home,
            cases,
            vectors,
            part,
        })
    }

    pub(crate) fn load(&self) -> Result<Catalog> {
        let mut trials = Vec::new();
        for case in self.load_each()? {
            trials.extend(case?);
        }
        self.catalog(trials)
    }

    /// Every case, or why it cannot be read.
    pub(crate) fn load_each(&self) -> Result<Vec<Result<Vec<Arc<Trial>>>>> {
        let mut cases = Vec::new();
        if let Some((tree, folder)) = &self.cases {
            cases.extend(directory::load_all(tree, folder, &self.suite)?);
        }
        for (tree, prefix) in &self.vectors {
            // Extensions keep examples beside their vectors.
            let is_vector = |path: &&String| {
                path.ends_with(".json")
                    && (prefix.is_empty() || path.split('/').any(|it| it == "vectors"))
            };
            for path in tree.files_under("")?.iter().filter(is_vector) {
                cases.push(vector::load(tree, path, prefix, &self.suite));
            }
        }
        Ok(cases)
    }

    /// Goes straight to one trial's case. Under nextest each test is a process, and reading every
    /// case in each would be quadratic.
    pub(crate) fn load_only(&self, trial_name: &str) -> Result<Catalog> {
        let case_name = case_name_of(trial_name);
        let in_vectors = || {
            self.vectors.iter().find_map(|(tree, prefix)| {
                let path = format!("{}.json", trial_name.strip_prefix(prefix)?);
                tree.has(&path)
                    .then(|| vector::load(tree, &path, prefix, &self.suite))
            })
        };
        match self.load_case(case_name).or_else(in_vectors) {
            Some(trials) => self.catalog(trials?),
            None => self.load(),
        }
    }

    fn load_case(&self, name: &str) -> Option<Result<Vec<Arc<Trial>>>> {
        let (tree, _) = self.cases.as_ref()?;
        let is_name = name.split('/').all(|part| !matches!(part, "" | "." | ".."));
        (is_name && tree.has(&format!("{name}/{CASE_FILE}")))
            .then(|| directory::load(tree, name, &tree.files_under(name)?, &self.suite))
    }

    pub(crate) fn catalog(&self, mut trials: Vec<Arc<Trial>>) -> Result<Catalog> {
        trials.sort_by(|a, b| {
            (&a.case.name, a.operation_index).cmp(&(&b.case.name, b.operation_index))
        });
        if let Some([first, second]) = trials.array_windows().find(|[a, b]| a.name == b.name) {
            let cause = format!(
                "it has the same name, {}, as {}",
                first.name, first.case.defined_in
            );
            return Err(SetupError::at(&second.case.defined_in, cause));
        }
        let mut prerequisites: BTreeMap<String, Vec<Arc<Trial>>> = BTreeMap::new();
        for trial in &trials {
            let mut case = trial.case.clone();
            let mut chain = HashSet::new();
            while let Some(name) = case.prerequisite.clone() {
                let problem = |cause: &str| {
                    SetupError::at(
                        &case.defined_in,
                        format!("the prerequisite `{name}` {cause}"),
                    )
                };
                if !chain.insert(name.clone()) {
                    return Err(problem("depends on itself"));
                }
                if !prerequisites.contains_key(&name) {
                    prerequisites.insert(
                        name.clone(),
                        self.load_case(&name)
                            .ok_or_else(|| problem("is not a case"))??,
                    );
                }
                case = prerequisites[&name][0].case.clone();
            }
        }
        Ok(Catalog {
            trials,
            prerequisites,
        })
    }

    /// The registry beside the cases, or else the suite's.
    pub(crate) fn requirements(&self) -> Result<Registry> {
        match &self.cases {
            Some((tree, _)) if tree.has(requirements::FOLDER) => Registry::read(tree),
            Some(_) => Registry::read(&self.home),
            None => Ok(Registry::default()),
        }
    }
}

type Location = (Tree, Option<(Tree, String)>, Option<String>);

/// Finds the suite that a `--cases` folder holds, or lies in. Loose cases use a bundled suite's description.
fn locate(folder: &Path, suite_name: &str) -> Result<Location> {
    let nested = folder.join(suite_name);
    let folder = if nested.join(SUITE_FILE).is_file() {
        &nested
    } else {
        folder
    };
    let given = Tree::on_disk(folder)?;
    if given.has(SUITE_FILE) {
        return Ok((given.clone(), Some((given, String::new())), None));
    }
    let absolute = folder.canonicalize().at(folder.display())?;
    let rooted_at = |root: &Path| -> Result<(Tree, String)> {
        let inside = absolute
            .strip_prefix(root)
            .unwrap_or(&absolute)
            .to_string_lossy()
            .into_owned();
        Ok((Tree::on_disk(&shortened(root))?, inside))
    };
    if let Some(root) = absolute
        .ancestors()
        .find(|ancestor| ancestor.join(SUITE_FILE).is_file())
    {
        let (tree, inside) = rooted_at(root)?;
        return Ok((tree.clone(), Some((tree, inside.clone())), Some(inside)));
    }
    let cases = match absolute.parent() {
        Some(parent) if given.has(CASE_FILE) => rooted_at(parent)?,
        _ => (given, String::new()),
    };
    Ok((Tree::bundled(suite_name)?, Some(cases), None))
}

/// Relative to the working directory where it can be, since messages show it.
fn shortened(path: &Path) -> PathBuf {
    let relative = std::env::current_dir()
        .ok()
        .and_then(|here| Some(path.strip_prefix(here).ok()?.to_owned()));
    relative
        .filter(|relative| !relative.as_os_str().is_empty())
        .unwrap_or_else(|| path.to_owned())
}

//! Makes the relative paths of a command absolute, since each trial runs in a directory of its own.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf, is_separator};

use super::launcher::{self, PackageScript};
use crate::error::{At, Result, SetupError};
use crate::platform::{self, LIST_SEPARATOR};
use crate::suite::Suite;

/// Scripts that call scripts end somewhere.
const MAX_SCRIPT_DEPTH: usize = 8;

/// Where an executor's commands run from, and what they need there.
#[derive(Debug, Default)]
pub(crate) struct Launch {
    pub(crate) env: BTreeMap<String, OsString>,
    /// The folder to run trials in, where a launcher finds the project's own copy.
    pub(crate) project: Option<PathBuf>,
    /// Whether its first start may install or build.
    pub(crate) is_slow_at_first: bool,
    /// Folders in its commands and variables that could be taken for placeholders, longest first.
    pub(crate) paths_with_braces: Vec<String>,
    /// The shell commands that have run before it, each with its folder.
    preparations: Vec<(PathBuf, String)>,
}

impl Launch {
    pub(super) fn set(&mut self, variable: &str, value: impl Into<OsString>) {
        self.env
            .insert(platform::variable_name(variable), value.into());
    }

    /// A variable as the executor gets it.
    pub(super) fn variable(&self, name: &str) -> Option<OsString> {
        self.env
            .get(name)
            .cloned()
            .or_else(|| std::env::var_os(name))
    }

    /// The file that a command's first word starts.
    pub(super) fn find_program(&self, word: &str) -> Option<PathBuf> {
        let search_path = self.variable("PATH").unwrap_or_default();
        let program = PathBuf::from(platform::program_to_start(word, Some(&search_path)));
        if program.is_absolute() {
            return Some(program);
        }
        std::env::split_paths(&search_path)
            .map(|folder| folder.join(&program))
            .find(|path| path.is_absolute() && path.is_file())
    }

    /// Keeps a path, and the folders above it, from being searched for placeholders.
    pub(super) fn protect(&mut self, path: &Path) {
        let paths = &mut self.paths_with_braces;
        let all = path.ancestors().filter_map(Path::to_str);
        paths.extend(all.filter(|it| it.contains('{')).map(str::to_owned));
        paths.sort_by(|a, b| (b.len(), b).cmp(&(a.len(), a)));
        paths.dedup();
    }
}

#[derive(Clone)]
pub(super) struct Bases<'a> {
    /// What a relative path may count from: the working directory, as under the official harness,
    /// and then the manifest's.
    folders: Vec<PathBuf>,
    suite: &'a Suite,
}

impl<'a> Bases<'a> {
    pub(super) fn new(manifest: Option<&Path>, suite: &'a Suite) -> Result<Self> {
        let here = std::env::current_dir().at("the working directory")?;
        let beside_manifest = manifest
            .and_then(Path::parent)
            .map(|folder| here.join(folder));
        Ok(Self {
            folders: [here].into_iter().chain(beside_manifest).collect(),
            suite,
        })
    }

    /// The words that do in a trial's directory what `words` do in the user's.
    pub(super) fn resolve_command(
        &self,
        words: &[String],
        launch: &mut Launch,
    ) -> Result<Vec<String>> {
        let (mut bases, mut words) = (self.clone(), words.to_vec());
        for _ in 0..MAX_SCRIPT_DEPTH {
            let Some(script) = PackageScript::of(&words, &bases.folders)? else {
                break;
            };
            if let Some(other) = PackageScript::of(&words, &bases.reversed().folders)? {
                require_same(&script.root, &other.root)?;
            }
            bases.folders = vec![script.root.clone()];
            words = bases.enter(script, launch)?;
        }
        launcher::check_keeps_folder(&words)?;
        bases.require_one_meaning(&words)?;
        let words = bases.anchor_command(&words, &mut launch.env);
        let files = words
            .iter()
            .map(Path::new)
            .filter(|it| it.is_absolute() && it.exists());
        for path in files.chain(bases.folders.iter().map(PathBuf::as_path)) {
            launch.protect(path);
        }
        launch.is_slow_at_first |= launcher::is_launcher(&words);
        if launcher::may_search(&words) && launch.project.is_none() {
            launch.project = bases
                .folders
                .iter()
                .rfind(|it| launcher::is_in_project(it))
                .cloned();
        }
        Ok(words)
    }

    fn reversed(&self) -> Self {
        Self {
            folders: self.folders.iter().rev().cloned().collect(),
            suite: self.suite,
        }
    }

    /// With two checkouts, the working directory's program would be judged under the other's name.
    fn require_one_meaning(&self, words: &[String]) -> Result<()> {
        let reversed = self.reversed();
        let [ours, theirs] =
            [self, &reversed].map(|it| it.anchor_command(words, &mut BTreeMap::new()));
        for (index, word) in words.iter().enumerate() {
            require_same_entries(word, &ours[index], &theirs[index])?;
            if index > 0
                && words[index - 1] == "-m"
                && let Some((ours, theirs)) =
                    self.holding_module(word).zip(reversed.holding_module(word))
            {
                require_same(ours, theirs)?;
            }
        }
        Ok(())
    }

    /// A variable's value, with its paths made absolute.
    pub(super) fn resolve_value(&self, name: &str, list: &str) -> Result<String> {
        let anchored = self.anchor_value(name, list);
        require_same_entries(list, &anchored, &self.reversed().anchor_value(name, list))?;
        Ok(anchored)
    }

    fn enter(&self, script: PackageScript, launch: &mut Launch) -> Result<Vec<String>> {
        launch.set("PATH", script.search_path(launch.variable("PATH"))?);
        for (name, value) in &script.variables {
            launch.set(name, self.anchor_value(name, value));
        }
        for step in script
            .preparations
            .into_iter()
            .map(|step| (script.root.clone(), step))
        {
            if !launch.preparations.contains(&step) {
                // What it makes may be named in the command, so paths are anchored only after it.
                launcher::prepare(&step.0, &step.1, &launch.env)?;
                launch.preparations.push(step);
            }
        }
        Ok(script.words)
    }

    fn anchor_command(
        &self,
        words: &[String],
        env: &mut BTreeMap<String, OsString>,
    ) -> Vec<String> {
        let mut anchored = Vec::new();
        for (index, word) in words.iter().enumerate() {
            let previous = index
                .checked_sub(1)
                .map(|previous| words[previous].as_str());
            anchored.push(match (previous, word.split_once('=')) {
                (None, _) => self.anchor_program(word),
                _ if index == 1 && launcher::is_launcher(words) && !looks_like_a_path(word) => {
                    word.clone()
                }
                (Some("-m"), _) => {
                    self.expose_python_module(word, env);
                    word.clone()
                }
                (Some("-cp" | "-classpath" | "--class-path"), _) => {
                    self.anchor_value("classpath", word)
                }
                (_, Some((option, value))) => {
                    format!("{option}={}", self.anchor_value(option, value))
                }
                _ => self.anchor(word, looks_like_a_path(word)),
            });
        }
        anchored
    }

    fn anchor_program(&self, word: &str) -> String {
        let found = self
            .folders
            .iter()
            .find_map(|it| platform::program_in(it, word));
        found.map_or_else(|| word.to_owned(), |it| it.to_string_lossy().into_owned())
    }

    /// For the value of a variable or an option, such as `src:lib/*`. A plain word is a path only
    /// when the name says so: `NODE_ENV=test` means no folder called `test`.
    fn anchor_value(&self, name: &str, list: &str) -> String {
        let name = name.to_ascii_lowercase();
        let names_a_path = ["path", "dir", "file", "home", "lib", "root"]
            .iter()
            .any(|word| name.contains(word));
        let anchor = |entry: &str| match names_a_path || looks_like_a_path(entry) {
            true => self.anchor(entry, true),
            false => entry.to_owned(),
        };
        let entries: Vec<_> = list.split(LIST_SEPARATOR).map(anchor).collect();
        entries.join(LIST_SEPARATOR)
    }

    /// A plain word counts only when it names a file and is no subcommand: `run` beside a folder
    /// or a script called `run` is still the subcommand.
    fn anchor(&self, word: &str, may_be_folder: bool) -> String {
        // On Windows, `/c` is an option, and joining would give it a drive.
        if Path::new(word).has_root() {
            return word.to_owned();
        }
        let folder = word
            .strip_suffix('*')
            .filter(|it| it.ends_with(is_separator));
        let path = folder.unwrap_or(word);
        let exists = |base: &&PathBuf| {
            if may_be_folder {
                base.join(path).exists()
            } else {
                base.join(path).is_file()
            }
        };
        match self.folders.iter().find(exists) {
            Some(base) if !word.is_empty() && self.suite.operation_index(word).is_err() => {
                base.join(word).to_string_lossy().into_owned()
            }
            _ => word.to_owned(),
        }
    }

    fn holding_module(&self, module: &str) -> Option<&PathBuf> {
        let package = module.split('.').next().unwrap_or(module);
        self.folders
            .iter()
            .find(|it| it.join(package).is_dir() || it.join(format!("{package}.py")).is_file())
    }

    /// `python -m NAME` finds a package in its working directory.
    fn expose_python_module(&self, module: &str, env: &mut BTreeMap<String, OsString>) {
        const SEARCH_PATH: &str = "PYTHONPATH";
        let Some(base) = self.holding_module(module) else {
            return;
        };
        let old = env
            .get(SEARCH_PATH)
            .cloned()
            .or_else(|| std::env::var_os(SEARCH_PATH));
        let others = old
            .iter()
            .flat_map(std::env::split_paths)
            .filter(|entry| entry != base);
        if let Ok(joined) = std::env::join_paths([base.clone()].into_iter().chain(others)) {
            env.insert(SEARCH_PATH.to_owned(), joined);
        }
    }
}

fn looks_like_a_path(word: &str) -> bool {
    word.contains(|c| c == '.' || is_separator(c))
}

/// `.` is in every folder, and has always meant the working directory.
fn require_same_entries(written: &str, ours: &str, theirs: &str) -> Result<()> {
    let entries =
        |text| str::split(text, '=').flat_map(|it| std::env::split_paths(it).collect::<Vec<_>>());
    let named = entries(written).zip(entries(ours).zip(entries(theirs)));
    named
        .filter(|(written, _)| written.file_name().is_some())
        .try_for_each(|(_, (a, b))| require_same(&a, &b))
}

fn require_same(ours: &Path, theirs: &Path) -> Result<()> {
    if ours == theirs || same_file::is_same_file(ours, theirs).unwrap_or(true) {
        return Ok(());
    }
    Err(SetupError::new(format!(
        "it could mean {} or {}; run from the manifest's folder, or give an absolute path",
        ours.display(),
        theirs.display()
    )))
}

//! Makes the relative paths of a command absolute, since each trial runs in a directory of its own.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::error::{At, Result};

/// The folders that a relative path may count from: the working directory, as under the official
/// harness, and then the manifest's.
pub(super) struct Bases(Vec<PathBuf>);

impl Bases {
    pub(super) fn new(manifest: Option<&Path>) -> Result<Self> {
        let here = std::env::current_dir().at("the working directory")?;
        let beside_manifest = manifest
            .and_then(Path::parent)
            .map(|folder| here.join(folder));
        Ok(Self([here].into_iter().chain(beside_manifest).collect()))
    }

    pub(super) fn anchor_command(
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
                // Without a slash, the program is looked up on PATH.
                (None, _) if word.contains('/') => self.anchor(word, true),
                (None, _) => word.clone(),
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
                _ => self.anchor(word, word.contains(['/', '.'])),
            });
        }
        anchored
    }

    /// For the value of a variable or an option, such as `src:lib/*`. A plain word is a path only
    /// when the name says so: `NODE_ENV=test` means no folder called `test`.
    pub(super) fn anchor_value(&self, name: &str, list: &str) -> String {
        let name = name.to_ascii_lowercase();
        let names_a_path = ["path", "dir", "file", "home", "lib", "root"]
            .iter()
            .any(|word| name.contains(word));
        let anchor = |entry: &str| match names_a_path || entry.contains(['/', '.']) {
            true => self.anchor(entry, true),
            false => entry.to_owned(),
        };
        list.split(':').map(anchor).collect::<Vec<_>>().join(":")
    }

    /// A plain word counts only when it names a file and is no subcommand: `run` beside a folder
    /// or a script called `run` is still the subcommand.
    fn anchor(&self, word: &str, may_be_folder: bool) -> String {
        let path = word.strip_suffix("/*").unwrap_or(word);
        let exists = |base: &&PathBuf| {
            if may_be_folder {
                base.join(path).exists()
            } else {
                base.join(path).is_file()
            }
        };
        match self.0.iter().find(exists) {
            Some(base) if !matches!(word, "" | "parse" | "validate" | "run") => {
                base.join(word).to_string_lossy().into_owned()
            }
            _ => word.to_owned(),
        }
    }

    /// `python -m NAME` finds a package in its working directory.
    fn expose_python_module(&self, module: &str, env: &mut BTreeMap<String, OsString>) {
        const SEARCH_PATH: &str = "PYTHONPATH";
        let package = module.split('.').next().unwrap_or(module);
        let holds_it = |base: &&PathBuf| {
            base.join(package).is_dir() || base.join(format!("{package}.py")).is_file()
        };
        let Some(base) = self.0.iter().find(holds_it) else {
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

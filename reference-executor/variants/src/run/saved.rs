//! The results and bodies that the reference saves.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::Run;
use super::arguments::read_json;
use super::config::resolved;
use crate::json::Json;

impl Run {
    /// The files that are in the result's destination now, oldest first.
    pub(crate) fn result_files(&self) -> Vec<PathBuf> {
        let place = self.destination("--save-to", "/result/path", "LACE_RESULT_PATH");
        match place.unwrap_or_else(|| ".".into()) {
            file if file.is_file() => vec![file],
            folder => files_in(&folder, |name| {
                name.starts_with("20") && name.ends_with(".json")
            }),
        }
    }

    /// Before the reference starts, the result that the run before this one saved.
    pub(crate) fn last_saved_result(&self) -> Option<Value> {
        read_json(self.result_files().last()?).filter(|result| result["calls"].is_array())
    }

    /// The file in which the reference saved this run's result.
    pub(crate) fn saved_result(&mut self) -> Option<PathBuf> {
        let printed = self.output().original.clone();
        let holds_it = |path: &PathBuf| read_json(path).is_some_and(|saved| saved == printed);
        self.is("run")
            .then(|| self.result_files().into_iter().rfind(holds_it))?
    }

    pub(crate) fn bodies_folder(&self) -> Option<PathBuf> {
        self.destination("--bodies-dir", "/result/bodies/dir", "LACE_BODIES_DIR")
    }

    pub(crate) fn body_files(&self) -> Vec<PathBuf> {
        let files = |folder: PathBuf| files_in(&folder, |name| name.starts_with("call_"));
        self.bodies_folder().map(files).unwrap_or_default()
    }

    /// Each saved body's path, with its call's record.
    pub(crate) fn saved_bodies(&mut self) -> Vec<(PathBuf, Value)> {
        let saved =
            |call: &Value| Some((call["response"]["bodyPath"].as_str()?.into(), call.clone()));
        self.output().json["calls"]
            .list()
            .iter()
            .filter_map(saved)
            .collect()
    }

    /// Renames a saved body, on disk and in the result.
    pub(crate) fn rename_body(&mut self, old: &Path, new: &Path) {
        self.attempt(old.as_os_str(), fs::rename(old, new));
        let [old, new] = [old, new].map(|path| Value::from(path.to_string_lossy()));
        self.output().json.replace_equal(&old, &new);
    }

    pub(crate) fn edit_file(&mut self, path: &Path, edit: impl FnOnce(Vec<u8>) -> Vec<u8>) {
        let written = fs::read(path).and_then(|bytes| fs::write(path, edit(bytes)));
        self.attempt(path.as_os_str(), written);
    }

    fn destination(&self, flag: &str, pointer: &str, variable: &str) -> Option<PathBuf> {
        let configured = || {
            let config = self.config();
            let selected = &config["lace"]["config"][self.environment().unwrap_or_default()];
            let mut layers = [selected, &config].into_iter();
            let setting = layers.find_map(|layer| layer.pointer(pointer))?;
            Some(resolved(setting.as_str().unwrap_or("false"))?.into())
        };
        let from_environment = || std::env::var_os(variable).filter(|path| !path.is_empty());
        let named = self.flag(flag).map(PathBuf::from);
        named
            .or_else(configured)
            .or_else(|| from_environment().map(PathBuf::from))
    }
}

fn files_in(folder: &Path, wanted: impl Fn(&str) -> bool) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let matching = entries.filter(|entry| wanted(&entry.file_name().to_string_lossy()));
    let mut files: Vec<_> = matching.map(|entry| entry.path()).collect();
    files.sort();
    files
}

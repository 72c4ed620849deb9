//! The folders that hold a run's trials.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use tempfile::TempDir;

use crate::error::{At, Result, SetupError};
use crate::executor::Launch;
use crate::files::{OWN_FOLDER, hide_from_git, temporary_folder, temporary_folder_in};
use crate::platform;
use crate::suite::Trial;

/// It may start a reference in a script's string, even when escaped.
const SIGIL: char = '$';

pub(super) struct RunFolders {
    root: TempDir,
    /// Holds the trials' own folders, when they must lie inside the executor's project.
    in_project: Option<TempDir>,
    /// Whether a launcher would find another copy of the executor from anywhere else, or none.
    is_bound_to_project: bool,
    /// For the trials whose script could not name a folder in the others.
    spare: OnceLock<TempDir>,
}

impl RunFolders {
    pub(super) fn new(launch: &Launch) -> Result<Self> {
        let in_project = match launch.project.as_deref().map(folder_in) {
            Some(Err(error)) if launch.is_slow_at_first => return Err(error),
            folder => folder.and_then(Result::ok),
        };
        Ok(Self {
            root: temporary_folder()?,
            is_bound_to_project: in_project.is_some() && launch.is_slow_at_first,
            in_project,
            spare: OnceLock::new(),
        })
    }

    pub(super) fn shared(&self, name: &str) -> PathBuf {
        self.root.path().join(name)
    }

    /// For the executor's own temporary files.
    pub(super) fn new_temp(&self) -> Result<TempDir> {
        new_folder("tmp-", self.root.path())
    }

    fn usual(&self) -> &Path {
        self.in_project.as_ref().unwrap_or(&self.root).path()
    }

    /// Whether a trial's script names its folder, and could not in the usual place.
    pub(super) fn must_move(&self, trial: &Trial) -> bool {
        let inputs = &trial.case.inputs;
        let names_it = |script: &Vec<u8>| String::from_utf8_lossy(script).contains("{script_dir}");
        self.usual().to_string_lossy().contains(SIGIL)
            && inputs.files.get(&inputs.script).is_some_and(names_it)
    }

    /// A trial's `{script_dir}`.
    pub(super) fn new_scratch(&self, trial: &Trial) -> Result<TempDir> {
        if !self.must_move(trial) {
            return new_folder("case-", self.usual());
        }
        if self.is_bound_to_project {
            let cause = format!(
                "its script cannot name a folder in {}; move the project to a path without a `{SIGIL}`",
                self.usual().display()
            );
            return Err(SetupError::at(&trial.case.defined_in, cause));
        }
        let spare = temporary_folder_in(&platform::common_temp())?;
        new_folder("case-", self.spare.get_or_init(|| spare).path())
    }

    /// Also sweeps up the trials' folders that were still in use when their trials ended.
    pub(super) fn remove(&self) {
        let others = self.in_project.iter().chain(self.spare.get());
        for folder in others.chain([&self.root]) {
            let _ = platform::once_closed(|| fs::remove_dir_all(folder.path()));
        }
    }
}

impl Drop for RunFolders {
    fn drop(&mut self) {
        self.remove();
    }
}

fn new_folder(prefix: &str, parent: &Path) -> Result<TempDir> {
    tempfile::Builder::new()
        .prefix(prefix)
        .tempdir_in(parent)
        .at(parent.display())
}

fn folder_in(project: &Path) -> Result<TempDir> {
    let place = format!(
        "{}: trials must run inside the project, for its launcher to find it",
        project.display()
    );
    let parent = platform::canonical(project).at(&place)?;
    let folder = tempfile::Builder::new()
        .prefix(&format!("{OWN_FOLDER}-"))
        .tempdir_in(parent)
        .at(&place)?;
    hide_from_git(folder.path())?;
    Ok(folder)
}

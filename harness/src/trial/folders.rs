//! The temporary folders of a run, and the removal of those that a killed run left behind.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use tempfile::TempDir;

use crate::error::{At, Result, SetupError};
use crate::executor::Launch;
use crate::files::{OWN_FOLDER, hide_from_git, temporary_folder, temporary_folder_in};
use crate::platform;
use crate::suite::Trial;

/// In a script's string this may start a variable, even when it is escaped.
const SIGIL: char = '$';
/// A run keeps this file locked in each of its folders, and the system unlocks it however the run
/// ends. It contains the folder's name, so a copy that a user made is not taken for the kit's.
const LOCK_FILE: &str = "lace-conformance.lock";

pub(super) struct RunFolders {
    root: RunFolder,
    /// Holds the trials' own folders, when they must be inside the executor's project.
    in_project: Option<RunFolder>,
    /// Whether a launcher would find another copy of the executor from anywhere else, or none.
    is_bound_to_project: bool,
    /// For the trials whose script could not name a folder in the others.
    spare: OnceLock<RunFolder>,
}

/// A folder that is removed when it is dropped or, failing that, by a later run.
struct RunFolder {
    path: PathBuf,
    lock: Option<File>,
}

impl RunFolder {
    fn new(folder: TempDir) -> Self {
        let path = folder.keep();
        remove_stale_siblings(&path);
        Self {
            // A file system without locks only loses the removal by a later run.
            lock: lock(&path).ok(),
            path,
        }
    }

    fn path(&self) -> &Path {
        &self.path
    }
}

impl Drop for RunFolder {
    fn drop(&mut self) {
        // Windows keeps a folder that has an open file.
        self.lock = None;
        let _ = platform::once_closed(|| fs::remove_dir_all(&self.path));
    }
}

/// The file gets its name once it is locked, so that no other run sees it unlocked.
fn lock(folder: &Path) -> io::Result<File> {
    let unnamed = folder.join("new.lock");
    let mut file = File::create(&unnamed)?;
    file.write_all(folder.file_name().unwrap_or_default().as_encoded_bytes())?;
    file.try_lock()?;
    fs::rename(unnamed, folder.join(LOCK_FILE))?;
    Ok(file)
}

fn remove_stale_siblings(own: &Path) {
    let siblings = own.parent().and_then(|parent| fs::read_dir(parent).ok());
    for entry in siblings.into_iter().flatten().flatten().filter(is_stale) {
        let _ = fs::remove_dir_all(entry.path());
    }
}

fn is_stale(entry: &fs::DirEntry) -> bool {
    let name = entry.file_name().to_string_lossy().into_owned();
    let has_unlocked_mark = || -> io::Result<bool> {
        let lock_file = entry.path().join(LOCK_FILE);
        if !entry.file_type()?.is_dir() || !lock_file.symlink_metadata()?.is_file() {
            return Ok(false);
        }
        let file = File::options().read(true).write(true).open(lock_file)?;
        file.try_lock()?;
        Ok(io::read_to_string(file.take(256))? == name)
    };
    name.trim_start_matches('.')
        .starts_with("lace-conformance-")
        && has_unlocked_mark().unwrap_or(false)
}

impl RunFolders {
    pub(super) fn new(launch: &Launch) -> Result<Self> {
        let in_project = match launch.project.as_deref().map(folder_in) {
            Some(Err(error)) if launch.is_slow_at_first => return Err(error),
            folder => folder.and_then(Result::ok).map(RunFolder::new),
        };
        Ok(Self {
            root: RunFolder::new(temporary_folder()?),
            is_bound_to_project: in_project.is_some() && launch.is_slow_at_first,
            in_project,
            spare: OnceLock::new(),
        })
    }

    pub(super) fn root(&self) -> &Path {
        self.root.path()
    }

    pub(super) fn in_project(&self) -> Option<&Path> {
        self.in_project.as_ref().map(RunFolder::path)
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
        new_folder(
            "case-",
            self.spare.get_or_init(|| RunFolder::new(spare)).path(),
        )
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

//! A working folder and a temporary folder that are reused between trials, and the hosts that run in them.

use std::collections::HashMap;
use std::fs;
use std::io;
use std::path::Path;
use std::sync::Arc;

use same_file::Handle;
use tempfile::TempDir;

use super::host::Host;

/// A trial's own folder, and the one for its temporary files.
#[derive(Clone)]
pub(crate) struct Folders {
    pub(crate) case: Arc<TempDir>,
    pub(crate) temp: Arc<TempDir>,
}

pub(super) struct Worker {
    /// By the index of their kind. They come first, to be ended before their folders are removed.
    pub(super) hosts: HashMap<usize, Host>,
    /// A folder that an executor has removed and made again is no longer its host's working directory.
    identity: Option<Handle>,
    pub(super) folders: Folders,
}

impl Worker {
    pub(super) fn new(folders: Folders) -> Self {
        Self {
            hosts: HashMap::new(),
            identity: Handle::from_path(folders.case.path()).ok(),
            folders,
        }
    }

    /// Empties the folders, and says whether they are as good as new.
    pub(super) fn clear(&self) -> bool {
        let Folders { case, temp } = &self.folders;
        Handle::from_path(case.path()).is_ok_and(|it| Some(it) == self.identity)
            && empty(case.path()).and(empty(temp.path())).is_ok()
    }
}

fn empty(folder: &Path) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        match entry.file_type()?.is_dir() {
            true => fs::remove_dir_all(entry.path())?,
            false => fs::remove_file(entry.path())?,
        }
    }
    Ok(())
}

//! A file lock, so that only one process at a time reads and then replaces a file.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::OWN_FOLDER;
use crate::error::{At, Result};
use crate::platform;

/// The lock is on a second file, because the first is replaced and not rewritten. The system
/// releases it if the process dies.
pub(crate) struct FileLock {
    path: PathBuf,
    _locked: Handle,
}

impl FileLock {
    /// Waits for the lock of a file, which need not exist.
    pub(crate) fn beside(file: &Path) -> Result<Self> {
        Self::acquire(file).at(format!("{} cannot be locked", file.display()))
    }

    fn acquire(file: &Path) -> io::Result<Self> {
        let file = platform::canonical(file).or_else(|_| std::path::absolute(file))?;
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let path = file.with_file_name(format!("{OWN_FOLDER}.{name}.lock"));
        fs::create_dir_all(path.parent().unwrap_or(&path))?;
        loop {
            // On Windows, a file cannot be opened while it is being removed.
            let mut opened = None;
            platform::once_closed(|| {
                File::options()
                    .read(true)
                    .append(true)
                    .create(true)
                    .open(&path)
                    .map(|it| opened = Some(it))
            })?;
            let Some(opened) = opened else { continue };
            opened.lock()?;
            let locked = Handle::from_file(opened)?;
            // The previous holder removes the file, so a lock on that one excludes nobody.
            if Handle::from_path(&path).is_ok_and(|current| current == locked) {
                return Ok(Self {
                    path,
                    _locked: locked,
                });
            }
        }
    }
}

impl Drop for FileLock {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

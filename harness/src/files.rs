//! Reading and writing users' files, and temporary folders.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use tempfile::TempDir;

use crate::error::{At, Result, SetupError};

pub(crate) const MAX_FILE_BYTES: u64 = 16 << 20;

pub(crate) fn read_text(path: &Path) -> Result<String> {
    lace_text::read(path, MAX_FILE_BYTES).map_err(SetupError::new)
}

/// Leaves the old file or the new one, and never a part of either.
pub(crate) fn write_atomically(path: &Path, text: &str) -> Result<()> {
    let write = || {
        let old = path.metadata().ok();
        // A device or a pipe, such as /dev/stdout, must not be replaced.
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return fs::write(path, text);
        }
        let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().unwrap_or(&target);
        fs::create_dir_all(folder)?;
        let permissions = old.map_or(Permissions::from_mode(0o666), |old| old.permissions());
        let mut file = tempfile::Builder::new()
            .permissions(permissions)
            .tempfile_in(folder)?;
        file.write_all(text.as_bytes())?;
        file.persist(&target).map(drop).map_err(io::Error::from)
    };
    write().at(path.display())
}

/// Writes a file, making its folders if the first try finds them missing.
pub(crate) fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    let with_folders =
        |_| fs::create_dir_all(path.parent().unwrap_or(path)).and_then(|()| fs::write(path, bytes));
    fs::write(path, bytes)
        .or_else(with_folders)
        .at(path.display())
}

/// Canonical, so that a path which an executor resolves still starts with `{script_dir}`.
pub(crate) fn temporary_folder() -> Result<TempDir> {
    let temp = std::env::temp_dir();
    let parent = temp.canonicalize().at(temp.display())?;
    tempfile::Builder::new()
        .prefix("lace-conformance-")
        .tempdir_in(parent)
        .at(temp.display())
}

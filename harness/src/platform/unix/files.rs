//! File and path operations on Unix.

use std::fs::Permissions;
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

/// What a new file gets before the user's mask, where a temporary file would be private.
pub(crate) fn ordinary_permissions() -> Option<Permissions> {
    Some(Permissions::from_mode(0o666))
}

/// Whether a path names a stream, judging only by its text.
pub(crate) fn is_device(path: &Path) -> bool {
    path.starts_with("/dev/fd") || path.starts_with("/proc")
}

/// Removes or replaces a file that another process may still have open.
pub(crate) fn once_closed(mut change: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    change()
}

/// A temporary folder whose path does not depend on the user.
pub(crate) fn common_temp() -> PathBuf {
    "/tmp".into()
}

/// A regular expression for the ways of writing an absolute path, where there are several.
pub(crate) fn spellings_of(_path: &str) -> Option<String> {
    None
}

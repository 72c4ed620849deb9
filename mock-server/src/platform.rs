//! All that differs between Linux, macOS and Windows.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::Path;

/// Creates a file that does not yet exist. On Windows a secret one has its folder's access list.
pub(crate) fn create_new(path: &Path, is_secret: bool) -> io::Result<File> {
    let mut options = OpenOptions::new();
    options.write(true).create_new(true);
    if is_secret {
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    options.open(path)
}

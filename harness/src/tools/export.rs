//! Writes a bundled suite out as case directories.

use std::path::Path;

use crate::error::{Result, SetupError};
use crate::files::write_file;
use crate::suite::Tree;

/// Gives the number of files written.
pub(crate) fn export(suite: &str, folder: &Path) -> Result<usize> {
    let tree = Tree::bundled(suite)?;
    if folder
        .read_dir()
        .is_ok_and(|mut entries| entries.next().is_some())
    {
        return Err(SetupError::at(
            folder.display(),
            "not empty; name a new folder",
        ));
    }
    let paths = tree.files_under("")?;
    for path in &paths {
        write_file(&folder.join(path), &tree.read(path)?)?;
    }
    Ok(paths.len())
}

//! Writes a bundled suite to disk as case directories.

use std::path::Path;

use crate::error::{Result, SetupError};
use crate::files::write_folder;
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
    let files = paths.iter().map(|path| Ok((path, tree.read(path)?)));
    write_folder(folder, files.collect::<Result<Vec<_>>>()?)?;
    Ok(paths.len())
}

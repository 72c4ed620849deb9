//! A folder as it stood at a git revision.

use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use crate::error::{At, Result, SetupError};

pub(super) struct Checkout {
    pub(super) folder: PathBuf,
    _root: TempDir,
}

/// Writes out the whole revision, since a suite's description and extensions' vectors lie outside
/// the folder. It uses an index of its own, so the repository stays as it is.
pub(super) fn check_out(revision: &str, folder: &Path) -> Result<Checkout> {
    folder.metadata().at(folder.display())?;
    let root = crate::files::temporary_folder()?;
    let git = |directory: &Path, arguments: &[&str]| {
        let mut command = Command::new("git");
        let output = command
            .args(arguments)
            .current_dir(directory)
            .env("GIT_INDEX_FILE", root.path().join("index"))
            .output()
            .at("git")?;
        if !output.status.success() {
            let cause = String::from_utf8_lossy(&output.stderr);
            return Err(SetupError::at(
                "--base",
                format!("`{revision}` is neither a folder nor a git revision: {cause}"),
            ));
        }
        Ok(String::from_utf8_lossy(&output.stdout)
            .trim_end_matches('\n')
            .to_owned())
    };
    let top = PathBuf::from(git(folder, &["rev-parse", "--show-toplevel"])?);
    let inside = git(folder, &["rev-parse", "--show-prefix"])?;
    let tree = git(
        &top,
        &[
            "rev-parse",
            "--verify",
            "--end-of-options",
            &format!("{revision}^{{tree}}"),
        ],
    )?;
    let files = root.path().join("files");
    git(&top, &["read-tree", &tree])?;
    git(
        &top,
        &[
            "checkout-index",
            "--all",
            &format!("--prefix={}/", files.display()),
        ],
    )?;

    // The folder may be new since then.
    let folder = files.join(inside);
    std::fs::create_dir_all(&folder).at(folder.display())?;
    Ok(Checkout {
        folder,
        _root: root,
    })
}

//! `export`

use std::path::PathBuf;

use clap::Args;

use crate::error::{Result, SetupError};
use crate::load::Tree;
use crate::output;
use crate::stage::write_file;

/// Write a bundled suite out as case directories
#[derive(Args)]
pub(super) struct Export {
    /// A new or empty folder
    folder: PathBuf,
    /// The bundled suite: lace or jempl
    #[arg(long, value_name = "NAME", default_value = "lace")]
    suite: String,
}

impl Export {
    pub(super) fn run(self) -> Result<u8> {
        let tree = Tree::bundled(&self.suite)?;
        if self
            .folder
            .read_dir()
            .is_ok_and(|mut entries| entries.next().is_some())
        {
            return Err(SetupError::at(
                self.folder.display(),
                "not empty; name a new folder",
            ));
        }
        let paths = tree.files_under("")?;
        for path in &paths {
            write_file(&self.folder.join(path), &tree.read(path)?)?;
        }
        output::print_line(&format!(
            "wrote {} files to {}",
            paths.len(),
            self.folder.display()
        ));
        Ok(0)
    }
}

//! The `export` subcommand, which writes the bundled cases to disk.

use std::path::PathBuf;

use clap::Args;

use crate::console::print_line;
use crate::error::Result;
use crate::tools::export::export;

/// Copy the built-in test cases to a folder, so that you can read or edit them
#[derive(Args)]
pub(super) struct Export {
    /// The folder to write to, which must be empty or not exist yet
    folder: PathBuf,
    /// Choose which built-in test suite to export: lace or jempl
    #[arg(long, value_name = "NAME", default_value = "lace")]
    suite: String,
}

impl Export {
    pub(super) fn run(self) -> Result<u8> {
        let count = export(&self.suite, &self.folder)?;
        print_line(&format!("wrote {count} files to {}", self.folder.display()));
        Ok(0)
    }
}

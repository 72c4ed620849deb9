//! `export`

use std::path::PathBuf;

use clap::Args;

use crate::console::print_line;
use crate::error::Result;
use crate::tools::export::export;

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
        let count = export(&self.suite, &self.folder)?;
        print_line(&format!("wrote {count} files to {}", self.folder.display()));
        Ok(0)
    }
}

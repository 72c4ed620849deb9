//! `new`

use std::path::PathBuf;

use clap::Args;

use crate::console::print_line;
use crate::error::Result;
use crate::tools::scaffold::{convert, starter, suite_above, write_case};

/// Scaffold a case, or convert an official vector into one
#[derive(Args)]
pub(super) struct New {
    /// The case's directory, which must not exist yet
    folder: PathBuf,
    /// The trials to scaffold [default: the suite's last operation]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    operations: Vec<String>,
    /// An official vector to convert
    #[arg(long, value_name = "FILE", conflicts_with = "operations")]
    from_vector: Option<PathBuf>,
    /// The suite, where no suite.toml stands above the directory [default: lace]
    #[arg(long, value_name = "NAME")]
    suite: Option<String>,
}

impl New {
    pub(super) fn run(self) -> Result<u8> {
        let suite = suite_above(&self.folder, self.suite)?;
        let files = match &self.from_vector {
            Some(path) => convert(path, &suite)?,
            None => starter(&self.operations, &suite)?,
        };
        write_case(&self.folder, &files)?;
        files
            .keys()
            .for_each(|name| print_line(&format!("wrote {}", self.folder.join(name).display())));
        Ok(0)
    }
}

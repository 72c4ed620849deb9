//! The `new` subcommand, which creates a case.

use std::path::PathBuf;

use clap::Args;

use crate::console::print_line;
use crate::error::Result;
use crate::tools::scaffold::{convert, starter, suite_above, write_case};

/// Create a new test case from a template, or from one of the spec's official JSON test vectors
#[derive(Args)]
pub(super) struct New {
    /// The folder to create for the case, which must not exist yet
    folder: PathBuf,
    /// List the executor commands that the case will test, separated by commas, such as parse,run
    /// [default: the last command that the suite defines, which is `run` for Lace]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    operations: Vec<String>,
    /// Create the case by converting the official test vector in FILE
    #[arg(long, value_name = "FILE", conflicts_with = "operations")]
    from_vector: Option<PathBuf>,
    /// Choose the built-in test suite that the case is for. This applies only if no parent folder
    /// has a suite.toml file [default: lace]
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

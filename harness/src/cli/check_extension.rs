//! The `check-extension` subcommand. It runs the reference executor's `check` command, for
//! installations that have only this binary.

use std::path::PathBuf;
use std::process::Command;

use clap::Args;

use super::Build;
use crate::error::{At, Result, SetupError};
use crate::executor::REFERENCE_ARGUMENT;

const NAME: &str = "check-extension";

/// Find mistakes in Lace extension files (.laceext) without running them
///
/// The exit code is 1 if any file has an error.
#[derive(Args)]
pub(super) struct CheckExtension {
    /// The .laceext files to check
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Look up configuration keys and other extensions in this lace.config file [default: the
    /// lace.config nearest to the extension]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

impl CheckExtension {
    pub(super) fn run(self, build: Build) -> Result<u8> {
        build.require_reference(NAME)?;
        let mut command = Command::new(std::env::current_exe().at(NAME)?);
        command.args([REFERENCE_ARGUMENT, "lace", "check"]);
        if let Some(config) = &self.config {
            command.arg("--config").arg(config);
        }
        let status = command.arg("--").args(&self.files).status().at(NAME)?;
        match status.code() {
            Some(code @ (0 | 1)) => Ok(code as u8),
            _ => Err(SetupError::at(
                NAME,
                format!("the reference executor ended with {status}"),
            )),
        }
    }
}

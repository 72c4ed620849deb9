//! `check-extension`: the reference executor's `check`, for packages that have only this binary.

use std::path::PathBuf;
use std::process::Command;

use clap::Args;

use super::Build;
use crate::error::{At, Result, SetupError};
use crate::executor::REFERENCE_ARGUMENT;

const NAME: &str = "check-extension";

/// Find the mistakes in .laceext files without running them; exit 1 on an error
#[derive(Args)]
pub(super) struct CheckExtension {
    /// The .laceext files
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Read config keys and other extensions from this file [default: the nearest lace.config]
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

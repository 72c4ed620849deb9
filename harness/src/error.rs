//! Set-up errors, such as a missing file or a bad flag. They are never counted as a failure of the
//! executor.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

pub(crate) const SETUP_EXIT_CODE: u8 = 2;
pub(crate) const INTERRUPTED_EXIT_CODE: u8 = 130;

pub(crate) type Result<T> = std::result::Result<T, SetupError>;

#[derive(Debug, Clone, thiserror::Error)]
#[error("{message}")]
pub(crate) struct SetupError {
    message: String,
    exit_code: u8,
}

impl SetupError {
    pub(crate) fn new(message: impl Display) -> Self {
        Self {
            message: message.to_string().trim_end().to_owned(),
            exit_code: SETUP_EXIT_CODE,
        }
    }

    /// For an interruption that comes before there is anything to report.
    pub(crate) fn interrupted() -> Self {
        Self {
            exit_code: INTERRUPTED_EXIT_CODE,
            ..Self::new("interrupted")
        }
    }

    pub(crate) fn is_interruption(&self) -> bool {
        self.exit_code == INTERRUPTED_EXIT_CODE
    }

    pub(crate) fn at(place: impl Display, cause: impl Display) -> Self {
        Self::new(format!("{place}: {cause}"))
    }

    /// Shows the error and gives the exit code that goes with it.
    pub(crate) fn exit(&self) -> ExitCode {
        let _ = writeln!(
            io::stderr(),
            "error: {}",
            crate::phrase::inert(&self.message)
        );
        ExitCode::from(self.exit_code)
    }
}

/// Names the file or flag that an error belongs to.
pub(crate) trait At<T> {
    fn at(self, place: impl Display) -> Result<T>;
}

impl<T, E: Display> At<T> for std::result::Result<T, E> {
    fn at(self, place: impl Display) -> Result<T> {
        self.map_err(|cause| SetupError::at(place, cause))
    }
}

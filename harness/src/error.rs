//! Problems with the set-up, which are never a verdict on the executor.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

pub(crate) const SETUP_EXIT_CODE: u8 = 2;

pub(crate) type Result<T> = std::result::Result<T, SetupError>;

#[derive(Debug, Clone, thiserror::Error)]
#[error("{0}")]
pub(crate) struct SetupError(String);

impl SetupError {
    pub(crate) fn new(message: impl Display) -> Self {
        Self(message.to_string().trim_end().to_owned())
    }

    pub(crate) fn at(place: impl Display, cause: impl Display) -> Self {
        Self::new(format!("{place}: {cause}"))
    }

    /// Shows the error and gives the exit code that goes with it.
    pub(crate) fn exit(&self) -> ExitCode {
        let _ = writeln!(io::stderr(), "error: {}", lace_text::printable(&self.0));
        ExitCode::from(SETUP_EXIT_CODE)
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

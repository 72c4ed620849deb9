//! Writing to the terminal, for the command line and the cargo test runner.

#[cfg(feature = "cli")]
mod progress;

use std::io::{self, Write};
use std::path::Path;

use crate::error::{At, Result};
use crate::files::write_atomically;
use crate::phrase::inert;

#[cfg(feature = "cli")]
pub(crate) use progress::progress_meter;

/// Prints styled text, without the styles if stdout is not a terminal. A closed pipe, as with
/// `head`, is not an error.
pub(crate) fn print(text: &str) {
    let _ = anstream::stdout().write_all(text.as_bytes());
}

/// Prints a line that contains untrusted text.
pub(crate) fn print_line(text: &str) {
    print(&format!("{}\n", inert(text)));
}

pub(crate) fn write_or_print(path: Option<&Path>, text: &str) -> Result<()> {
    match path {
        Some(path) => write_atomically(path, text),
        None => match io::stdout().write_all(text.as_bytes()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error).at("stdout"),
            _ => Ok(()),
        },
    }
}

/// Like [`print`], on stderr.
pub(crate) fn note_styled(text: &str) {
    let _ = anstream::stderr().write_all(text.as_bytes());
}

/// Prints a line that is not part of a report.
pub(crate) fn note(text: &str) {
    let _ = writeln!(io::stderr(), "{}", inert(text));
}

//! JSON on standard output, and messages on standard error.

use std::io::{self, BufWriter, Write};

use lace_language::json;
use lace_language::value::Value;

/// The exit code when the work could not be done at all. 2 means a timeout, so it is not used.
pub const EXIT_INTERNAL: u8 = 3;

pub fn write_json(out: impl Write, value: &Value, pretty: bool) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    json::write(&mut out, value, pretty)?;
    writeln!(out)?;
    out.flush()
}

/// Prints `value` and returns `exit_code`, unless standard output cannot take it.
pub fn print_json(value: &Value, pretty: bool, exit_code: u8) -> u8 {
    match write_json(io::stdout().lock(), value, pretty) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            error(&format!("cannot write to standard output: {cause}"));
            EXIT_INTERNAL
        }
        _ => exit_code,
    }
}

pub fn error(message: &str) {
    line(&format!("error: {}", lace_text::printable(message)));
}

pub fn warn(message: &str) {
    line(&format!("warning: {}", lace_text::printable(message)));
}

pub(crate) fn line(text: &str) {
    // With standard error closed there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{text}");
}

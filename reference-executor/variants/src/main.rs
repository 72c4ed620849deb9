//! Acts as a Lace executor that differs from the reference in one way, which is either allowed or a
//! bug.

mod json;
mod lawful;
mod outline;
mod run;
mod variant;
mod wrong;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use run::Run;

const USAGE: &str =
    "usage: lace-variant --list | lace-variant NAME REFERENCE parse|validate|run ARGS...";

/// Outside an executor's 0 to 3, so that a fault of the wrapper cannot pass for a verdict.
const WRAPPER_FAULT: u8 = 70;

fn main() -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    ExitCode::from(dispatch(&arguments).unwrap_or_else(|error| {
        let _ = writeln!(io::stderr(), "lace-variant: {error}");
        WRAPPER_FAULT
    }))
}

fn dispatch(arguments: &[OsString]) -> io::Result<u8> {
    match arguments {
        [flag] if flag == "--list" => {
            let list: String = variant::all().map(|(kind, row)| row.line(kind)).collect();
            io::stdout().write_all(list.as_bytes())?;
            Ok(0)
        }
        [name, reference, command, rest @ ..] => {
            let Some((_, variant)) = variant::all().find(|(_, row)| name == row.name) else {
                let message = format!("no variant is called {name:?}; --list prints the names");
                return Err(io::Error::other(message));
            };
            let mut run = Run::new(reference, command, rest);
            (variant.change)(&mut run);
            run.finish()
        }
        _ => Err(io::Error::other(USAGE)),
    }
}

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
use variant::Variant;

const USAGE: &str =
    "usage: lace-variant --list | lace-variant NAME[+NAME...] REFERENCE parse|validate|run ARGS...";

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
        [names, reference, command, rest @ ..] => {
            let names = names.to_string_lossy();
            let variants = names.split('+').map(named).collect::<io::Result<_>>()?;
            let printed = Run::new(reference, command, rest).through(variants)?;
            io::stderr().write_all(&printed.stderr)?;
            io::stdout().write_all(&printed.stdout)?;
            Ok(printed.code)
        }
        _ => Err(io::Error::other(USAGE)),
    }
}

fn named(name: &str) -> io::Result<&'static Variant> {
    let found = variant::all().find(|(_, row)| name == row.name);
    let message = || format!("no variant is called {name:?}; --list prints the names");
    found
        .map(|(_, row)| row)
        .ok_or_else(|| io::Error::other(message()))
}

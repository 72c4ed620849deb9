//! The reference executor for Jempl, a JSON templating language.

mod ast;
mod cli;
mod error;
mod input;
mod limits;
mod parse;
mod path;
mod render;
mod value;

use std::ffi::OsString;
use std::process::ExitCode;
use std::{panic, thread};

/// Runs the `jempl-executor` command line. `args` starts with the program's name.
///
/// The exit code is 0 on success, 1 for an error in the template, 2 for wrong usage, and 3 when a
/// file cannot be read or the output cannot be written.
pub fn main(args: impl IntoIterator<Item = OsString>) -> ExitCode {
    let args = args.into_iter().collect();
    let worker = thread::Builder::new()
        .stack_size(limits::STACK_BYTES)
        .spawn(|| cli::execute(args));
    ExitCode::from(match worker {
        Ok(worker) => worker
            .join()
            .unwrap_or_else(|payload| panic::resume_unwind(payload)),
        Err(error) => cli::complain(&format!("cannot start a thread: {error}")),
    })
}

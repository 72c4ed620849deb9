//! The reference Lace parser and validator, with no network dependency.
//!
//! The hidden modules are shared with `lace-executor` and are not a stable API. Section numbers
//! in comments refer to `lace-spec.md`.

#[doc(hidden)]
pub mod ast;
#[doc(hidden)]
pub mod checks;
#[doc(hidden)]
pub mod cli;
#[doc(hidden)]
pub mod config;
#[doc(hidden)]
pub mod diagnostic;
#[doc(hidden)]
pub mod input;
#[doc(hidden)]
pub mod lexer;
#[doc(hidden)]
pub mod omissions;
#[doc(hidden)]
pub mod output;
#[doc(hidden)]
pub mod parser;
#[doc(hidden)]
pub mod printer;
#[doc(hidden)]
pub mod strings;

mod extension_check;
mod spec_version;

use std::ffi::OsString;
use std::process::ExitCode;

/// Parses and validates scripts in Lace, a language for monitoring HTTP services, without running
/// them. It can also check Lace extensions for mistakes.
#[derive(clap::Parser)]
#[command(name = "lace-validate", version, args_override_self = true)]
struct Arguments {
    #[command(subcommand)]
    command: cli::Command,
}

/// Runs the command line. `args` starts with the program's name.
pub fn main(args: impl IntoIterator<Item = OsString>) -> ExitCode {
    cli::start(args, |arguments: Arguments| arguments.command.execute())
}

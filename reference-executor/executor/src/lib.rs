//! The reference executor for Lace, a language for HTTP monitoring probes.
//!
//! Section numbers in comments refer to `lace-spec.md`.

mod clock;
mod command;
mod cookies;
mod evaluate;
mod http;
mod inputs;
mod octets;
mod record;
mod request;
mod response;
mod runner;
mod schema;
mod scopes;
mod storage;

use std::ffi::OsString;
use std::process::ExitCode;

use lace_validate::cli;

/// Parses, validates and runs scripts in Lace, a language for monitoring HTTP services. It can also
/// check Lace extensions for mistakes.
#[derive(clap::Parser)]
#[command(name = "lace-executor", version, args_override_self = true)]
enum Command {
    #[command(flatten)]
    Offline(cli::Command),
    /// Run a script and print its result as JSON
    Run(command::RunArguments),
}

/// Runs the command line. `args` starts with the program's name.
pub fn main(args: impl IntoIterator<Item = OsString>) -> ExitCode {
    cli::start(args, |command| match command {
        Command::Offline(command) => command.execute(),
        Command::Run(arguments) => arguments.execute().into(),
    })
}

//! The command line. Each subcommand has its own module, which also defines its flags.

mod bless;
mod check_extension;
#[cfg(feature = "reference")]
mod compare;
mod coverage;
mod export;
mod flags;
mod fuzz;
mod gaps;
mod gate;
mod init;
mod judge;
mod lint;
mod list;
mod new;
mod report;
mod repro;
mod rerun;
mod show;
mod stale_output;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::console;
use crate::error::{Result, SetupError};
use crate::report::github;

const NAME: &str = "lace-conformance";

/// Tests whether an executor follows the Lace specification
///
/// Lace is a small language for scripts that monitor HTTP services, and an executor is a program
/// that parses, validates and runs those scripts. Each test case has a script and the expected
/// results. A trial is a single test: it runs one command of the executor (`parse`, `validate` or
/// `run`) on one case.
///
/// Without a subcommand, this program runs the trials and prints a verdict: `compliant`,
/// `compliant-partial` (no required trial failed, but the run was not a full test), `non-compliant`
/// or `incomplete`.
#[derive(Parser)]
#[command(name = NAME, version, args_conflicts_with_subcommands = true, args_override_self = true)]
#[command(
    after_help = "The exit code is 0 if the run passed, 1 if a trial failed unexpectedly or the \
                  list of known failures is out of date, 2 if a set-up problem prevented a \
                  verdict, and 130 if the run was interrupted."
)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    judge: judge::Judge,
}

#[derive(Subcommand)]
enum Command {
    Init(init::Init),
    List(list::List),
    Show(show::Show),
    Repro(repro::Repro),
    New(new::New),
    Bless(bless::Bless),
    Lint(lint::Lint),
    Coverage(coverage::Coverage),
    Gaps(gaps::Gaps),
    Gate(gate::Gate),
    Report(report::Merge),
    #[cfg(feature = "reference")]
    Compare(compare::Compare),
    Fuzz(fuzz::Fuzz),
    Export(export::Export),
    CheckExtension(check_extension::CheckExtension),
    /// Print a script that adds tab completion for this program to your shell
    Completions {
        shell: clap_complete::Shell,
    },
}

/// Whether the running binary can act as the reference executor.
#[derive(Clone, Copy)]
struct Build {
    has_reference: bool,
}

impl Build {
    fn require_reference(self, wanted_by: &str) -> Result<()> {
        let missing = || {
            SetupError::at(
                wanted_by,
                "this binary was built without the `reference` feature; install it again with that feature turned on",
            )
        };
        self.has_reference.then_some(()).ok_or_else(missing)
    }
}

/// The binary's `main`. Not a stable API.
pub fn main(has_reference: bool) -> ExitCode {
    let arguments = Arguments::try_parse().unwrap_or_else(|error| {
        if error.use_stderr() {
            stale_output::discard();
            github::publish_error(&SetupError::new(&error));
        }
        error.exit()
    });
    let build = Build { has_reference };
    let outcome = match arguments.command {
        None => arguments.judge.run(build),
        Some(Command::Init(init)) => init.run(),
        Some(Command::Show(show)) => show.run(),
        Some(Command::List(list)) => list.run(),
        Some(Command::Repro(repro)) => repro.run(build),
        Some(Command::New(new)) => new.run(),
        Some(Command::Bless(bless)) => bless.run(build),
        Some(Command::Lint(lint)) => lint.run(),
        Some(Command::Coverage(coverage)) => coverage.run(),
        Some(Command::Gaps(gaps)) => gaps.run(),
        Some(Command::Gate(gate)) => gate.run(build),
        Some(Command::Report(merge)) => merge.run(),
        #[cfg(feature = "reference")]
        Some(Command::Compare(compare)) => compare.run(),
        Some(Command::Fuzz(fuzz)) => fuzz.run(build),
        Some(Command::Export(export)) => export.run(),
        Some(Command::CheckExtension(check)) => check.run(build),
        Some(Command::Completions { shell }) => print_completions(shell),
    };
    outcome
        .inspect_err(github::publish_error)
        .map_or_else(|error| error.exit(), ExitCode::from)
}

fn print_completions(shell: clap_complete::Shell) -> Result<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), NAME, &mut script);
    console::write_or_print(None, &String::from_utf8_lossy(&script)).map(|()| 0)
}

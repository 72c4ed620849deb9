//! The `repro` subcommand, which sets up one trial to run by hand or in a debugger.

use clap::Args;

use super::Build;
use super::flags::{ExecutorFlags, SourceFlags};
use crate::console::print_line;
use crate::error::Result;
use crate::executor::ExecutorSource;
use crate::session::runtime::run_until_interrupted;
use crate::tools::repro;

/// Set up one trial so that you can run it by hand or in a debugger
///
/// This prints the command to run and the expected result. If the trial makes HTTP requests, it
/// also starts the mock server and prints each request and reply until you press Ctrl-C.
#[derive(Args)]
pub(super) struct Repro {
    /// The name of the trial to set up. You can also give the name of a case, or a part of it that
    /// matches only one case, to select the last trial of that case
    case: String,
    #[command(flatten)]
    executor: ExecutorFlags,
    #[command(flatten)]
    sources: SourceFlags,
}

impl Repro {
    pub(super) fn run(self, build: Build) -> Result<u8> {
        let settings = match self.executor.is_given() {
            true => self.executor.settings(self.sources.sources()?, build)?,
            false => self.executor.settings_for(
                ExecutorSource::Command(vec!["YOUR-EXECUTOR".into()]),
                self.sources.sources()?,
            )?,
        };
        run_until_interrupted(async {
            let reproduction = repro::prepare(&settings, &self.case).await?;
            let (trial, prepared) = (&reproduction.trial, &reproduction.prepared);
            let transcript = reproduction.watch();
            print_line(&format!("{}: {}", trial.name, trial.case.proves));
            print_line(&format!(
                "\nExpected:\n{:#}",
                prepared.placeholders.fill_pattern(&trial.expected)
            ));
            print_line(&format!("\nCommand:\n{}\n", prepared.invocation.to_shell()));
            match prepared.server.as_ref().zip(transcript) {
                Some((server, mut transcript)) => {
                    print_line(&format!(
                        "Serving {} until Ctrl-C. Each time you run the command, the replies start again from the first one.",
                        server.origin()
                    ));
                    while let Some(lines) = transcript.next().await {
                        print_line(&lines);
                    }
                }
                None => {
                    print_line("The trial's files are kept until you press Ctrl-C.");
                    std::future::pending().await
                }
            }
            Ok(())
        })?;
        Ok(0)
    }
}

//! `repro`

use clap::Args;

use super::Build;
use super::flags::{ExecutorFlags, SourceFlags};
use crate::console::print_line;
use crate::error::Result;
use crate::executor::ExecutorSource;
use crate::session::runtime::run_until_interrupted;
use crate::tools::repro;

/// Set up one case for you to run by hand: print its command, keep its mock server up and show each request
#[derive(Args)]
pub(super) struct Repro {
    /// A trial's name, or a case's for its last trial, or a part that only one case has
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
            print_line(&format!("{}: {}", trial.name, trial.case.proves));
            print_line(&format!(
                "\nExpected:\n{:#}",
                prepared.placeholders.fill_pattern(&trial.expected)
            ));
            print_line(&format!("\nCommand:\n{}\n", prepared.invocation.to_shell()));
            match &prepared.server {
                Some(server) => {
                    print_line(&format!(
                        "Serving {}, each reply once, until Ctrl-C.",
                        server.origin()
                    ));
                    server.narrate(|arrival| print_line(&arrival)).await;
                }
                None => {
                    print_line("The files stay until Ctrl-C.");
                    std::future::pending().await
                }
            }
            Ok(())
        })?;
        Ok(0)
    }
}

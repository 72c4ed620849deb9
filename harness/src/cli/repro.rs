//! `repro`

use clap::Args;

use super::Build;
use super::flags::{ExecutorFlags, SourceFlags};
use crate::error::{Result, SetupError};
use crate::executor::Executor;
use crate::load::Library;
use crate::output::print_line;
use crate::schedule::run_until_interrupted;
use crate::select::Filter;
use crate::settings::ExecutorSource;
use crate::stage::Stage;

/// Stage a case, keep its server up, print its command and show requests as they arrive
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
            true => self.executor.settings(self.sources.sources(), build)?,
            false => self.executor.settings_for(
                ExecutorSource::Command(vec!["YOUR-EXECUTOR".into()]),
                self.sources.sources(),
            ),
        };
        let library = Library::open(&settings.sources)?;
        let all = library.load()?.trials;
        let exact = Filter::exactly(&self.case);
        let trials = exact.apply(&all).or_else(|_| {
            Filter {
                exact: false,
                ..exact
            }
            .apply(&all)
        })?;
        let (first, trial) = (&trials[0], &trials[trials.len() - 1]);
        if first.case.name != trial.case.name {
            let names = format!("{} and {}", first.case.name, trial.case.name);
            return Err(SetupError::new(format!(
                "`{}` matches several cases, such as {names}",
                self.case
            )));
        }
        let executor = Executor::resolve(&settings, &library.suite)?;
        if !executor.supports(trial.operation()) {
            return Err(SetupError::at(
                &executor.defined_in,
                format!("no {} command", trial.operation().name),
            ));
        }
        run_until_interrupted(async {
            let stage = Stage::new(&library.suite, settings.certs_dir.as_deref())?;
            let staged = stage.prepare(trial, &executor).await?;
            print_line(&format!("{}: {}", trial.name, trial.case.proves));
            print_line(&format!(
                "\nExpected:\n{:#}",
                staged.placeholders.fill_pattern(&trial.expected)
            ));
            print_line(&format!("\nCommand:\n{}\n", staged.invocation.to_shell()));
            match &staged.server {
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

//! The `fuzz` subcommand, which tests an executor on generated inputs.

use std::path::PathBuf;

use clap::Args;

use super::Build;
use super::flags::{ExecutorFlags, JobsFlag};
use crate::console::{note, print_line};
use crate::error::{INTERRUPTED_EXIT_CODE, Result};
use crate::fuzz::{Event, Kind, Search};
use crate::phrase::counted;
use crate::session::runtime::run_until_interrupted;
use crate::suite::Sources;

/// Run generated scripts on your executor and on the reference executor, and compare the results
///
/// The exit code is 1 if the results differ for any script.
#[derive(Args)]
pub(super) struct Fuzz {
    /// Set the seed of the random generator. The same seed always produces the same inputs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Generate and test this many inputs
    #[arg(long, value_name = "N", default_value_t = 200, value_parser = clap::value_parser!(u64).range(1..))]
    count: u64,
    /// Generate only the listed kinds of input, separated by commas [default: all]
    #[arg(long, value_name = "KIND", value_delimiter = ',')]
    kind: Vec<Kind>,
    /// Read the list of points that the spec leaves undecided from the test suite in DIR instead of
    /// the built-in suite. Generated inputs avoid those points
    #[arg(long, value_name = "DIR")]
    cases: Option<PathBuf>,
    /// Save each difference that is found as a test case in DIR
    #[arg(short, long, value_name = "DIR", default_value = "fuzz-cases")]
    output: PathBuf,
    /// Print each generated input
    #[arg(short, long)]
    verbose: bool,
    #[command(flatten)]
    jobs: JobsFlag,
    #[command(flatten)]
    executor: ExecutorFlags,
}

impl Fuzz {
    pub(super) fn run(self, build: Build) -> Result<u8> {
        build.require_reference("fuzz")?;
        let sources = Sources {
            cases: self.cases.clone(),
            ..Sources::default()
        };
        let settings = self.executor.settings(sources, build)?;
        let search = Search {
            seed: self.seed,
            count: self.count,
            kinds: self.kind.clone(),
            output: self.output.clone(),
            schedule: self.jobs.schedule(),
        };
        let Some(tally) = run_until_interrupted(search.run(&settings, &|event| self.show(event)))?
        else {
            return Ok(INTERRUPTED_EXIT_CODE);
        };
        let left_out = match self.count - tally.compared {
            0 => String::new(),
            count => format!("; {count} left out"),
        };
        print_line(&format!(
            "seed {}: {} of {} inputs diverge, in {}{left_out}",
            self.seed,
            tally.ways.iter().sum::<usize>(),
            tally.compared,
            counted(tally.ways.len(), "way")
        ));
        Ok((!tally.ways.is_empty()).into())
    }

    fn show(&self, event: Event) {
        match event {
            Event::Trying {
                index,
                operation,
                input,
            } if self.verbose => {
                print_line(&format!("input {index}, {operation}:\n{input}"));
            }
            Event::Trying { .. } => {}
            Event::Lacks(lack) => {
                note(&format!(
                    "the executor {lack}, so the inputs that need it are left out"
                ));
            }
            Event::Found {
                folder,
                operation,
                source,
                mismatches,
            } => {
                print_line(&format!("{} ({operation})", folder.display()));
                source
                    .lines()
                    .for_each(|line| print_line(&format!("  | {line}")));
                mismatches
                    .iter()
                    .for_each(|it| print_line(&format!("  {it}")));
            }
        }
    }
}

//! `fuzz`

use std::path::PathBuf;

use clap::Args;

use super::Build;
use super::flags::{ExecutorFlags, JobsFlag};
use crate::console::print_line;
use crate::error::{INTERRUPTED_EXIT_CODE, Result};
use crate::phrase::counted;
use crate::session::runtime::run_until_interrupted;
use crate::suite::Sources;
use crate::tools::fuzz::{Event, Search};

/// Compare a Lace executor with the reference on generated scripts; exit 1 on a divergence
#[derive(Args)]
pub(super) struct Fuzz {
    /// The same seed always gives the same inputs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many inputs to try
    #[arg(long, value_name = "N", default_value_t = 200, value_parser = clap::value_parser!(u64).range(1..))]
    count: u64,
    /// Each divergence becomes a case directory in here
    #[arg(short, long, value_name = "DIR", default_value = "fuzz-cases")]
    output: PathBuf,
    /// Print each input's script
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
        let settings = self.executor.settings(Sources::default(), build)?;
        let search = Search {
            seed: self.seed,
            count: self.count,
            output: self.output.clone(),
            schedule: self.jobs.schedule(),
        };
        let Some(ways) = run_until_interrupted(search.run(&settings, &|event| self.show(event)))?
        else {
            return Ok(INTERRUPTED_EXIT_CODE);
        };
        print_line(&format!(
            "seed {}: {} of {} inputs diverge, in {}",
            self.seed,
            ways.iter().sum::<usize>(),
            self.count,
            counted(ways.len(), "way")
        ));
        Ok((!ways.is_empty()).into())
    }

    fn show(&self, event: Event) {
        match event {
            Event::Trying {
                index,
                operation,
                script,
            } if self.verbose => {
                print_line(&format!("input {index}, {operation}:\n{script}"));
            }
            Event::Trying { .. } => {}
            Event::Found {
                folder,
                operation,
                script,
                mismatches,
            } => {
                print_line(&format!("{} ({operation})", folder.display()));
                script
                    .lines()
                    .for_each(|line| print_line(&format!("  | {line}")));
                mismatches
                    .iter()
                    .for_each(|it| print_line(&format!("  {it}")));
            }
        }
    }
}

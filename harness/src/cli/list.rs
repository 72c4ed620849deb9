//! The `list` subcommand, which prints the names of trials.

use clap::Args;

use super::flags::{FilterFlags, ShardFlag, SourceFlags};
use crate::console;
use crate::error::Result;
use crate::phrase::one_line;
use crate::suite::Library;

/// Print the name of each trial (one command of the executor, run on one test case)
#[derive(Args)]
pub(super) struct List {
    /// Also print a sentence that says what each trial tests
    #[arg(short, long)]
    verbose: bool,
    #[command(flatten)]
    sources: SourceFlags,
    #[command(flatten)]
    filter: FilterFlags,
    #[command(flatten)]
    part: ShardFlag,
}

impl List {
    pub(super) fn run(self) -> Result<u8> {
        let catalog = Library::open(&self.sources.sources()?)?.load()?;
        let shard = self.part.shard()?;
        let mut lines = String::new();
        for trial in self.filter.filter().apply(&catalog.trials)? {
            if shard.is_none_or(|shard| shard.holds(&trial.name)) {
                let proves = if self.verbose {
                    format!("\t{}", trial.case.proves)
                } else {
                    String::new()
                };
                lines += &(one_line(&format!("{}{proves}", trial.name)) + "\n");
            }
        }
        console::write_or_print(None, &lines).map(|()| 0)
    }
}

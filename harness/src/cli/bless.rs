//! The `bless` subcommand, which records expected output.

use clap::Args;

use super::Build;
use super::flags::{ExecutorFlags, FilterFlags, TreeFlags};
use crate::bless::{Tally, bless};
use crate::console::{print, print_line};
use crate::error::{INTERRUPTED_EXIT_CODE, Result, SetupError};
use crate::session::Run;
use crate::session::runtime::run_until_interrupted;

/// Save an executor's current output as the expected output of your test cases
///
/// An expected file can contain matchers, such as `@regex`, and placeholders, such as `{origin}`.
/// They are kept wherever they still match the output.
#[derive(Args)]
pub(super) struct Bless {
    #[command(flatten)]
    tree: TreeFlags,
    /// Print the changes that would be made, without writing any file
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    filter: FilterFlags,
    #[command(flatten)]
    executor: ExecutorFlags,
}

impl Bless {
    pub(super) fn run(self, build: Build) -> Result<u8> {
        let sources = self.tree.sources()?;
        if sources.cases.is_none() {
            return Err(SetupError::new(
                "name the folder of the cases to record, as in `lace-conformance bless DIR`",
            ));
        }
        let run = Run::prepare(
            &self.executor.settings(sources, build)?,
            self.filter.filter(),
        )?;
        let mut tally = Tally::default();
        let show = |blessing| print(&tally.add(blessing));
        let finished = run_until_interrupted(bless(&run, &run.trials, self.dry_run, show))?;
        print_line(&tally.summary(self.dry_run));
        Ok(finished.map_or(INTERRUPTED_EXIT_CODE, |()| (tally.failing > 0).into()))
    }
}

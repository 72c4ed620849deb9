//! `bless`

use clap::Args;

use super::Build;
use super::flags::{ExecutorFlags, FilterFlags, TreeFlags};
use crate::bless::{Blessing, bless};
use crate::console::{print, print_line};
use crate::error::{INTERRUPTED_EXIT_CODE, Result, SetupError};
use crate::phrase::one_line;
use crate::report::evidence::coloured_diff;
use crate::session::Run;
use crate::session::runtime::run_until_interrupted;

/// Record an executor's output in expected files, keeping their matchers and placeholders
#[derive(Args)]
pub(super) struct Bless {
    #[command(flatten)]
    tree: TreeFlags,
    /// Show the diffs and write nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    filter: FilterFlags,
    #[command(flatten)]
    executor: ExecutorFlags,
}

#[derive(Default)]
struct Tally {
    recorded: usize,
    failing: usize,
}

impl Bless {
    pub(super) fn run(self, build: Build) -> Result<u8> {
        let sources = self.tree.sources()?;
        if sources.cases.is_none() {
            return Err(SetupError::new("name the folder of the cases to record"));
        }
        let run = Run::prepare(
            &self.executor.settings(sources, build)?,
            self.filter.filter(),
        )?;
        let mut tally = Tally::default();
        let finished = run_until_interrupted(bless(&run, self.dry_run, |it| tally.show(it)))?;
        let verb = if self.dry_run {
            "to record"
        } else {
            "recorded"
        };
        print_line(&format!(
            "{} {verb}, {} refused or still failing",
            tally.recorded, tally.failing
        ));
        if tally.recorded > 0 {
            print_line(
                "A recording is a draft: read it against the spec, and cut what the case is not about.",
            );
        }
        Ok(finished.map_or(INTERRUPTED_EXIT_CODE, |()| (tally.failing > 0).into()))
    }
}

impl Tally {
    fn show(&mut self, blessing: Blessing) {
        let problem = match blessing {
            Blessing::Recorded { file, diff } => {
                self.recorded += 1;
                print_line(&file.display().to_string());
                return print(&(coloured_diff(&diff) + "\n"));
            }
            Blessing::Refused { trial, why } => format!("refused {trial}: {why}"),
            Blessing::StillFails { trial, mismatch } => {
                format!("{trial} still fails, on what only you can change: {mismatch}")
            }
        };
        self.failing += 1;
        print_line(&one_line(&problem));
    }
}

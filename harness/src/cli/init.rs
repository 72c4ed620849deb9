//! `init`

use clap::Args;

use super::flags::{JobsFlag, SourceFlags};
use crate::console::{self, print_line};
use crate::error::{At, Result};
use crate::report::summary;
use crate::tools::init::{KNOWN_FAILURES, NO_ACTION, Request, Step, WORKFLOW};
use crate::verdict::Verdict;

/// Write a manifest, a known-failure list and a CI workflow for the executor in this folder
#[derive(Args)]
pub(super) struct Init {
    /// The command that starts it [default: from package.json, pyproject.toml, a built jar, Cargo.toml or go.mod]
    #[arg(short = 'c', long, value_name = "CMD")]
    command: Option<String>,
    /// The kit's GitHub action, for the workflow
    #[arg(long, value_name = NO_ACTION)]
    action: Option<String>,
    #[command(flatten)]
    jobs: JobsFlag,
    #[command(flatten)]
    sources: SourceFlags,
}

impl Init {
    pub(super) fn run(self) -> Result<u8> {
        let request = Request {
            command: self
                .command
                .as_deref()
                .map(crate::platform::split_words)
                .transpose()
                .at("-c")?,
            action: self.action,
            sources: self.sources.sources()?,
            schedule: self.jobs.schedule(),
        };
        let tell = |step| match step {
            Step::Wrote(WORKFLOW) if request.action.is_none() => print_line(&format!(
                "wrote {WORKFLOW}; put the kit's repository in place of {NO_ACTION}"
            )),
            Step::Wrote(path) => print_line(&format!("wrote {path}")),
            Step::Kept(path) => print_line(&format!("kept {path}, which was there")),
            Step::Running => print_line("running every trial once, to list what fails today"),
        };
        if let Some(report) = request.carry_out(tell, console::progress_meter())? {
            print_line(&format!(
                "\n{}\nconformance: {}",
                summary::tally(&report),
                Verdict::of(&report).label
            ));
        }
        print_line(&format!(
            "\nTo see what to mend first:      lace-conformance --warm\n\
             To fail only on what is new:    lace-conformance --known-failures {KNOWN_FAILURES}"
        ));
        Ok(0)
    }
}

//! The `init` subcommand, which sets up testing for an executor's project.

use std::collections::BTreeSet;

use clap::Args;

use super::flags::{JobsFlag, SourceFlags};
use crate::console::{self, print_line};
use crate::error::{At, Result};
use crate::platform::{join_words, split_words};
use crate::report::summary;
use crate::tools::init::{NO_ACTION, Request};
use crate::verdict::Verdict;

/// Set up conformance testing for the executor in the current folder
///
/// This writes three files: a manifest that says how to start the executor, a list of the trials
/// that it currently fails, and a GitHub Actions workflow.
#[derive(Args)]
pub(super) struct Init {
    /// Use CMD to start the executor. By default, the command is detected from package.json,
    /// pyproject.toml, Cargo.toml, go.mod or a built jar
    #[arg(short = 'c', long, value_name = "CMD")]
    command: Option<String>,
    /// Declare the optional features that the executor does not implement. LIST is `extensions`,
    /// `actions` or both, separated by a comma
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    omit: Vec<String>,
    /// Name the GitHub repository and release of lace-conformance that the generated workflow
    /// refers to in its `uses:` line
    #[arg(long, value_name = NO_ACTION)]
    action: Option<String>,
    #[command(flatten)]
    jobs: JobsFlag,
    #[command(flatten)]
    sources: SourceFlags,
}

impl Init {
    pub(super) fn run(self) -> Result<u8> {
        let features = self.omit.iter().map(|it| it.trim().to_owned());
        let omit = BTreeSet::from_iter(features.filter(|it| !it.is_empty()));
        let request = Request {
            command: self
                .command
                .as_deref()
                .map(split_words)
                .transpose()
                .at("-c")?,
            omit: Vec::from_iter(omit),
            action: self.action,
            sources: self.sources.sources()?,
            schedule: self.jobs.schedule(),
        };
        if let Some(report) = request.carry_out(print_line, console::progress_meter())? {
            print_line(&format!(
                "\nTested against {}\n{}\nconformance: {}",
                summary::subject(&report),
                summary::tally(&report),
                Verdict::of(&report).label
            ));
        }
        let [plain, with_list] = [false, true].map(|with_known_failures| {
            let arguments = request.arguments(with_known_failures);
            join_words([vec!["lace-conformance".to_owned()], arguments].concat())
        });
        print_line(&format!(
            "\nTo see what to fix first:      {plain}\n\
             To fail only on new failures:  {with_list}"
        ));
        Ok(0)
    }
}

//! `gate`

use std::path::PathBuf;

use clap::Args;

use super::Build;
use super::flags::{JobsFlag, TermsFlags};
use crate::console;
use crate::error::{INTERRUPTED_EXIT_CODE, Result};
use crate::report::github;
use crate::tools::gate::{Request, Ruling};

/// Say in Markdown what a change to the cases does to each executor; exit 1 if it must not land
#[derive(Args)]
pub(super) struct Gate {
    /// The cases or vectors before: a folder, or a git revision of the head's folder
    #[arg(long, value_name = "DIR_OR_GIT_REV")]
    base: String,
    /// The cases or vectors after
    #[arg(long, value_name = "DIR")]
    head: PathBuf,
    /// An executor to run on both sides, beside the reference; may be repeated
    #[arg(short = 'm', long = "manifest", value_name = "MANIFEST")]
    manifests: Vec<PathBuf>,
    /// The suite that loose cases belong to [default: lace]
    #[arg(long, value_name = "NAME")]
    suite: Option<String>,
    #[command(flatten)]
    terms: TermsFlags,
    #[command(flatten)]
    jobs: JobsFlag,
    /// Write the Markdown here, and not to stdout
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Gate {
    pub(super) fn run(self, build: Build) -> Result<u8> {
        let request = Request {
            base: self.base,
            head: self.head,
            suite: self.suite,
            manifests: self.manifests,
            overrides: self.terms.overrides()?,
            schedule: self.jobs.schedule(),
            reference: build.require_reference("gate"),
        };
        let Some(Ruling {
            markdown,
            has_passed,
        }) = request.judge()?
        else {
            return Ok(INTERRUPTED_EXIT_CODE);
        };
        console::write_or_print(self.output.as_deref(), &markdown)?;
        github::add_to_summary(&markdown)?;
        Ok((!has_passed).into())
    }
}

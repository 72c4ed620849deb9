//! The `show` subcommand, which describes one part of a suite.

use anstyle::Style;
use clap::Args;

use super::flags::SourceFlags;
use crate::console;
use crate::error::Result;
use crate::phrase::{inert, one_line};
use crate::suite::Library;
use crate::tools::show::{contract, show};

const HEADING: Style = Style::new().bold();

/// Describe a test case, a requirement or another part of the test suite
///
/// `show contract` describes the command-line interface that an executor must provide. You can also
/// name a folder of cases, a section of the spec, an error code, a check (a rule that is applied to
/// the output of every trial) or a gap (a point that the spec leaves undecided).
#[derive(Args)]
pub(super) struct Show {
    /// What to describe: `contract` (the commands that an executor must have), `requirements` (all
    /// of them, one line each), an area (cookies),
    /// a requirement (cookies.fresh), a check (result-shape), a section of the spec (3.3), an error
    /// code (PARSE_ERROR) or a case. Part of a case's name is enough if it matches only one case
    name: String,
    #[command(flatten)]
    sources: SourceFlags,
}

impl Show {
    pub(super) fn run(self) -> Result<u8> {
        let library = Library::open(&self.sources.sources()?)?;
        if let Some(page) = contract(&library, &self.name) {
            return console::write_or_print(None, &inert(&page?)).map(|()| 0);
        }
        for (heading, text) in show(&library, &self.name)? {
            let lines: String = inert(&text)
                .lines()
                .map(|line| format!("  {line}\n"))
                .collect();
            console::print(&format!(
                "{HEADING}{}{HEADING:#}\n{lines}\n",
                one_line(&heading)
            ));
        }
        Ok(0)
    }
}

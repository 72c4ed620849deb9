//! `show`

use anstyle::Style;
use clap::Args;

use super::flags::SourceFlags;
use crate::console;
use crate::error::Result;
use crate::phrase::{inert, one_line};
use crate::suite::Library;
use crate::tools::show::show;

const HEADING: Style = Style::new().bold();

/// Print a case with its files and rules, a requirement with its cases, or a gap
#[derive(Args)]
pub(super) struct Show {
    /// A case's or a trial's name, or a part that only one has; or a requirement's or a gap's id
    name: String,
    #[command(flatten)]
    sources: SourceFlags,
}

impl Show {
    pub(super) fn run(self) -> Result<u8> {
        for (heading, text) in show(&Library::open(&self.sources.sources()?)?, &self.name)? {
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

//! The `show` subcommand.

use anstyle::Style;
use clap::Args;

use super::flags::SourceFlags;
use crate::console;
use crate::error::Result;
use crate::phrase::{inert, one_line};
use crate::suite::Library;
use crate::tools::show::{contract, show};

const HEADING: Style = Style::new().bold();

/// Explain the executor contract, or a case, area, requirement, check, gap, spec section or error code
#[derive(Args)]
pub(super) struct Show {
    /// For example: contract, cookies, cookies.fresh, result-shape, 3.3, PARSE_ERROR, or any unique part of a case's name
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

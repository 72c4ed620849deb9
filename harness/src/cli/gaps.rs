//! The `gaps` subcommand, which prints the known gaps in the spec.

use clap::Args;

use super::flags::TreeFlags;
use crate::console;
use crate::error::Result;
use crate::suite::Library;
use crate::tools::gaps;

/// Print a Markdown list of the spec's gaps, which are the places where it is silent or contradicts
/// itself
///
/// Each entry names the test cases that depend on how the gap is interpreted.
#[derive(Args)]
pub(super) struct Gaps {
    #[command(flatten)]
    tree: TreeFlags,
}

impl Gaps {
    pub(super) fn run(self) -> Result<u8> {
        let page = gaps::page(&Library::open(&self.tree.sources()?)?)?;
        console::write_or_print(None, &lace_text::printable(&page)).map(|()| 0)
    }
}

//! `gaps`

use clap::Args;

use super::flags::TreeFlags;
use crate::console;
use crate::error::Result;
use crate::suite::Library;
use crate::tools::gaps;

/// Print in Markdown where the spec is open, and which cases take a side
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

//! `lint`

use clap::Args;

use super::flags::TreeFlags;
use crate::console::print_line;
use crate::error::Result;
use crate::phrase::counted;
use crate::suite::Library;
use crate::tools::lint::{Linted, lint};

/// Check a tree of cases, or the bundled ones, without running it; exit 1 on a problem
#[derive(Args)]
pub(super) struct Lint {
    #[command(flatten)]
    tree: TreeFlags,
}

impl Lint {
    pub(super) fn run(self) -> Result<u8> {
        let Linted { trials, problems } = lint(&Library::open(&self.tree.sources()?)?)?;
        problems.iter().for_each(|problem| print_line(problem));
        print_line(&format!(
            "{}, {}",
            counted(trials, "trial"),
            counted(problems.len(), "problem")
        ));
        Ok((!problems.is_empty()).into())
    }
}

//! The `lint` subcommand, which checks case files for mistakes.

use clap::Args;

use super::flags::TreeFlags;
use crate::console::print_line;
use crate::error::Result;
use crate::phrase::counted;
use crate::suite::Library;
use crate::tools::lint::{Linted, lint};

/// Check test cases for mistakes without running them
///
/// If you name no folder, the built-in cases are checked. The exit code is 1 if a mistake is found.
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

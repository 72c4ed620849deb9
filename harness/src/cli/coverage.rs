//! `coverage`

use clap::Args;

use super::flags::SourceFlags;
use crate::console::print_line;
use crate::error::Result;
use crate::phrase::counted;
use crate::suite::Library;
use crate::tools::coverage::{self, Row};

/// Print requirements against cases; exit 1 if an observable one has no case
#[derive(Args)]
pub(super) struct Coverage {
    /// Also name each requirement's cases
    #[arg(short, long)]
    verbose: bool,
    #[command(flatten)]
    sources: SourceFlags,
}

impl Coverage {
    pub(super) fn run(self) -> Result<u8> {
        let coverage = coverage::Coverage::of(&Library::open(&self.sources.sources()?)?)?;
        let width = coverage
            .rows
            .iter()
            .map(|row| row.requirement.id.len())
            .max()
            .unwrap_or(0);
        for Row { requirement, cases } in &coverage.rows {
            let state = match (cases.len(), &requirement.unobservable) {
                (0, Some(why)) => format!("unobservable: {why}"),
                (0, None) => "NO CASE".to_owned(),
                (count, _) => counted(count, "case"),
            };
            print_line(&format!(
                "{:width$}  {:18}  {state}",
                requirement.id, requirement.section
            ));
            for name in cases.iter().filter(|_| self.verbose) {
                print_line(&format!("    {name}"));
            }
        }
        for item in &coverage.unclaimed {
            print_line(&format!("checklist item {item} has NO REQUIREMENT"));
        }
        let (total, covered, missing) =
            (coverage.rows.len(), coverage.covered(), coverage.missing());
        print_line(&format!(
            "\n{}: {covered} with a case, {} unobservable, {missing} without a case",
            counted(total, "requirement"),
            total - covered - missing
        ));
        Ok((!coverage.is_complete()).into())
    }
}

//! The `coverage` subcommand, which lists the requirements and the cases that test them.

use clap::Args;

use super::flags::SourceFlags;
use crate::console::print_line;
use crate::error::Result;
use crate::phrase::counted;
use crate::suite::Library;
use crate::tools::coverage::{self, Row, VectorRow};

/// List the requirements of the spec, with the number of test cases for each
///
/// The exit code is 1 if a requirement that can be tested has no case. With --vectors DIR, it is
/// also 1 if an official test vector in DIR has no equivalent among the required (`must`) cases.
#[derive(Args)]
pub(super) struct Coverage {
    /// Also print the names of the cases that cover each requirement and each official test vector
    #[arg(short, long)]
    verbose: bool,
    #[command(flatten)]
    sources: SourceFlags,
}

impl Coverage {
    pub(super) fn run(self) -> Result<u8> {
        let mut sources = self.sources.sources()?;
        sources.adds_vectors = sources.vectors.is_some();
        let coverage = coverage::Coverage::of(&Library::open(&sources)?)?;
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
                requirement.id,
                requirement.source()
            ));
            for name in cases.iter().filter(|_| self.verbose) {
                print_line(&format!("    {name}"));
            }
        }
        for item in &coverage.unclaimed {
            print_line(&format!("checklist item {item} has NO REQUIREMENT"));
        }
        for VectorRow {
            id,
            digest,
            cases,
            problem,
        } in &coverage.vectors
        {
            match problem {
                Some(problem) => print_line(&format!("vector {id} is NOT COVERED: {problem}")),
                None if self.verbose => {
                    print_line(&format!("vector {id} ({digest}): {}", cases.join(", ")));
                }
                None => {}
            }
        }
        let (total, covered, missing) =
            (coverage.rows.len(), coverage.covered(), coverage.missing());
        print_line(&format!(
            "\n{}: {covered} with a case, {} unobservable, {missing} without a case",
            counted(total, "requirement"),
            total - covered - missing
        ));
        if sources.adds_vectors {
            let (all, uncovered) = (coverage.vectors.len(), coverage.uncovered_vectors());
            print_line(&format!(
                "{}: {} covered by a `must` case, {uncovered} not covered",
                counted(all, "required vector"),
                all - uncovered
            ));
        }
        Ok((!coverage.is_complete()).into())
    }
}

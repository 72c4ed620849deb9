//! The `report` subcommand, which merges JSON reports.

use std::path::PathBuf;

use clap::Args;

use crate::console;
use crate::error::{Result, SetupError};
use crate::report::{Format, destination, github, json};
use crate::verdict::{Verdict, merge};

/// Combine JSON reports into one HTML page, Markdown summary or badge
///
/// The reports can come from different executors, or from the parts of a run that was split with
/// --shard.
#[derive(Args)]
pub(super) struct Merge {
    /// The report files to combine, which were written with `--report json`
    #[arg(required = true)]
    reports: Vec<PathBuf>,
    /// Choose the format to write [default: html if the output file ends in .html, badge if it ends
    /// in .svg, otherwise markdown]
    #[arg(long)]
    format: Option<Format>,
    /// Write the result to FILE instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Merge {
    pub(super) fn run(self) -> Result<u8> {
        if let Some(output) = &self.output {
            if destination::holds_json_report(output) {
                return Err(SetupError::at(
                    output.display(),
                    "it contains a JSON report, which would be overwritten; name another file",
                ));
            }
            destination::claim(output, self.reports.iter().map(PathBuf::as_path))?;
        }
        let read = |path: &PathBuf| Ok((path.clone(), json::read(path)?));
        let reports = merge(self.reports.iter().map(read).collect::<Result<_>>()?)?;
        let by_extension = match self
            .output
            .as_ref()
            .and_then(|path| path.extension()?.to_str())
        {
            Some("html" | "htm") => Format::Html,
            Some("svg") => Format::Badge,
            _ => Format::Markdown,
        };
        let text = self.format.unwrap_or(by_extension).render(&reports)?;
        match &self.output {
            Some(path) => destination::write(path, &text)?,
            None => console::write_or_print(None, &text)?,
        }
        github::add_to_summary(&Format::Markdown.render(&reports)?)?;
        for report in reports.iter().filter(|_| self.output.is_some()) {
            console::print_line(&format!(
                "{}: {}",
                report.executor,
                Verdict::of(report).label
            ));
        }
        Ok(reports
            .iter()
            .map(|it| Verdict::of(it).exit_code)
            .max()
            .unwrap_or(0))
    }
}

//! `report`

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use crate::console;
use crate::error::{Result, SetupError};
use crate::report::{badge, destination, html, json, markdown};
use crate::verdict::{Verdict, merge};

/// Merge JSON reports, of shards and of executors, into a page, a summary or a badge
#[derive(Args)]
pub(super) struct Merge {
    /// Files written by `--report json`
    #[arg(required = true)]
    reports: Vec<PathBuf>,
    /// [default: by the output's extension, else markdown]
    #[arg(long)]
    format: Option<Format>,
    /// Write here, and not to stdout
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Html,
    Markdown,
    Badge,
}

impl Merge {
    pub(super) fn run(self) -> Result<u8> {
        if let Some(output) = &self.output {
            if destination::holds_json_report(output) {
                return Err(SetupError::at(
                    output.display(),
                    "it holds a JSON report, which this would replace; name another file",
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
        let text = match self.format.unwrap_or(by_extension) {
            Format::Html => html::render(&reports),
            Format::Markdown => markdown::render(&reports),
            Format::Badge => badge::render(&reports),
        };
        console::write_or_print(self.output.as_deref(), &text)?;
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

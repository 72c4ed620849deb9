//! Under GitHub Actions: annotations for failures, and a job summary.

use std::fs::OpenOptions;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use super::markdown;
use super::text::plain_details;
use crate::error::{At, Result};
use crate::phrase::one_line;
use crate::suite::Trial;
use crate::verdict::{Report, Status};

fn is_active() -> bool {
    std::env::var_os("GITHUB_ACTIONS").is_some_and(|value| value == "true")
}

/// Annotations go to stderr, which the runner reads too, so that TAP or JSON on stdout stays whole.
pub(crate) fn publish(report: &Report, trials: &[Arc<Trial>]) -> Result<()> {
    if !is_active() {
        return Ok(());
    }
    let mut lines = String::new();
    for (outcome, trial) in report
        .trials
        .iter()
        .zip(trials)
        .filter(|(it, _)| it.status == Status::Failed && !it.known)
    {
        let severity = if report.counts(outcome) {
            "error"
        } else {
            "warning"
        };
        let file = Some(&trial.case.defined_in).filter(|path| Path::new(path).is_file());
        let file = file
            .map(|path| format!("file={},", property(path)))
            .unwrap_or_default();
        let details = plain_details(outcome, &report.requirements);
        lines += &format!(
            "::{severity} {file}title={}::{}\n",
            property(&outcome.name),
            message(&details)
        );
    }
    for stale in report.stale_known_failures() {
        lines += &format!(
            "::error title=Stale known failure::{}\n",
            message(&one_line(&stale))
        );
    }
    let _ = io::stderr().write_all(lines.as_bytes());
    add_to_summary(&markdown::render(std::slice::from_ref(report)))
}

pub(crate) fn add_to_summary(markdown: &str) -> Result<()> {
    let Some(path) =
        std::env::var_os("GITHUB_STEP_SUMMARY").filter(|path| is_active() && !path.is_empty())
    else {
        return Ok(());
    };
    let append = || {
        OpenOptions::new()
            .create(true)
            .append(true)
            .open(&path)?
            .write_all(markdown.as_bytes())
    };
    append().at(path.display())
}

fn message(text: &str) -> String {
    text.replace('%', "%25").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    message(&one_line(text))
        .replace(':', "%3A")
        .replace(',', "%2C")
}

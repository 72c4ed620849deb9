//! A known-failures file: one trial name, case name or glob a line, with `#` comments.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use wildmatch::WildMatch;

use super::outcome::Status;
use super::record::Report;
use crate::error::Result;
use crate::files::read_text;
use crate::suite::{Trial, case_name_of};

#[derive(Debug, Default)]
pub(crate) struct KnownFailures {
    lines: Vec<Line>,
}

#[derive(Debug)]
struct Line {
    text: String,
    entry: Option<WildMatch>,
    must_match: bool,
}

impl Line {
    fn covers(&self, trial_name: &str) -> bool {
        let case_name = case_name_of(trial_name);
        self.entry
            .as_ref()
            .is_some_and(|entry| entry.matches(trial_name) || entry.matches(case_name))
    }

    fn is_unmatched(&self, trials: &[Arc<Trial>]) -> bool {
        self.must_match && !trials.iter().any(|trial| self.covers(&trial.name))
    }
}

impl KnownFailures {
    /// When only a `part` of a suite is loaded, entries for the rest of it are left alone.
    pub(crate) fn read(path: &Path, part: Option<&str>) -> Result<Self> {
        let read_line = |text: &str| {
            let entry = text.split('#').next().unwrap_or_default().trim();
            let must_match =
                !entry.is_empty() && part.is_none_or(|part| entry.starts_with(&format!("{part}/")));
            Line {
                text: text.to_owned(),
                entry: (!entry.is_empty()).then(|| WildMatch::new(entry)),
                must_match,
            }
        };
        Ok(Self {
            lines: read_text(path)?.lines().map(read_line).collect(),
        })
    }

    pub(crate) fn lists(&self, trial_name: &str) -> bool {
        self.lines.iter().any(|line| line.covers(trial_name))
    }

    /// The entries that match none of `trials`.
    pub(crate) fn unmatched(&self, trials: &[Arc<Trial>]) -> Vec<String> {
        let lines = self.lines.iter().filter(|line| line.is_unmatched(trials));
        lines
            .filter_map(|line| Some(line.entry.as_ref()?.to_string()))
            .collect()
    }

    /// The file's text after a run. Comments stay, and so does whatever the run did not try.
    pub(crate) fn updated(&self, report: &Report, trials: &[Arc<Trial>]) -> String {
        let tried: HashSet<&str> = report
            .trials
            .iter()
            .filter(|it| it.status.has_run())
            .map(|it| it.name.as_str())
            .collect();
        let has_passed = |line: &Line| {
            report
                .with_status(Status::Passed)
                .any(|trial| line.covers(&trial.name))
        };
        let (stale, kept): (Vec<&Line>, _) = self
            .lines
            .iter()
            .partition(|line| has_passed(line) || line.is_unmatched(trials));

        let covers = |lines: &[&Line], name: &str| lines.iter().any(|line| line.covers(name));
        let failing = report
            .with_status(Status::Failed)
            .filter(|it| it.known || report.counts(it))
            .map(|it| it.name.as_str());
        // A glob that goes must not take the trials that this run left out with it.
        let untried = trials
            .iter()
            .map(|it| it.name.as_str())
            .filter(|name| !tried.contains(name) && covers(&stale, name));
        let added = failing.chain(untried).filter(|name| !covers(&kept, name));
        kept.iter()
            .map(|line| line.text.as_str())
            .chain(added)
            .map(|line| format!("{line}\n"))
            .collect()
    }
}

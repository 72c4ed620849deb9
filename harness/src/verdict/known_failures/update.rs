//! Brings a known-failures file up to date. It drops only what the run has shown to be untrue.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use super::{ELSEWHERE, Entry, KnownFailures, Line};
use crate::suite::Trial;
use crate::verdict::{Report, Standing, Status};

impl KnownFailures {
    /// A line that no such file would have, which suggests that this is some other file.
    pub(crate) fn foreign_line(&self) -> Option<&str> {
        let is_foreign =
            |entry: &&Entry| entry.text.contains(' ') || entry.text.starts_with(['{', '<']);
        self.entries()
            .find(is_foreign)
            .map(|entry| entry.text.as_str())
    }

    /// The text with which the run of `report` would pass. `trials` are all that were loaded.
    pub(crate) fn updated(&self, report: &Report, trials: &[Arc<Trial>]) -> String {
        let statuses: HashMap<_, _> = report
            .trials
            .iter()
            .map(|it| (it.name.as_str(), it.status))
            .collect();
        let stale: Vec<_> = report
            .trials
            .iter()
            .filter(|it| report.standing(it) == Standing::Stale)
            .collect();
        let is_stale = |line: &&Line| {
            line.entry
                .iter()
                .any(|entry| stale.iter().any(|it| entry.names(&it.name)))
        };
        let (dropped, kept): (Vec<&Line>, Vec<&Line>) = self.lines.iter().partition(is_stale);
        let names =
            |line: &Line, name: &str| line.entry.as_ref().is_some_and(|entry| entry.names(name));

        // A blocked trial is known by its prerequisite, which a filter may have left out.
        let failing = report.trials.iter().filter(|it| match report.standing(it) {
            Standing::Failed => true,
            Standing::Known => dropped
                .iter()
                .any(|line| names(line, it.blocked_by.as_ref().unwrap_or(&it.name))),
            _ => false,
        });
        let failing = failing.map(|it| it.blocked_by.as_ref().unwrap_or(&it.name).as_str());
        // A glob that goes must not take the trials that this run left out with it.
        let is_untried = |name: &&str| {
            statuses
                .get(name)
                .is_none_or(|status| matches!(status, Status::Skipped | Status::NotRun))
        };
        let untried = trials.iter().map(|it| it.name.as_str()).filter(is_untried);
        let untried = untried.filter(|name| dropped.iter().any(|line| names(line, name)));
        let added: BTreeSet<_> = failing
            .chain(untried)
            .filter(|name| !kept.iter().any(|line| names(line, name)))
            .collect();

        let with_comment = |name: &str| {
            let comment = dropped
                .iter()
                .filter(|line| names(line, name))
                .find_map(|line| line.text.split_once('#'));
            comment.map_or(name.to_owned(), |(_, comment)| format!("{name} #{comment}"))
        };
        let lines = kept
            .iter()
            .map(|line| line.text.clone())
            .chain(added.into_iter().map(with_comment));
        lines
            .chain(elsewhere(&report.unmatched_known_failures, trials))
            .map(|line| line + "\n")
            .collect()
    }
}

/// An entry that matches no case may be about other cases, so it stays, and this line excuses it.
fn elsewhere(unmatched: &[String], trials: &[Arc<Trial>]) -> Option<String> {
    let glob = |entry: &String| match entry.split_once('/') {
        Some((area, _))
            if !trials
                .iter()
                .any(|it| it.name.starts_with(&format!("{area}/"))) =>
        {
            format!("{area}/*")
        }
        _ => entry.clone(),
    };
    let globs: BTreeSet<_> = unmatched.iter().map(glob).collect();
    (!globs.is_empty()).then(|| format!("{ELSEWHERE} {}", Vec::from_iter(globs).join(" ")))
}

//! The record of a run, as data.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::outcome::{self, Status, TrialReport};
use super::shard::Shard;
use crate::phrase::counted;
use crate::suite::{Level, Registry};

/// This is also the stored JSON format: a field may be added, with a default, and never changed.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Report {
    pub(crate) executor: String,
    pub(crate) suite: String,
    pub(crate) spec: String,
    pub(crate) selection: Selection,
    /// The shards that it holds. None means the whole run.
    pub(crate) shards: Vec<Shard>,
    /// Why it is unfinished.
    pub(crate) stopped: Option<String>,
    /// Entries of the known-failures file that match no case.
    pub(crate) unmatched_known_failures: Vec<String>,
    pub(crate) requirements: BTreeMap<String, Statement>,
    pub(crate) trials: Vec<TrialReport>,
}

/// What was asked for. Shards of one run agree on it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Selection {
    pub(crate) strict: bool,
    pub(crate) omit: Vec<String>,
    pub(crate) filter: Option<String>,
    /// The folder that was run, when it is a part of its suite.
    pub(crate) part: Option<String>,
    /// Operations that have trials and no command.
    pub(crate) missing_commands: Vec<String>,
    /// Stands for the names of the trials of all shards.
    pub(crate) digest: String,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Statement {
    pub(crate) text: String,
    pub(crate) section: String,
}

/// The statements of the requirements that some trials name.
pub(crate) fn statements(
    trials: &[TrialReport],
    registry: &Registry,
) -> BTreeMap<String, Statement> {
    let named = trials
        .iter()
        .flat_map(|trial| &trial.requirements)
        .filter_map(|id| registry.get(id));
    named
        .map(|it| {
            (
                it.id.clone(),
                Statement {
                    text: it.text.clone(),
                    section: it.section.clone(),
                },
            )
        })
        .collect()
}

impl Report {
    pub(crate) fn with_status(&self, status: Status) -> impl Iterator<Item = &TrialReport> {
        self.trials
            .iter()
            .filter(move |trial| trial.status == status)
    }

    /// Whether a failure of this trial makes the executor non-compliant.
    pub(crate) fn counts(&self, trial: &TrialReport) -> bool {
        self.selection.strict || trial.level == Level::Must
    }

    /// The failed trials, by their first requirement.
    pub(crate) fn failures_by_cause(&self) -> BTreeMap<&str, Vec<&TrialReport>> {
        let mut causes = BTreeMap::<_, Vec<_>>::new();
        for trial in self.with_status(Status::Failed) {
            causes.entry(trial.cause()).or_default().push(trial);
        }
        causes
    }

    /// Where the known-failures file and the run disagree, as sentences.
    pub(crate) fn stale_known_failures(&self) -> Vec<String> {
        let passing = self
            .trials
            .iter()
            .filter(|trial| trial.is_unexpected_pass());
        let unmatched = self
            .unmatched_known_failures
            .iter()
            .map(|entry| format!("the known failure {entry} matches no case"));
        passing
            .map(|trial| format!("{} is listed as a known failure, and passes", trial.name))
            .chain(unmatched)
            .collect()
    }

    /// Such as `180 trials: 170 passed, 4 failed, 6 skipped`.
    pub(crate) fn tally(&self) -> String {
        let count = |status| self.with_status(status).count();
        let excused = |excuse| {
            self.with_status(Status::Failed)
                .filter(|it| it.excuse(self.selection.strict) == Some(excuse))
                .count()
        };
        let listed = |counts: &[(usize, &str)]| {
            let present = counts.iter().filter(|(count, _)| *count > 0);
            present
                .map(|(count, word)| format!(", {count} {word}"))
                .collect::<String>()
        };
        let excuses = listed(&[
            (excused(outcome::KNOWN), "known"),
            (excused(outcome::ADVISORY), "advisory"),
        ]);
        let excuses = excuses
            .strip_prefix(", ")
            .map(|list| format!(" ({list})"))
            .unwrap_or_default();
        let others = listed(&[
            (count(Status::Blocked), "blocked"),
            (count(Status::Skipped), "skipped"),
            (count(Status::NotRun), "not run"),
        ]);
        let total = counted(self.trials.len(), "trial");
        format!(
            "{total}: {} passed, {} failed{excuses}{others}",
            count(Status::Passed),
            count(Status::Failed)
        )
    }

    pub(crate) fn exit_code(&self) -> u8 {
        let has_failed = self
            .trials
            .iter()
            .any(|trial| trial.fails_run(self.selection.strict));
        if has_failed || !self.unmatched_known_failures.is_empty() {
            1
        } else if self.why_incomplete().is_some() {
            crate::error::SETUP_EXIT_CODE
        } else {
            0
        }
    }
}

//! The outcome of one trial.

use serde::{Deserialize, Serialize};

use super::failure::Failure;
use super::failure_kind::FailureKind;
use crate::phrase::counted;
use crate::suite::{Check, Level, OpenPoint, Reading, Trial};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct TrialReport {
    pub(crate) name: String,
    pub(crate) proves: String,
    pub(crate) requirements: Vec<String>,
    pub(crate) level: Level,
    pub(crate) status: Status,
    /// Why it was skipped or blocked, or how it came to pass.
    pub(crate) note: Option<String>,
    /// Whether it, or what blocks it, is listed as a known failure.
    pub(crate) known: bool,
    /// The kind of failure that it is listed with, if it failed in another way.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) listed_as: Option<FailureKind>,
    /// For `cargo test -- --nocapture`.
    #[serde(skip)]
    pub(crate) stderr: String,
    pub(crate) duration_ms: u64,
    /// Also what a trial left that was running when the run stopped.
    pub(crate) failure: Option<Failure>,
    /// Whether every required part of its case passed, and only an `@should` part failed.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) advice_only: bool,
    /// The failed trial at the root of its prerequisites.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) blocked_by: Option<String>,
    /// How that trial failed, if the run did not select it. Only the first trial that it blocks has this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) blocker: Option<Box<TrialReport>>,
    /// For a failed or blocked trial, the optional features that it needs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) requires: Vec<String>,
    /// How it failed before it was tried again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) first_try: Option<Failure>,
    /// Set if this is one of the suite's checks and not a trial. It records the trials in which the
    /// check failed.
    #[serde(rename = "breaches", default, skip_serializing_if = "Option::is_none")]
    pub(crate) violations: Option<Violations>,
    /// For an open point, which neither passes nor fails and so has the status `skipped`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) reading: Option<TakenReading>,
}

/// How an executor reads a gap of the spec.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct TakenReading {
    pub(crate) gap: String,
    pub(crate) name: String,
    pub(crate) means: String,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Violations {
    pub(crate) count: usize,
    /// The trial whose evidence is shown.
    pub(crate) example: String,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Status {
    Passed,
    Failed,
    Blocked,
    Skipped,
    #[default]
    NotRun,
}

impl Status {
    pub(crate) fn is_failure(self) -> bool {
        matches!(self, Self::Failed | Self::Blocked)
    }

    pub(crate) fn has_run(self) -> bool {
        matches!(self, Self::Passed | Self::Failed)
    }
}

impl TrialReport {
    pub(crate) fn new(trial: &Trial, status: Status) -> Self {
        Self {
            name: trial.name.clone(),
            proves: trial.case.proves.clone(),
            requirements: trial.case.requirements.clone(),
            level: trial.case.checks.level,
            requires: match status.is_failure() {
                true => trial.case.checks.requires.clone(),
                false => Vec::new(),
            },
            status,
            ..Self::default()
        }
    }

    pub(crate) fn noted(trial: &Trial, status: Status, note: impl Into<String>) -> Self {
        Self {
            note: Some(note.into()),
            ..Self::new(trial, status)
        }
    }

    pub(crate) fn failed(trial: &Trial, failure: Failure, is_advice: bool) -> Self {
        // An advisory case demands nothing, so no part of it is more advisory than the rest.
        let advice_only = is_advice && trial.case.checks.level == Level::Must;
        let mut report = Self {
            failure: Some(failure),
            advice_only,
            ..Self::new(trial, Status::Failed)
        };
        if advice_only {
            report.level = Level::Should;
            if !trial.case.advisory.is_empty() {
                report.requirements.clone_from(&trial.case.advisory);
            }
        }
        report
    }

    /// The evidence is kept only if the executor took none of the case's readings.
    pub(crate) fn of_open_point(
        trial: &Trial,
        point: &OpenPoint,
        reading: Option<&Reading>,
        evidence: impl FnOnce() -> Failure,
    ) -> Self {
        let (name, means) = match reading {
            Some(reading) => (reading.name.as_str(), reading.means.as_str()),
            None => (
                OpenPoint::OTHER,
                "None of the readings that the case lists.",
            ),
        };
        Self {
            reading: Some(TakenReading {
                gap: point.gap.clone(),
                name: name.to_owned(),
                means: means.to_owned(),
            }),
            failure: reading.is_none().then(evidence),
            ..Self::noted(trial, Status::Skipped, format!("open point: {name}"))
        }
    }

    /// The result of a check in one trial. A check that fails in an advisory trial is advisory too.
    pub(crate) fn of_check(check: &Check, trial: &Trial, failure: Option<Failure>) -> Self {
        Self {
            name: check.trial_name(),
            requirements: vec![check.requirement.clone()],
            level: check.level.max(trial.case.checks.level),
            status: if failure.is_some() {
                Status::Failed
            } else {
                Status::Passed
            },
            violations: Some(Violations {
                count: failure.iter().count(),
                example: trial.name.clone(),
            }),
            failure,
            ..Self::default()
        }
    }

    /// Merges in the results of the same check from other trials, and keeps the clearest violation
    /// as the example.
    pub(crate) fn absorb(&mut self, other: Self) {
        let count = [&*self, &other]
            .iter()
            .flat_map(|it| &it.violations)
            .map(|it| it.count)
            .sum();
        let rank = |it: &Self| {
            (
                it.failure.is_none(),
                it.level,
                it.size(),
                it.violations.clone().map(|it| it.example),
            )
        };
        if rank(&other) < rank(self) {
            *self = other;
        }
        self.violations.get_or_insert_default().count = count;
    }

    /// For a listed check that no trial of a shard broke. Another shard's trials may.
    pub(crate) fn passed_in_shard(self) -> Self {
        Self {
            status: Status::Skipped,
            note: Some("a listed check that holds in this shard".to_owned()),
            ..self
        }
    }

    /// The reverse, once all shards are in.
    pub(super) fn pass_if_no_shard_failed(&mut self) {
        if self.is_check() && self.status == Status::Skipped {
            (self.status, self.note) = (Status::Passed, None);
        }
    }

    pub(crate) fn failure_kind(&self) -> FailureKind {
        let kind = self.failure.as_ref().and_then(|it| it.kind);
        kind.unwrap_or(FailureKind::WrongAnswer)
    }

    pub(crate) fn is_check(&self) -> bool {
        self.violations.is_some()
    }

    /// Whether every required part of its case passed, so that trials that depend on it can run.
    pub(crate) fn passed_required_parts(&self) -> bool {
        self.status == Status::Passed || self.advice_only
    }

    /// Whether the run was stopped while it ran.
    pub(crate) fn was_running(&self) -> bool {
        self.status == Status::NotRun && self.failure.is_some()
    }

    /// How much there is to read of a failure's inputs.
    pub(crate) fn size(&self) -> usize {
        self.failure.as_ref().map_or(0, Failure::size)
    }

    pub(crate) fn area(&self) -> &str {
        self.name
            .rsplit_once('/')
            .map_or(&self.name, |(area, _)| area)
    }

    /// The first folder of its name.
    pub(crate) fn top_area(&self) -> &str {
        self.name.split_once('/').map_or("(no area)", |it| it.0)
    }

    /// What a failure is filed under: its first requirement, or else its area.
    pub(crate) fn cause(&self) -> &str {
        self.requirements
            .first()
            .map_or(self.area(), String::as_str)
    }

    /// Such as `broken in 12 trials, such as a:run`.
    pub(crate) fn extent(&self) -> Option<String> {
        let violations = self.violations.as_ref().filter(|it| it.count > 0)?;
        Some(format!(
            "broken in {}, such as {}",
            counted(violations.count, "trial"),
            violations.example
        ))
    }

    /// The first mismatch, or the note.
    pub(crate) fn headline(&self) -> String {
        let mismatch = self
            .failure
            .as_ref()
            .and_then(|failure| failure.mismatches.first());
        match (mismatch.filter(|_| self.reading.is_none()), self.status) {
            (Some(mismatch), _) => mismatch.to_string(),
            (None, Status::Passed) if self.known => {
                "listed as a known failure, and passes".to_owned()
            }
            (None, Status::NotRun) if self.note.is_none() => "not run".to_owned(),
            (None, _) => self.note.clone().unwrap_or_default(),
        }
    }
}

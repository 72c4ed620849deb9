//! Decides the verdict. No other module does: the report formats, the command line and the `cargo
//! test` runner only display it. It is always computed from the trials, and never read from a file.

use std::fmt;

use super::outcome::{Status, TrialReport};
use super::record::{INTERRUPTED, Report};
use crate::error::{INTERRUPTED_EXIT_CODE, SETUP_EXIT_CODE};
use crate::phrase::one_line;
use crate::suite::Level;

#[derive(Debug, PartialEq)]
pub(crate) struct Verdict {
    pub(crate) label: Label,
    pub(crate) exit_code: u8,
    /// Reasons why the run fails, other than the result of a trial.
    pub(crate) problems: Vec<RunProblem>,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Label {
    Compliant,
    /// All that ran passed, and this much was left out.
    Partial(String),
    NonCompliant,
    /// No verdict, for this reason.
    Incomplete(String),
}

#[derive(Debug, PartialEq)]
pub(crate) struct RunProblem {
    /// For formats that need it to be a test.
    pub(crate) name: String,
    pub(crate) reason: String,
}

/// What one trial means for its run.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Impact {
    Passed,
    Skipped,
    NotRun,
    /// It failed or was blocked, and is listed as a known failure.
    Known,
    /// It failed or was blocked, and the spec does not demand it.
    Advisory,
    /// It failed or was blocked, and is neither a known failure nor advisory.
    Failed,
    /// It passed, and is listed as a known failure.
    Stale,
}

impl Impact {
    pub(crate) fn of(trial: &TrialReport, strict: bool) -> Self {
        match trial.status {
            Status::Passed if trial.known => Self::Stale,
            Status::Passed => Self::Passed,
            Status::Skipped => Self::Skipped,
            Status::NotRun => Self::NotRun,
            Status::Failed | Status::Blocked if trial.known => Self::Known,
            Status::Failed | Status::Blocked if is_required(trial, strict) => Self::Failed,
            Status::Failed | Status::Blocked => Self::Advisory,
        }
    }

    pub(crate) fn fails_run(self) -> bool {
        matches!(self, Self::Failed | Self::Stale)
    }

    pub(crate) fn exemption(self) -> Option<&'static str> {
        match self {
            Self::Known => Some("known failure"),
            Self::Advisory => Some("advisory"),
            _ => None,
        }
    }
}

fn is_required(trial: &TrialReport, strict: bool) -> bool {
    strict || trial.level == Level::Must
}

impl Report {
    pub(crate) fn impact(&self, trial: &TrialReport) -> Impact {
        Impact::of(trial, self.selection.strict)
    }

    /// Whether a failure of this trial, known or not, makes the executor non-compliant.
    pub(crate) fn is_required(&self, trial: &TrialReport) -> bool {
        is_required(trial, self.selection.strict)
    }
}

impl Verdict {
    pub(crate) fn of(report: &Report) -> Self {
        let unfinished = why_no_verdict(report);
        let has_required_failure = report
            .trials
            .iter()
            .any(|it| it.status.is_failure() && report.is_required(it));
        let label = match (&unfinished, left_out(report)) {
            _ if has_required_failure => Label::NonCompliant,
            (Some(reason), _) => Label::Incomplete(reason.clone()),
            (None, left_out) if left_out.is_empty() => Label::Compliant,
            (None, left_out) => Label::Partial(left_out.join("; ")),
        };
        let has_failed = report
            .trials
            .iter()
            .any(|trial| report.impact(trial).fails_run());
        let exit_code = match unfinished.as_deref() {
            Some(INTERRUPTED) => INTERRUPTED_EXIT_CODE,
            _ if has_failed || !report.unmatched_known_failures.is_empty() => 1,
            Some(_) => SETUP_EXIT_CODE,
            None => 0,
        };
        let unmatched = report
            .unmatched_known_failures
            .iter()
            .map(|entry| RunProblem {
                name: entry.clone(),
                reason: format!("the known failure {entry} matches no case"),
            });
        let unfinished = unfinished.map(|reason| RunProblem {
            name: "the run is complete".to_owned(),
            reason,
        });
        Self {
            label,
            exit_code,
            problems: unmatched.chain(unfinished).collect(),
        }
    }
}

fn why_no_verdict(report: &Report) -> Option<String> {
    let trials = || report.trials.iter().filter(|trial| !trial.is_check());
    let is_tried = |trial: &&TrialReport| trial.status != Status::Skipped;
    let shows_a_must = |trial: &TrialReport| report.is_required(trial) || trial.advice_only;
    let reason = if let Some(reason) = &report.stopped {
        reason
    } else if trials().any(|trial| trial.status == Status::NotRun) {
        "some trials did not run"
    } else if !trials().any(|trial| is_tried(&trial)) {
        match trials().any(|trial| trial.reading.is_some()) {
            true => "only open points ran",
            false => "no trial ran",
        }
    } else if !trials().filter(is_tried).any(shows_a_must)
        && trials().any(|it| it.status.is_failure())
    {
        "only advisory trials ran"
    } else {
        return None;
    };
    Some(reason.to_owned())
}

fn left_out(report: &Report) -> Vec<String> {
    let selection = &report.selection;
    let list = |title: &str, items: &[String]| {
        (!items.is_empty()).then(|| format!("{title}: {}", items.join(",")))
    };
    let mut left_out = Vec::from_iter(list("omit", &selection.omit));
    left_out.extend(
        selection
            .missing_commands
            .iter()
            .map(|name| format!("no {name} command")),
    );
    let claimed = selection.claimed.iter();
    left_out.extend(claimed.map(|it| format!("claimed: {it}, tested: {}", report.spec)));
    left_out.extend(list("unknown versions", &selection.unknown_versions));
    left_out.extend(list("only", selection.part.as_slice()));
    left_out.extend(list("filter", selection.filter.as_slice()));
    left_out.extend(list("skip", &selection.skip));
    left_out.extend(selection.among.clone());
    left_out.extend(selection.warm.then(|| "warm".to_owned()));
    left_out.extend(report.shards.iter().map(|shard| format!("shard: {shard}")));
    left_out
}

impl Label {
    pub(crate) fn word(&self) -> &'static str {
        match self {
            Self::Compliant => "compliant",
            Self::Partial(_) => "compliant-partial",
            Self::NonCompliant => "non-compliant",
            Self::Incomplete(_) => "incomplete",
        }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Partial(detail) | Self::Incomplete(detail) => {
                write!(f, "{} ({})", self.word(), one_line(detail))
            }
            _ => f.write_str(self.word()),
        }
    }
}

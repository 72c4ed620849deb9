//! The outcome of one trial.

use serde::{Deserialize, Serialize};

use crate::suite::{Level, Trial};
use crate::trial::{Judgement, Mismatch, Observation, judge};

pub(super) const KNOWN: &str = "known failure";
pub(super) const ADVISORY: &str = "advisory";

const MAX_MISMATCHES: usize = 50;
const MAX_REQUESTS: usize = 12;
const EXCERPT_CHARS: usize = 1200;

#[derive(Debug, Clone, Serialize, Deserialize)]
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
    pub(crate) duration_ms: u64,
    pub(crate) failure: Option<Failure>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Status {
    Passed,
    Failed,
    Blocked,
    Skipped,
    NotRun,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Failure {
    pub(crate) mismatches: Vec<Mismatch>,
    pub(crate) diff: String,
    pub(crate) stderr: String,
    /// What the server saw, as text.
    pub(crate) requests: Vec<String>,
    /// A command that repeats just this trial.
    pub(crate) rerun: String,
    #[serde(skip)]
    pub(crate) never_started: bool,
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
            status,
            note: None,
            known: false,
            duration_ms: 0,
            failure: None,
        }
    }

    pub(crate) fn area(&self) -> &str {
        self.name
            .rsplit_once('/')
            .map_or(&self.name, |(area, _)| area)
    }

    /// What a failure is filed under: its first requirement, or else its area.
    pub(crate) fn cause(&self) -> &str {
        self.requirements
            .first()
            .map_or(self.area(), String::as_str)
    }

    /// Why a failure of this trial does not fail the run.
    pub(crate) fn excuse(&self, strict: bool) -> Option<&'static str> {
        if self.known {
            Some(KNOWN)
        } else {
            (self.level == Level::Should && !strict).then_some(ADVISORY)
        }
    }

    pub(crate) fn is_unexpected_pass(&self) -> bool {
        self.known && self.status == Status::Passed
    }

    pub(crate) fn fails_run(&self, strict: bool) -> bool {
        self.is_unexpected_pass() || self.status.is_failure() && self.excuse(strict).is_none()
    }

    /// The first mismatch, or the note.
    pub(crate) fn headline(&self) -> String {
        match (
            self.failure
                .iter()
                .flat_map(|failure| &failure.mismatches)
                .next(),
            self.status,
        ) {
            (Some(mismatch), _) => mismatch.to_string(),
            (None, Status::NotRun) => "not run".to_owned(),
            (None, Status::Passed) if self.known => {
                "listed as a known failure, and passes".to_owned()
            }
            (None, _) => self.note.clone().unwrap_or_default(),
        }
    }
}

impl Failure {
    pub(crate) fn new(judgement: Judgement, observation: &Observation, rerun: String) -> Self {
        let arrived = &observation.traffic.requests;
        let mut requests: Vec<_> = arrived
            .iter()
            .take(MAX_REQUESTS)
            .map(|request| excerpt(&request.to_string()))
            .collect();
        if arrived.len() > MAX_REQUESTS {
            requests.push(format!("and {} more", arrived.len() - MAX_REQUESTS));
        }
        Self {
            mismatches: judgement
                .mismatches
                .into_iter()
                .take(MAX_MISMATCHES)
                .collect(),
            diff: judgement.diff,
            stderr: excerpt(
                String::from_utf8_lossy(&observation.process.stderr)
                    .replace("\r\n", "\n")
                    .trim_end(),
            ),
            requests,
            rerun,
            never_started: judge::never_started(&observation.process),
        }
    }
}

/// The start and the end of a long text; a traceback names its cause last.
fn excerpt(text: &str) -> String {
    let start = text
        .char_indices()
        .nth(EXCERPT_CHARS / 3)
        .map(|(index, _)| index);
    let end = text
        .char_indices()
        .nth_back(EXCERPT_CHARS * 2 / 3)
        .map(|(index, _)| index);
    match start.zip(end) {
        Some((start, end)) if start < end => format!("{}\n[…]\n{}", &text[..start], &text[end..]),
        _ => text.to_owned(),
    }
}

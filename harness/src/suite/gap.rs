//! Gaps, which are the places where a spec is silent or contradicts itself, and the readings
//! (interpretations) that each one allows.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::pattern::PathGlob;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Gap {
    pub(crate) id: String,
    pub(crate) topic: String,
    pub(crate) open: String,
    /// What the reference does there.
    pub(crate) reference: String,
    pub(crate) harm: Option<GapHarm>,
    /// The official vector that decides part of the question.
    pub(crate) settled_by: Option<String>,
    /// The part that the vector decides.
    pub(crate) settled: Option<String>,
    /// A regular expression. A case whose input files match it goes beyond the settled part.
    pub(crate) open_when: Option<String>,
    /// Paths in the output that the vector does not decide.
    #[serde(default)]
    pub(crate) open_at: Vec<PathGlob>,
    #[serde(default)]
    pub(crate) contradiction: bool,
    /// The title of its file.
    #[serde(skip)]
    pub(crate) chapter: String,
}

impl Gap {
    /// Describes what is open, and what a vector decides.
    pub(crate) fn description(&self) -> String {
        let settled = match (&self.settled_by, &self.settled) {
            (Some(vector), Some(part)) => {
                format!(" The vector `{vector}` settles this much: {part}")
            }
            (Some(vector), None) => format!(" The vector `{vector}` settles it."),
            (None, _) => String::new(),
        };
        format!("{}{settled}", self.open)
    }
}

/// What can differ between two executors that read a gap differently, worst first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum GapHarm {
    Verdict,
    Request,
    Data,
    Cosmetic,
}

impl GapHarm {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Verdict => "verdict",
            Self::Request => "request",
            Self::Data => "data",
            Self::Cosmetic => "cosmetic",
        }
    }

    /// Completes "The readings can change …".
    pub(crate) fn what_changes(self) -> &'static str {
        match self {
            Self::Verdict => "a probe's verdict",
            Self::Request => "the requests that a probe sends",
            Self::Data => "the data that a probe records",
            Self::Cosmetic => "only messages and presentation",
        }
    }
}

/// What makes a case record the executor's reading of a gap, in place of passing or failing.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct OpenPoint {
    pub(crate) gap: String,
    /// The first that matches is recorded.
    pub(crate) readings: Vec<Reading>,
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Reading {
    pub(crate) name: String,
    pub(crate) means: String,
    /// A pattern for what the executor prints.
    pub(crate) output: Option<Value>,
    /// A pattern for the list of requests that arrived.
    pub(crate) requests: Option<Value>,
}

impl OpenPoint {
    /// Recorded when no reading matches.
    pub(crate) const OTHER: &str = "other";

    pub(super) fn new(gap: String, readings: Vec<Reading>) -> Result<Self, String> {
        if readings.len() < 2 {
            return Err("a case with `open_point` needs at least two [[reading]] tables".into());
        }
        for (index, reading) in readings.iter().enumerate() {
            let name = &reading.name;
            if name == Self::OTHER || readings[..index].iter().any(|it| it.name == *name) {
                return Err(format!("the name `{name}` is taken; rename that reading"));
            }
            let mut patterns = reading.output.iter().chain(&reading.requests).peekable();
            if patterns.peek().is_none() {
                return Err(format!("the reading `{name}` needs `output` or `requests`"));
            }
            patterns.try_for_each(crate::pattern::check)?;
        }
        Ok(Self { gap, readings })
    }
}

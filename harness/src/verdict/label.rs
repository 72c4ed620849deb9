//! The verdict. It is worked out from the trials each time, and never read from a file.

use std::fmt;

use super::outcome::Status;
use super::record::Report;
use crate::phrase::one_line;

#[derive(Debug, PartialEq)]
pub(crate) enum Label {
    Compliant,
    /// All that ran passed, and this much was left out.
    Partial(String),
    NonCompliant,
    /// No verdict, for this reason.
    Incomplete(String),
}

impl Report {
    pub(crate) fn label(&self) -> Label {
        if self
            .trials
            .iter()
            .any(|trial| trial.status.is_failure() && self.counts(trial))
        {
            return Label::NonCompliant;
        }
        match (self.why_incomplete(), self.left_out()) {
            (Some(reason), _) => Label::Incomplete(reason),
            (None, left_out) if left_out.is_empty() => Label::Compliant,
            (None, left_out) => Label::Partial(left_out.join("; ")),
        }
    }

    pub(crate) fn why_incomplete(&self) -> Option<String> {
        let has_gap = self
            .with_status(Status::NotRun)
            .next()
            .is_some()
            .then(|| "some trials did not run".to_owned());
        let nothing_ran = || {
            self.trials
                .iter()
                .all(|trial| trial.status == Status::Skipped)
                .then(|| "no trial ran".to_owned())
        };
        self.stopped.clone().or(has_gap).or_else(nothing_ran)
    }

    fn left_out(&self) -> Vec<String> {
        let selection = &self.selection;
        let omit =
            (!selection.omit.is_empty()).then(|| format!("omit: {}", selection.omit.join(",")));
        let commands = selection
            .missing_commands
            .iter()
            .map(|name| format!("no {name} command"));
        let part = selection.part.iter().map(|part| format!("only: {part}"));
        let filter = selection
            .filter
            .iter()
            .map(|filter| format!("filter: {filter}"));
        let shards = self.shards.iter().map(|shard| format!("shard: {shard}"));
        omit.into_iter()
            .chain(commands)
            .chain(part)
            .chain(filter)
            .chain(shards)
            .collect()
    }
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

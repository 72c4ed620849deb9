//! Turns the outcomes of trials into a verdict and an exit code.

mod decision;
mod failure;
mod failure_kind;
mod known_failures;
mod merge;
mod outcome;
mod record;
mod shard;
mod symptom;

pub(crate) use decision::{Impact, Label, Verdict};
pub(crate) use failure::Failure;
pub(crate) use failure_kind::FailureKind;
pub(crate) use known_failures::{KnownFailures, Update, WRITE_VARIABLE};
pub(crate) use merge::merge;
pub(crate) use outcome::{Status, TakenReading, TrialReport};
pub(crate) use record::{INTERRUPTED, Report, Selection, Statement, gap_statements, statements};
pub(crate) use shard::{Shard, content_digest, names_digest};

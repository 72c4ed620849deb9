//! From trials' outcomes to the label and the exit code.

mod known_failures;
mod label;
mod merge;
mod outcome;
mod record;
mod shard;

pub(crate) use known_failures::KnownFailures;
pub(crate) use label::Label;
pub(crate) use merge::merge;
pub(crate) use outcome::{Failure, Status, TrialReport};
pub(crate) use record::{Report, Selection, Statement, statements};
pub(crate) use shard::{Shard, digest};

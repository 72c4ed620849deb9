//! One trial: stage it, invoke the executor, and judge what was seen.

pub(crate) mod judge;
mod stage;

pub(crate) use judge::{Judgement, Mismatch, Observation, Subject};
pub(crate) use stage::{Stage, Staged, files_left};

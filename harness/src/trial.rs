//! One trial: stage it, invoke the executor, and judge what was seen.

pub(crate) mod checks;
mod environment;
pub(crate) mod judge;
mod mismatch;
mod observation;
mod rig;
mod roots;
mod stage;

pub(crate) use judge::Judgement;
pub(crate) use mismatch::{Mismatch, Subject};
pub(crate) use observation::Observation;
pub(crate) use rig::{Core, Rig};
pub(crate) use stage::Staged;

//! One trial: prepare its files and mock server, invoke the executor, and judge what was seen.

pub(crate) mod checks;
mod disturbance;
mod driver;
mod environment;
mod folders;
pub(crate) mod judge;
mod mismatch;
mod observation;
mod request_patterns;
mod workspace;

pub(crate) use driver::{CpuPermit, Driver, Start};
pub(crate) use judge::Judgement;
pub(crate) use mismatch::{Mismatch, Subject};
pub(crate) use observation::Observation;
pub(crate) use request_patterns::request_patterns;
pub(crate) use workspace::Prepared;

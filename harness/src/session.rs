//! Runs a set of trials: their settings, selection and scheduling.

mod findings;
mod history;
mod known_failures;
mod run;
mod runner;
pub(crate) mod runtime;
mod schedule;
mod select;
mod settings;
mod setup;

pub(crate) use history::{History, StatusChanges};
pub(crate) use run::Run;
pub(crate) use schedule::{Progress, Schedule};
pub(crate) use select::{Filter, skip_reason};
pub(crate) use settings::Settings;
pub(crate) use setup::describe_setup;

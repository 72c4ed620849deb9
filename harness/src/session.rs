//! Many trials: settings, selection and scheduling.

mod run;
mod runner;
pub(crate) mod schedule;
mod select;
mod settings;

pub(crate) use run::Run;
pub(crate) use runner::Runner;
pub(crate) use schedule::Schedule;
pub(crate) use select::{Filter, skip_reason};
pub(crate) use settings::Settings;

//! Notices when the machine, and not the executor, may be the reason for a trial's result.
//!
//! After a pause or a change of the clock, the trial is run again, unless the executor crashed.
//! A lack of resources or a change to the executor's files ends the run without a verdict.

mod monitor;
mod resources;

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::judge;
use super::observation::Observation;
use super::workspace::Workspace;
use crate::error::{At, Result, SetupError};
use crate::executor::{Ending, ExecutorFiles};
use crate::suite::Trial;
use monitor::{Monitor, Reading, SystemClock};
use resources::Resources;

/// The test certificates are valid from a day before the run until over 800 days after it.
const CERTIFICATE_HOURS: std::ops::Range<i64> = -23..800 * 24;
/// A shorter pause is no worse than a busy machine, for which timed cases have a second try.
const NEGLIGIBLE_PAUSE: Duration = Duration::from_millis(700);

/// A reason to run a trial again.
#[derive(Debug)]
pub(super) enum Disturbance {
    /// Times measured in the trial cannot be trusted, for this reason.
    LostTime(&'static str),
    /// The executor printed this line about a full disk, but the kit sees no sign of one.
    ReportedFullDisk(String),
}

pub(super) struct Detector {
    monitor: Monitor,
    resources: Resources,
    pub(super) executor_files: ExecutorFiles,
    shared_files: Vec<(PathBuf, u64)>,
}

impl Detector {
    pub(super) fn new(executor_files: ExecutorFiles, workspace: &Workspace) -> Result<Self> {
        let folders = &workspace.folders;
        let folders = [folders.root()].into_iter().chain(folders.in_project());
        let folders: Vec<_> = folders.map(Path::to_owned).collect();
        Ok(Self {
            monitor: Monitor::start(SystemClock, folders.clone()).at("cannot start a thread")?,
            resources: Resources::new(folders),
            executor_files,
            shared_files: workspace.shared_files.clone(),
        })
    }

    /// Take one before each trial, for [`Self::assess`].
    pub(super) fn reading(&self) -> Reading {
        self.monitor.reading()
    }

    /// Says whether to run a trial again. An error means that no verdict is possible.
    pub(super) fn assess(
        &self,
        before: &Reading,
        trial: &Trial,
        observation: &Observation,
    ) -> Result<Option<Disturbance>> {
        let now = self.monitor.reading();
        let has_failed = || !passes(trial, observation);
        let lasting = (now.folder_filled_since(before))
            .map(resources::disk_is_full)
            .or_else(|| self.resources.disk_problem(observation))
            .or_else(|| {
                self.resources
                    .limit_reached(observation)
                    .filter(|_| has_failed())
            })
            .or_else(|| certificates_out_of_date(&now).filter(|_| has_failed()));
        if let Some(cause) = lasting {
            return Err(no_verdict(cause));
        }
        if let Some(line) = resources::reported_full_disk(observation).filter(|_| has_failed()) {
            return Ok(Some(Disturbance::ReportedFullDisk(line)));
        }
        let negligible_pause = match observation.process.ending {
            // A long wait sees many hiccups, which do not explain a hang.
            Ending::TimedOut(limit) => limit / 10,
            _ if trial.operation().server => NEGLIGIBLE_PAUSE,
            _ => Duration::MAX,
        };
        let cause = now.time_lost_since(before, negligible_pause);
        let cause = cause.filter(|_| !has_crashed(trial, observation));
        Ok(cause.map(Disturbance::LostTime))
    }

    /// Fails if a file of the executor or of the kit is no longer as it was at the start. Even a
    /// pass then proves nothing, since no single build may pass every trial.
    pub(super) fn check_files(&self) -> Result<()> {
        if let Some(change) = self.executor_files.first_change() {
            return Err(no_verdict(format!(
                "{change} during the run. Run again once the executor is built"
            )));
        }
        let is_damaged =
            |(path, length): &&(PathBuf, u64)| !path.metadata().is_ok_and(|it| it.len() == *length);
        match self.shared_files.iter().find(is_damaged) {
            Some((path, _)) => Err(no_verdict(format!(
                "the kit's temporary file {} was deleted or changed during the run",
                path.display()
            ))),
            None => Ok(()),
        }
    }
}

pub(super) fn passes(trial: &Trial, observation: &Observation) -> bool {
    !trial.is_draft() && judge::judge(trial, observation).is_ok_and(|it| it.mismatches.is_empty())
}

/// Whether it ended abnormally by its own doing, and not because the kit stopped it.
fn has_crashed(trial: &Trial, observation: &Observation) -> bool {
    let answer = judge::answer(&observation.process).ok();
    !matches!(observation.process.ending, Ending::TimedOut(_))
        && judge::abnormal_end(trial, observation, answer.as_ref()).is_some()
}

fn certificates_out_of_date(now: &Reading) -> Option<String> {
    let hours = now.clock_shift_ms / 3_600_000;
    (!CERTIFICATE_HOURS.contains(&hours)).then(|| {
        format!(
            "the clock moved by {hours} hours during the run, so the test certificates are not valid"
        )
    })
}

pub(super) fn no_verdict(cause: impl Display) -> SetupError {
    SetupError::at("no verdict", cause)
}

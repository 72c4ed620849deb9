//! Runs trials on an executor, and distinguishes an executor that cannot start from one that fails.

mod invoke;
mod warm;

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use lace_mock_server::DESCRIPTORS_PER_SERVER;
use tokio::sync::{OnceCell, OwnedSemaphorePermit, Semaphore, watch};

use super::disturbance::Detector;
use super::judge::{self, Judgement};
use super::observation::Observation;
use super::workspace::{Prepared, Workspace};
use crate::error::Result;
use crate::executor::{Executor, ExecutorFiles, FIRST_START_LIMIT};
use crate::platform;
use crate::suite::{Suite, Trial};
use warm::Warm;

const WANTED_OPEN_FILES: u64 = 8192;
const RESERVED_OPEN_FILES: u64 = 32;
/// Beside its server's: pipes, the process's handle, and files being written.
const DESCRIPTORS_PER_TRIAL: u64 = 8;

/// A share of the processor, which a trial gives up early when all that is left is waiting.
pub(crate) type CpuPermit = Option<OwnedSemaphorePermit>;

/// What kind of process a trial gets.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Start {
    /// A warm host, if the run has one that suits the trial.
    PreferWarm,
    Cold,
}

pub(crate) struct Driver {
    pub(crate) executor: Executor,
    suite: Arc<Suite>,
    /// Before the workspace, so that hosts end before their folders go.
    warm: Option<Warm>,
    workspace: Workspace,
    detector: Detector,
    /// Ordinary trials, to try on an executor that has so far done nothing but fail.
    pub(crate) controls: Vec<Arc<Trial>>,
    controls_tried: OnceCell<()>,
    has_started: AtomicBool,
    has_answered: AtomicBool,
    /// Keeps the running trials within the limit on open files.
    room: Semaphore,
    stopped: watch::Sender<Option<&'static str>>,
}

impl Driver {
    pub(crate) fn new(
        executor: Executor,
        suite: &Arc<Suite>,
        certs_dir: Option<&Path>,
    ) -> Result<Self> {
        let spare = platform::allow_open_files(WANTED_OPEN_FILES)
            .min(WANTED_OPEN_FILES)
            .saturating_sub(RESERVED_OPEN_FILES);
        let room = (spare / (DESCRIPTORS_PER_SERVER + DESCRIPTORS_PER_TRIAL)).max(1);
        let workspace = Workspace::new(suite, &executor, certs_dir)?;
        // A launcher's first start may build the files, so they are noted after it.
        let files = match executor.launch.is_slow_at_first {
            true => ExecutorFiles::default(),
            false => ExecutorFiles::of(&executor),
        };
        Ok(Self {
            detector: Detector::new(files, &workspace)?,
            workspace,
            warm: None,
            executor,
            suite: suite.clone(),
            controls: Vec::new(),
            controls_tried: OnceCell::new(),
            has_started: AtomicBool::new(false),
            has_answered: AtomicBool::new(false),
            room: Semaphore::new(room as usize),
            stopped: watch::Sender::new(None),
        })
    }

    pub(crate) fn needs_first_start(&self) -> bool {
        self.executor.launch.is_slow_at_first
            || self.executor.needs_its_mark() && self.suite.version_mark().is_some()
    }

    /// Starts the executor once before any trial, because a launcher may have to build it. Its
    /// answer also decides which of the versions that it claims it is tested against.
    pub(crate) async fn first_start(&mut self) -> Result<()> {
        if !self.needs_first_start() {
            return Ok(());
        }
        let mark = self.suite.version_mark();
        let probe = Trial::probe(
            &self.suite,
            mark.as_ref().map_or(0, |mark| mark.operation_index),
        );
        let limit = match self.executor.launch.is_slow_at_first {
            true => FIRST_START_LIMIT,
            false => self.executor.timeout,
        };
        let observation = self
            .observe_undisturbed(&probe, Start::Cold, limit, None)
            .await?;
        if self.executor.launch.is_slow_at_first {
            self.detector.executor_files = ExecutorFiles::of(&self.executor);
        }
        let answer = judge::answer(&observation.process).unwrap_or_default();
        let found = mark.and_then(|mark| mark.place.find(&answer).pop());
        if let Some((place, said)) = found {
            let said = said
                .as_str()
                .map_or_else(|| said.to_string(), str::to_owned);
            let place = place.to_string();
            self.executor
                .note_mark(&self.suite, place.trim_start_matches('.'), &said);
        }
        Ok(())
    }

    pub(crate) async fn prepare(&self, trial: &Trial) -> Result<Prepared> {
        let folders = self.workspace.new_folders(trial)?;
        self.workspace.prepare(trial, &self.executor, folders).await
    }

    /// Fails on a problem with the set-up, an executor that cannot start included. The caller must
    /// confirm a warm failure, as [`Self::observe`] does.
    pub(crate) async fn observe_from(
        &self,
        start: Start,
        trial: &Trial,
        cpu: CpuPermit,
    ) -> Result<Observation> {
        let observation = self
            .observe_undisturbed(trial, start, self.executor.timeout, cpu)
            .await?;
        if observation.failed_without_output() && !self.has_answered.load(Ordering::Relaxed) {
            self.controls_tried
                .get_or_try_init(|| self.try_controls())
                .await?;
            if !self.has_started.load(Ordering::Relaxed) && self.stop_reason().is_none() {
                return Err(self.executor.does_not_start(&observation.stderr()));
            }
        }
        Ok(observation)
    }

    pub(crate) fn judge(&self, trial: &Trial, observation: &Observation) -> Result<Judgement> {
        let mut judgement = judge::judge(trial, observation)?;
        if judgement.mismatches.is_empty()
            && judgement.output.is_none()
            && !self.has_answered.load(Ordering::Relaxed)
        {
            judgement.fail_blanket_refusal();
        }
        Ok(judgement)
    }

    async fn try_controls(&self) -> Result<()> {
        let probe = Trial::probe(&self.suite, 0);
        for control in [&probe]
            .into_iter()
            .chain(self.controls.iter().map(Arc::as_ref))
        {
            if self
                .observe_undisturbed(control, Start::Cold, self.executor.timeout, None)
                .await?
                .has_output()
            {
                break;
            }
        }
        Ok(())
    }

    /// Ends the running trials.
    pub(crate) fn stop(&self, reason: &'static str) {
        self.stopped
            .send_modify(|stopped| *stopped = stopped.or(Some(reason)));
    }

    pub(crate) fn stop_reason(&self) -> Option<&'static str> {
        *self.stopped.borrow()
    }

    async fn stopped(&self) {
        let _ = self.stopped.subscribe().wait_for(Option::is_some).await;
    }
}

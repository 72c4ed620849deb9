//! Runs trials on an executor, and tells one that cannot start from one that fails.

mod warm;

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant, SystemTime};

use lace_mock_server::DESCRIPTORS_PER_SERVER;
use tokio::sync::{OnceCell, OwnedSemaphorePermit, Semaphore, watch};

use super::judge::{self, Judgement};
use super::observation::Observation;
use super::workspace::{Prepared, Workspace, files_left};
use crate::error::{At, Result, SetupError};
use crate::executor::{Ending, Executor, FIRST_START_LIMIT, Lease, Outcome};
use crate::files::write_file;
use crate::platform;
use crate::suite::{Suite, Trial};
use warm::Warm;

const MAX_CLOCK_DRIFT: Duration = Duration::from_millis(10);
const WANTED_OPEN_FILES: u64 = 8192;
const RESERVED_OPEN_FILES: u64 = 32;
/// Beside its server's: pipes, the process's handle, and files being written.
const DESCRIPTORS_PER_TRIAL: u64 = 8;

/// A share of the processor, which a trial gives up early when all that is left is waiting.
pub(crate) type CpuPermit = Option<OwnedSemaphorePermit>;

pub(crate) struct Driver {
    pub(crate) executor: Executor,
    suite: Arc<Suite>,
    /// Before the workspace, so that hosts end before their folders go.
    warm: Option<Warm>,
    workspace: Workspace,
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
        Ok(Self {
            workspace: Workspace::new(suite, &executor, certs_dir)?,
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

    /// Starts the executor once before any trial: a launcher may have to build it, and its
    /// answer settles which of the versions that it claims it is judged by.
    pub(crate) async fn introduce(&mut self) -> Result<()> {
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
        let answer = judge::answer(&self.observe_on(None, &probe, limit, None).await?.process)
            .unwrap_or_default();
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

    /// Fails on a problem with the set-up, an executor that cannot start included.
    pub(crate) async fn observe(&self, trial: &Trial, cpu: CpuPermit) -> Result<Observation> {
        let observation = self
            .observe_within(trial, self.executor.timeout, cpu)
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
            judgement.discredit_refusal();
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
                .observe_within(control, self.executor.timeout, None)
                .await?
                .has_output()
            {
                break;
            }
        }
        Ok(())
    }

    async fn observe_within(
        &self,
        trial: &Trial,
        limit: Duration,
        cpu: CpuPermit,
    ) -> Result<Observation> {
        self.observe_on(self.lease(trial).await?, trial, limit, cpu)
            .await
    }

    async fn observe_on(
        &self,
        mut lease: Option<Lease<'_>>,
        trial: &Trial,
        limit: Duration,
        mut cpu: CpuPermit,
    ) -> Result<Observation> {
        let _room = self.room.acquire().await.at("a trial")?;
        let mut prepared = match &lease {
            Some(lease) => self.prepare_in(lease, trial).await?,
            None => self.prepare(trial).await?,
        };
        // Starting up is what costs; from its first request on, a timed case mostly waits.
        let step_aside = async {
            if let Some(server) = prepared.server.as_ref().filter(|_| trial.case.timed) {
                server.first_arrival().await;
                cpu.take();
            }
            std::future::pending().await
        };
        let prepared_at = Instant::now();
        let Ran {
            process,
            lifetime,
            started,
        } = tokio::select! {
            ran = self.run_in_a_row(lease.as_mut(), trial, &prepared, limit) => ran?,
            never = step_aside => never,
        };
        drop(cpu);
        let traffic = match prepared.server.take() {
            Some(server) => server.finish().await,
            None => Default::default(),
        };
        if let Some(trouble) = &traffic.trouble {
            return Err(SetupError::at(
                format!("the mock server of {}", trial.name),
                trouble,
            ));
        }
        let observation = Observation {
            has_read_script: prepared.has_script_been_read(),
            files: files_left(prepared.scratch.path(), trial),
            placeholders: prepared.placeholders,
            process,
            traffic,
            lifetime,
            earlier_time: started - prepared_at,
        };
        self.has_started
            .fetch_or(observation.shows_a_start(), Ordering::Relaxed);
        self.has_answered
            .fetch_or(observation.has_output(), Ordering::Relaxed);
        Ok(observation)
    }

    /// The last run that the case asks for, or an earlier one that broke down.
    async fn run_in_a_row(
        &self,
        mut lease: Option<&mut Lease<'_>>,
        trial: &Trial,
        prepared: &Prepared,
        limit: Duration,
    ) -> Result<Ran> {
        let inputs = &trial.case.inputs;
        for _ in 0..inputs.earlier_runs {
            let ran = self.run(lease.as_deref_mut(), prepared, limit).await?;
            let has_exited = matches!(ran.process.ending, Ending::Exited(code) if trial.suite.exit_codes.contains(&code));
            if !has_exited || judge::answer(&ran.process).is_err() {
                return Ok(ran);
            }
            if let Some(input) = inputs
                .feeds
                .as_ref()
                .and_then(|name| trial.suite.inputs.get(name))
            {
                write_file(
                    &prepared.scratch.path().join(&input.file),
                    &ran.process.stdout,
                )?;
            }
        }
        self.run(lease, prepared, limit).await
    }

    async fn run(
        &self,
        mut lease: Option<&mut Lease<'_>>,
        prepared: &Prepared,
        limit: Duration,
    ) -> Result<Ran> {
        let invocation = &prepared.invocation;
        if let Some(lease) = &mut lease {
            lease.prepare(invocation, limit, self.stopped()).await;
        }
        let (started, stopwatch) = (SystemTime::now(), Instant::now());
        let outcome = match lease {
            Some(lease) => lease.run(invocation, limit, self.stopped()).await,
            None => invocation.run(limit, self.stopped()).await,
        };
        let outcome = outcome.map_err(|cause| {
            let program = invocation.words.first().map_or("", String::as_str);
            SetupError::at(
                &self.executor.defined_in,
                format!("cannot start `{program}`: {cause}"),
            )
        })?;
        let ended = SystemTime::now();
        let is_steady = ended
            .duration_since(started)
            .is_ok_and(|it| it.abs_diff(stopwatch.elapsed()) < MAX_CLOCK_DRIFT);
        Ok(Ran {
            process: outcome,
            lifetime: is_steady.then_some((started, ended)),
            started: stopwatch,
        })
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

    /// For a process that is about to exit without dropping the driver.
    pub(crate) fn remove_folders(&self) {
        self.warm.iter().for_each(Warm::end);
        self.workspace.remove();
    }
}

struct Ran {
    process: Outcome,
    lifetime: Option<(SystemTime, SystemTime)>,
    started: Instant,
}

//! Takes one trial through stage, invoke and judge. Both the command line and `cargo test` use it.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::time::Instant;

use tokio::sync::{OnceCell, OwnedSemaphorePermit, RwLock, watch};

use super::select::skip_reason;
use super::settings::Settings;
use crate::error::{Result, SetupError};
use crate::executor::{Ending, Executor};
use crate::suite::{Catalog, Library, Trial};
use crate::trial::{Observation, Stage, Staged, files_left, judge};
use crate::verdict::{Failure, KnownFailures, Status, TrialReport};

/// A share of the processor, which a trial gives up early when all that is left is waiting.
pub(crate) type Core = Option<OwnedSemaphorePermit>;

pub(crate) struct Runner {
    pub(crate) executor: Executor,
    pub(crate) known_failures: KnownFailures,
    pub(crate) stage: Stage,
    pub(crate) strict: bool,
    rerun: Vec<String>,
    prerequisites: BTreeMap<String, Vec<Arc<Trial>>>,
    /// A prerequisite runs once, for whichever trial needs it first.
    shared: HashMap<String, OnceCell<TrialReport>>,
    /// Running trials share it. Taking it whole waits until nothing else runs.
    machine: RwLock<()>,
    stopped: watch::Sender<Option<&'static str>>,
}

impl Runner {
    pub(crate) fn new(settings: &Settings, library: &Library, catalog: &Catalog) -> Result<Self> {
        let suite = &library.suite;
        let read_known = |path| KnownFailures::read(path, library.part.as_deref());
        Ok(Self {
            executor: Executor::resolve(&settings.executor, &settings.overrides, suite)?,
            known_failures: settings
                .known_failures
                .as_deref()
                .map(read_known)
                .transpose()?
                .unwrap_or_default(),
            stage: Stage::new(suite, settings.certs_dir.as_deref())?,
            strict: settings.strict,
            rerun: settings.rerun.clone(),
            prerequisites: catalog.prerequisites.clone(),
            shared: catalog
                .prerequisites
                .values()
                .flatten()
                .map(|trial| (trial.name.clone(), OnceCell::new()))
                .collect(),
            machine: RwLock::new(()),
            stopped: watch::Sender::new(None),
        })
    }

    pub(crate) async fn report_on(&self, trial: &Trial, core: Core) -> Result<TrialReport> {
        let mut stopped = self.stopped.subscribe();
        tokio::select! {
            biased;
            _ = stopped.wait_for(Option::is_some) => Ok(TrialReport::new(trial, Status::NotRun)),
            report = self.settle_once(trial, core) => report,
        }
    }

    /// Ends the running trials, and has every later one reported as not run.
    pub(crate) fn stop(&self, reason: &'static str) {
        self.stopped
            .send_modify(|stopped| *stopped = stopped.or(Some(reason)));
    }

    pub(crate) fn stop_reason(&self) -> Option<&'static str> {
        *self.stopped.borrow()
    }

    pub(crate) async fn wait_until_idle(&self) {
        drop(self.machine.write().await);
    }

    async fn settle_once(&self, trial: &Trial, core: Core) -> Result<TrialReport> {
        match self.shared.get(&trial.name) {
            Some(cell) => cell
                .get_or_try_init(|| self.settle(trial, core))
                .await
                .cloned(),
            None => self.settle(trial, core).await,
        }
    }

    async fn settle(&self, trial: &Trial, core: Core) -> Result<TrialReport> {
        if let Some(reason) = skip_reason(trial, &self.executor) {
            return Ok(TrialReport {
                note: Some(reason),
                ..TrialReport::new(trial, Status::Skipped)
            });
        }
        if trial.is_draft() {
            let cause = format!(
                "{} is empty; fill it in, or record it with `bless`",
                trial.operation().expected
            );
            return Err(SetupError::at(&trial.case.defined_in, cause));
        }
        let known = self.known_failures.lists(&trial.name);
        let prerequisite = trial
            .case
            .prerequisite
            .as_ref()
            .and_then(|name| self.prerequisites.get(name));
        for needed in prerequisite.map(Vec::as_slice).unwrap_or_default() {
            let needed = Box::pin(self.settle_once(needed, None)).await?;
            if needed.status.is_failure() {
                let note = needed
                    .note
                    .filter(|_| needed.status == Status::Blocked)
                    .or(Some(format!("blocked by {}", needed.name)));
                return Ok(TrialReport {
                    note,
                    known: known || needed.known,
                    ..TrialReport::new(trial, Status::Blocked)
                });
            }
        }

        let (mut report, may_be_starved) = {
            let _beside_others = self.machine.read().await;
            self.attempt(trial, core).await?
        };
        if may_be_starved {
            let _alone = self.machine.write().await;
            report = self.attempt(trial, None).await?.0;
            report.note = (report.status == Status::Passed)
                .then(|| "passed on a second try, with nothing else running".to_owned());
        }
        Ok(TrialReport { known, ..report })
    }

    /// Also says whether a failure could be the machine's doing and not the executor's.
    async fn attempt(&self, trial: &Trial, core: Core) -> Result<(TrialReport, bool)> {
        let started = Instant::now();
        let observation = self.observe(trial, core).await?;
        let judgement = judge::judge(trial, &observation)?;
        let mut report = TrialReport::new(trial, Status::Passed);
        if !judgement.mismatches.is_empty() {
            let rerun = shell_words::join(self.rerun.iter().chain([&trial.name]));
            report.status = Status::Failed;
            report.failure = Some(Failure::new(judgement, &observation, rerun));
        }
        report.duration_ms = started.elapsed().as_millis().try_into().unwrap_or(u64::MAX);
        let may_be_starved = report.failure.is_some()
            && trial.case.timed
            && matches!(observation.process.ending, Ending::Exited(_));
        Ok((report, may_be_starved))
    }

    pub(crate) async fn observe(&self, trial: &Trial, mut core: Core) -> Result<Observation> {
        let Staged {
            invocation,
            server,
            placeholders,
            scratch,
        } = self.stage.prepare(trial, &self.executor).await?;
        // Starting up is what costs; from its first request on, a timed case mostly waits.
        let step_aside = async {
            if let Some(server) = server.as_ref().filter(|_| trial.case.timed) {
                server.first_arrival().await;
                core.take();
            }
            std::future::pending().await
        };
        let process = tokio::select! {
            process = invocation.run(self.executor.timeout) => process,
            never = step_aside => never,
        };
        let process = process.map_err(|cause| {
            let program = invocation.words.first().map_or("", String::as_str);
            SetupError::at(
                &self.executor.defined_in,
                format!("cannot start `{program}`: {cause}"),
            )
        })?;
        drop(core);
        let traffic = match server {
            Some(server) => server.finish().await,
            None => Default::default(),
        };
        Ok(Observation {
            process,
            traffic,
            files: files_left(scratch.path(), trial),
            placeholders,
        })
    }
}

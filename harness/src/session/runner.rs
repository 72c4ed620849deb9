//! Decides one trial's result: whether it applies, what it waits for, and how it comes out.

mod tries;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use tokio::sync::{OnceCell, RwLock};

use super::findings::Findings;
use super::select::{awaiting, skip_reason};
use super::settings::Settings;
use crate::error::{Result, SetupError};
use crate::executor::Ending;
use crate::phrase::clipped;
use crate::platform::shell_line;
use crate::suite::{Catalog, Check, Library, Trial};
use crate::trial::{CpuPermit, Driver, Judgement, Start, judge};
use crate::verdict::{Failure, KnownFailures, Status, TrialReport};
pub(super) use tries::FirstTry;
use tries::{Attempt, Confirmed};

const MAX_CONTROLS: usize = 3;
const MAX_KEPT_STDERR_CHARS: usize = 20_000;

pub(crate) struct Runner {
    pub(crate) driver: Driver,
    pub(crate) known_failures: KnownFailures,
    pub(crate) strict: bool,
    findings: Findings,
    confirmed: Confirmed,
    /// The trials whose warm failure was accepted without a cold run.
    unconfirmed: Mutex<HashSet<String>>,
    rerun: Vec<String>,
    name_prefix: String,
    prerequisites: BTreeMap<String, Vec<Arc<Trial>>>,
    newer: NewerSpec,
    /// A prerequisite runs once, for whichever trial needs it first.
    shared: HashMap<String, OnceCell<TrialReport>>,
    /// Running trials share it. Taking it whole waits until nothing else runs.
    machine: RwLock<()>,
}

/// What changes in a run that has the vectors of a later spec.
#[derive(Default)]
pub(super) struct NewerSpec {
    /// The cases whose official vector has changed, each with the reason.
    pub(super) outdated: HashMap<String, String>,
    /// The vectors that the reference is not expected to pass yet.
    pub(super) awaited: HashSet<String>,
}

impl Runner {
    pub(super) fn new(
        mut driver: Driver,
        settings: &Settings,
        library: &Library,
        catalog: &Catalog,
        newer: NewerSpec,
    ) -> Result<Self> {
        let is_ordinary = |it: &&Arc<Trial>| {
            !it.case.checks.stderr_refusal && skip_reason(it, &driver.executor).is_none()
        };
        driver.controls = catalog
            .trials
            .iter()
            .filter(is_ordinary)
            .take(MAX_CONTROLS)
            .cloned()
            .collect();
        let prerequisites = catalog.prerequisites.values().flatten();
        Ok(Self {
            newer,
            findings: Findings::new(library, &driver.executor)?,
            driver,
            known_failures: settings
                .known_failures
                .as_deref()
                .map(KnownFailures::read)
                .transpose()?
                .unwrap_or_default(),
            strict: settings.strict,
            confirmed: Confirmed::default(),
            unconfirmed: Mutex::default(),
            rerun: settings.rerun.clone(),
            name_prefix: settings.name_prefix.clone(),
            prerequisites: catalog.prerequisites.clone(),
            shared: prerequisites
                .map(|trial| (trial.name.clone(), OnceCell::new()))
                .collect(),
            machine: RwLock::new(()),
        })
    }

    pub(crate) async fn report_on(&self, trial: &Trial, core: CpuPermit) -> Result<TrialReport> {
        match self.shared.get(&trial.name) {
            Some(cell) => cell
                .get_or_try_init(|| self.run_to_result(trial, core))
                .await
                .cloned(),
            None => self.run_to_result(trial, core).await,
        }
    }

    /// Keeps the failure of each prerequisite that blocks a trial and is not among them.
    pub(super) fn attach_blockers(&self, trials: &mut [TrialReport]) {
        let mut shown: HashSet<_> = trials.iter().map(|it| it.name.clone()).collect();
        for trial in trials {
            if let Some(root) = &trial.blocked_by
                && shown.insert(root.clone())
            {
                let report = self.shared.get(root).and_then(OnceCell::get);
                trial.blocker = report.cloned().map(Box::new);
            }
        }
    }

    pub(crate) fn applicable_checks(&self) -> &[Check] {
        &self.findings.checks
    }

    /// Each of the suite's checks that some trial has tried.
    pub(crate) fn checks(&self) -> Vec<TrialReport> {
        self.marked(self.findings.reports())
    }

    pub(crate) fn checks_broken_by(&self, trial_name: &str) -> Vec<TrialReport> {
        self.marked(self.findings.broken_by(trial_name))
    }

    fn marked(&self, mut checks: Vec<TrialReport>) -> Vec<TrialReport> {
        for check in &mut checks {
            self.known_failures.mark(check, None);
        }
        checks
    }

    /// Of the prerequisites that have run.
    pub(super) fn prerequisite_outcomes(&self) -> Vec<TrialReport> {
        let cells = self.shared.values();
        cells.filter_map(OnceCell::get).cloned().collect()
    }

    /// As [`Self::report_on`], but the caller chooses when a second try happens.
    pub(super) async fn first_try(&self, trial: &Trial, core: CpuPermit) -> Result<FirstTry> {
        match self.is_prerequisite(trial) {
            true => Ok(FirstTry::Final(self.report_on(trial, core).await?.into())),
            false => self.begin(trial, core).await,
        }
    }

    pub(super) async fn second_try(
        &self,
        trial: &Trial,
        first: Option<Failure>,
    ) -> Result<TrialReport> {
        let mut report = self.try_alone(trial, first).await?;
        self.known_failures.mark(&mut report, Some(trial));
        Ok(report)
    }

    async fn run_to_result(&self, trial: &Trial, core: CpuPermit) -> Result<TrialReport> {
        match self.begin(trial, core).await? {
            FirstTry::Final(report) => Ok(*report),
            FirstTry::NeedsSecondTry(first) => self.second_try(trial, *first).await,
        }
    }

    async fn begin(&self, trial: &Trial, core: CpuPermit) -> Result<FirstTry> {
        let mut first = match self.obstacle(trial).await? {
            Some(report) => FirstTry::Final(report.into()),
            None => self.try_once(trial, core).await?,
        };
        if let FirstTry::Final(report) = &mut first {
            self.known_failures.mark(report, Some(trial));
        }
        Ok(first)
    }

    fn is_prerequisite(&self, trial: &Trial) -> bool {
        self.shared.contains_key(&trial.name)
    }

    /// The report of a trial that is not to be run.
    async fn obstacle(&self, trial: &Trial) -> Result<Option<TrialReport>> {
        let outdated = || self.newer.outdated.get(&trial.case.name).cloned();
        if let Some(reason) = skip_reason(trial, &self.driver.executor).or_else(outdated) {
            return Ok(Some(TrialReport::noted(trial, Status::Skipped, reason)));
        }
        if trial.is_draft() {
            let cause = format!(
                "{} is empty; fill it in, or record it with `lace-conformance bless`, or under \
                 `cargo test` with LACE_CONFORMANCE_BLESS=1",
                trial.operation().expected
            );
            return Err(SetupError::at(&trial.case.defined_in, cause));
        }
        if let Some(unmet) = self.first_unmet(trial.case.given.as_ref()).await? {
            let note = format!("applies only where {} passes", unmet.name);
            return Ok(Some(TrialReport::noted(trial, Status::Skipped, note)));
        }
        let Some(unmet) = self.first_unmet(trial.case.prerequisite.as_ref()).await? else {
            return Ok(None);
        };
        let root = unmet.blocked_by.unwrap_or(unmet.name);
        if trial.case.checks.open_point.is_some() {
            let note = format!("applies only where {root} passes");
            return Ok(Some(TrialReport::noted(trial, Status::Skipped, note)));
        }
        Ok(Some(TrialReport {
            known: unmet.known,
            blocked_by: Some(root.clone()),
            ..TrialReport::noted(trial, Status::Blocked, format!("blocked by {root}"))
        }))
    }

    async fn first_unmet(&self, case: Option<&String>) -> Result<Option<TrialReport>> {
        for needed in case
            .and_then(|name| self.prerequisites.get(name))
            .map(Vec::as_slice)
            .unwrap_or_default()
        {
            let report = Box::pin(self.report_on(needed, None)).await?;
            if report.status.is_failure() && !report.passed_required_parts() {
                return Ok(Some(report));
            }
        }
        Ok(None)
    }

    async fn attempt(&self, trial: &Trial, start: Start, core: CpuPermit) -> Result<Attempt> {
        let not_run = |report| Ok(Attempt::not_run(report));
        if self.driver.stop_reason().is_some() {
            return not_run(TrialReport::new(trial, Status::NotRun));
        }
        let started = Instant::now();
        let observation = self.driver.observe_from(start, trial, core).await?;
        let name = format!("{}{}", self.name_prefix, trial.name);
        let rerun = || shell_line(self.rerun.iter().chain([&name]));
        let failure = |judgement: &Judgement| {
            Failure::new(trial, &observation, judgement, rerun())
                .with_task(trial, &self.driver.executor)
        };
        // The signal that stopped the run may have reached the executor too, and made it fail.
        let is_stopped = observation.process.ending == Ending::Stopped
            || observation.failed_without_output() && self.driver.stop_reason().is_some();
        if is_stopped {
            let report =
                TrialReport::noted(trial, Status::NotRun, "was running when the run stopped");
            return not_run(TrialReport {
                failure: Some(failure(&Judgement::default())),
                ..report
            });
        }
        let judgement = self.driver.judge(trial, &observation)?;
        let mut may_be_slowness = judgement.may_be_slowness;
        let mut report = match &trial.case.checks.open_point {
            Some(point) => {
                let reading = judge::reading(point, trial, &observation, &judgement);
                may_be_slowness = trial.case.timed && reading.is_none();
                TrialReport::of_open_point(trial, point, reading, || failure(&judgement))
            }
            None if judgement.mismatches.is_empty() => TrialReport::new(trial, Status::Passed),
            None if self.newer.awaited.contains(&trial.name) => {
                TrialReport::noted(trial, Status::Skipped, awaiting(&self.driver.executor))
            }
            None => TrialReport::failed(trial, failure(&judgement), judgement.is_advice),
        };
        let checks = match report.passed_required_parts() {
            true => self
                .findings
                .examine(trial, &observation, &judgement, rerun)?,
            false => Vec::new(),
        };
        if let (None, Some(cause)) = (&report.note, observation.repeated_because) {
            report.note = Some(format!("run again, because {cause}"));
        }
        report.stderr = clipped(&observation.stderr(), MAX_KEPT_STDERR_CHARS);
        report.duration_ms = started.elapsed().as_millis().try_into().unwrap_or(u64::MAX);
        Ok(Attempt {
            report,
            checks,
            may_be_slowness,
            is_warm: observation.is_warm,
        })
    }
}

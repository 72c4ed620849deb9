//! Settles one trial: whether it applies, what it waits for, and its tries. Both fronts use it.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;
use std::time::Instant;

use tokio::sync::{OnceCell, RwLock};

use super::findings::Findings;
use super::select::skip_reason;
use super::settings::Settings;
use crate::error::{Result, SetupError};
use crate::executor::Ending;
use crate::platform::shell_line;
use crate::suite::{Catalog, Library, Trial};
use crate::trial::{CpuPermit, Driver, Judgement, judge};
use crate::verdict::{Failure, KnownFailures, Status, TrialReport};

const MAX_CONTROLS: usize = 3;

pub(crate) struct Runner {
    pub(crate) rig: Driver,
    pub(super) known_failures: KnownFailures,
    pub(crate) strict: bool,
    findings: Findings,
    rerun: Vec<String>,
    prerequisites: BTreeMap<String, Vec<Arc<Trial>>>,
    /// The cases whose official vector a newer spec has changed, each with the reason.
    outdated: HashMap<String, String>,
    /// A prerequisite runs once, for whichever trial needs it first.
    shared: HashMap<String, OnceCell<TrialReport>>,
    /// Running trials share it. Taking it whole waits until nothing else runs.
    machine: RwLock<()>,
}

struct Attempt {
    report: TrialReport,
    may_be_slowness: bool,
}

impl Runner {
    pub(super) fn new(
        mut driver: Driver,
        settings: &Settings,
        library: &Library,
        catalog: &Catalog,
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
            outdated: match library.newer_vectors(catalog)? {
                Some(_) => library.outdated_cases(catalog)?,
                None => HashMap::new(),
            },
            findings: Findings::new(library, &driver.executor)?,
            rig: driver,
            known_failures: settings
                .known_failures
                .as_deref()
                .map(KnownFailures::read)
                .transpose()?
                .unwrap_or_default(),
            strict: settings.strict,
            rerun: settings.rerun.clone(),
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
                .get_or_try_init(|| self.settle(trial, core))
                .await
                .cloned(),
            None => self.settle(trial, core).await,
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

    pub(crate) fn has_checks(&self) -> bool {
        !self.findings.is_empty()
    }

    /// Each of the suite's checks that some trial has tried.
    pub(super) fn checks(&self) -> Vec<TrialReport> {
        let mut reports = self.findings.reports();
        for report in &mut reports {
            report.known = self
                .known_failures
                .marks(&report.name, None, report.has_held());
        }
        reports
    }

    pub(crate) async fn wait_until_idle(&self) {
        drop(self.machine.write().await);
    }

    async fn settle(&self, trial: &Trial, core: CpuPermit) -> Result<TrialReport> {
        let mut report = match self.obstacle(trial).await? {
            Some(report) => report,
            None => self.try_out(trial, core).await?,
        };
        if report.status.has_run() || report.status == Status::Blocked {
            report.known |= self.known_failures.marks(
                &trial.name,
                Some(trial),
                report.status == Status::Passed,
            );
        }
        Ok(report)
    }

    /// The report of a trial that is not to be run.
    async fn obstacle(&self, trial: &Trial) -> Result<Option<TrialReport>> {
        let outdated = || self.outdated.get(&trial.case.name).cloned();
        if let Some(reason) = skip_reason(trial, &self.rig.executor).or_else(outdated) {
            return Ok(Some(TrialReport::noted(trial, Status::Skipped, reason)));
        }
        if trial.is_draft() {
            let cause = format!(
                "{} is empty; fill it in, or record it with `bless`",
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
            if report.status.is_failure() && !report.has_held() {
                return Ok(Some(report));
            }
        }
        Ok(None)
    }

    /// A failure that a slow machine explains gets a second try, with nothing else running.
    async fn try_out(&self, trial: &Trial, core: CpuPermit) -> Result<TrialReport> {
        let first = {
            let _beside_others = self.machine.read().await;
            self.attempt(trial, core).await?
        };
        if !first.may_be_slowness {
            return Ok(first.report);
        }
        let _alone = self.machine.write().await;
        let mut second = self.attempt(trial, None).await?.report;
        if second.status == Status::Passed {
            second.note = Some("passed on a second try, with nothing else running".to_owned());
        }
        Ok(TrialReport {
            first_try: first.report.failure,
            ..second
        })
    }

    async fn attempt(&self, trial: &Trial, core: CpuPermit) -> Result<Attempt> {
        let not_run = |report| {
            Ok(Attempt {
                report,
                may_be_slowness: false,
            })
        };
        if self.rig.stop_reason().is_some() {
            return not_run(TrialReport::new(trial, Status::NotRun));
        }
        let started = Instant::now();
        let observation = self.rig.observe(trial, core).await?;
        let rerun = || shell_line(self.rerun.iter().chain([&trial.name]));
        let failure = |judgement: &Judgement| {
            Failure::new(trial, &observation, judgement, rerun())
                .with_task(trial, &self.rig.executor)
        };
        // The executor's own breakdown may be the same signal, reaching it by another way.
        let is_stopped = observation.process.ending == Ending::Stopped
            || observation.failed_without_output() && self.rig.stop_reason().is_some();
        if is_stopped {
            let report =
                TrialReport::noted(trial, Status::NotRun, "was running when the run stopped");
            return not_run(TrialReport {
                failure: Some(failure(&Judgement::default())),
                ..report
            });
        }
        let judgement = self.rig.judge(trial, &observation)?;
        let mut may_be_slowness = judgement.may_be_slowness;
        let mut report = match &trial.case.checks.open_point {
            Some(point) => {
                let reading = judge::reading(point, trial, &observation, &judgement);
                may_be_slowness = trial.case.timed && reading.is_none();
                TrialReport::of_open_point(trial, point, reading, || failure(&judgement))
            }
            None if judgement.mismatches.is_empty() => TrialReport::new(trial, Status::Passed),
            None => TrialReport::failed(trial, failure(&judgement), judgement.is_advice),
        };
        if report.has_held() {
            self.findings
                .examine(trial, &observation, &judgement, rerun)?;
        }
        report.duration_ms = started.elapsed().as_millis().try_into().unwrap_or(u64::MAX);
        Ok(Attempt {
            report,
            may_be_slowness,
        })
    }
}

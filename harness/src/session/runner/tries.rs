//! Decides how many times a trial runs. A failure in a reused (`--warm`) process is confirmed in a
//! fresh one, and a failure that a slow machine could explain gets a second try with nothing else
//! running.

use std::collections::HashSet;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Runner;
use crate::error::Result;
use crate::suite::{Level, Trial};
use crate::trial::{CpuPermit, Start};
use crate::verdict::{Failure, Status, TrialReport};

/// So many warm failures are confirmed even if their cause is known. A small run confirms them all.
const ALWAYS_CONFIRMED: usize = 10;

/// One run of a trial.
pub(super) struct Attempt {
    pub(super) report: TrialReport,
    /// How each of the suite's checks came out in it.
    pub(super) checks: Vec<TrialReport>,
    pub(super) may_be_slowness: bool,
    pub(super) is_warm: bool,
}

pub(in crate::session) enum FirstTry {
    Final(Box<TrialReport>),
    NeedsSecondTry(Box<Option<Failure>>),
}

/// What has been seen in a fresh process during a warm run.
#[derive(Default)]
pub(super) struct Confirmed(Mutex<(usize, HashSet<String>)>);

impl Confirmed {
    fn add(&self, causes: Vec<String>) {
        let (count, known) = &mut *self.lock();
        *count += 1;
        known.extend(causes);
    }

    fn covers(&self, causes: &[String]) -> bool {
        let (count, known) = &*self.lock();
        *count >= ALWAYS_CONFIRMED && causes.iter().all(|cause| known.contains(cause))
    }

    fn lock(&self) -> MutexGuard<'_, (usize, HashSet<String>)> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Attempt {
    pub(super) fn not_run(report: TrialReport) -> Self {
        Self {
            report,
            checks: Vec::new(),
            may_be_slowness: false,
            is_warm: false,
        }
    }

    fn failures(&self) -> impl Iterator<Item = (&TrialReport, &Failure)> {
        let reports = [&self.report].into_iter().chain(&self.checks);
        reports.filter_map(|report| Some((report, report.failure.as_ref()?)))
    }

    /// Where it went wrong. The values are left out, since ports and times differ in every run.
    fn wrong_places(&self) -> Vec<(&str, &str)> {
        let mut places = Vec::new();
        for (report, failure) in self.failures() {
            places.extend(
                failure
                    .mismatches
                    .iter()
                    .map(|it| (&*report.name, &*it.path)),
            );
        }
        places
    }
}

impl Runner {
    pub(super) async fn try_once(&self, trial: &Trial, cpu: CpuPermit) -> Result<FirstTry> {
        let cores = cpu.as_ref().map(|permit| permit.semaphore().clone());
        let start = match self.unconfirmed_names().contains(&trial.name) {
            true => Start::Cold,
            false => Start::PreferWarm,
        };
        let first = self.attempt_beside_others(trial, start, cpu).await?;
        if self.must_repeat_alone(&first) {
            return Ok(FirstTry::NeedsSecondTry(first.report.failure.into()));
        }
        if !first.may_be_slowness && !self.needs_confirming(trial, &first) {
            if first.is_warm && first.report.status == Status::Failed {
                self.unconfirmed_names().insert(trial.name.clone());
            }
            return Ok(FirstTry::Final(self.accept(trial, first).into()));
        }
        // Every permit may be with a trial that is waiting for this prerequisite.
        let cpu = match cores.filter(|_| !self.is_prerequisite(trial)) {
            Some(cores) => cores.acquire_owned().await.ok(),
            None => None,
        };
        let mut cold = self.attempt_beside_others(trial, Start::Cold, cpu).await?;
        if self.must_repeat_alone(&cold) {
            return Ok(FirstTry::NeedsSecondTry(cold.report.failure.into()));
        }
        self.confirmed.add(self.causes(trial, &cold));
        if cold.wrong_places() != first.wrong_places() {
            if !first.may_be_slowness {
                self.driver.note_difference(trial);
            }
            if cold.report.status == Status::Passed && first.report.status == Status::Failed {
                cold.report.note = Some("passed on a second try, in a fresh process".into());
            }
            cold.report.first_try = first.report.failure;
        }
        Ok(FirstTry::Final(self.accept(trial, cold).into()))
    }

    /// The trials that failed only in a host, if that host has since given a wrong result. Their
    /// next try is cold.
    pub(in crate::session) fn doubtful_failures(&self) -> HashSet<String> {
        match self.driver.has_warm_differed() && self.driver.stop_reason().is_none() {
            true => self.unconfirmed_names().clone(),
            false => HashSet::new(),
        }
    }

    fn unconfirmed_names(&self) -> MutexGuard<'_, HashSet<String>> {
        self.unconfirmed
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// It is cold, so it needs no confirmation.
    pub(super) async fn try_alone(
        &self,
        trial: &Trial,
        first_try: Option<Failure>,
    ) -> Result<TrialReport> {
        let _alone = self.machine.write().await;
        let mut second = self.accept(trial, self.attempt(trial, Start::Cold, None).await?);
        if second.status == Status::Passed {
            second.note = Some("passed on a second try, with nothing else running".to_owned());
        }
        Ok(TrialReport {
            first_try,
            ..second
        })
    }

    async fn attempt_beside_others(
        &self,
        trial: &Trial,
        start: Start,
        cpu: CpuPermit,
    ) -> Result<Attempt> {
        let _shared = self.machine.read().await;
        self.attempt(trial, start, cpu).await
    }

    /// Idling the machine is much of a warm run's time, so it is not done for an advisory failure.
    fn must_repeat_alone(&self, attempt: &Attempt) -> bool {
        let is_advisory = attempt.report.level == Level::Should && !self.strict;
        attempt.may_be_slowness && !(is_advisory && self.driver.is_warm())
    }

    fn accept(&self, trial: &Trial, attempt: Attempt) -> TrialReport {
        self.findings.record(trial, attempt.checks);
        attempt.report
    }

    /// A prerequisite decides for other trials too, and a host that misled once may do so again.
    fn needs_confirming(&self, trial: &Trial, attempt: &Attempt) -> bool {
        attempt.is_warm
            && attempt.failures().next().is_some()
            && (self.is_prerequisite(trial)
                || self.driver.has_warm_differed()
                || !self.confirmed.covers(&self.causes(trial, attempt)))
    }

    /// Groups failures at least as finely as a report groups them by cause, so each cause has a
    /// trial that was confirmed in a fresh process. A known failure is never grouped with one that
    /// fails the run.
    fn causes(&self, trial: &Trial, attempt: &Attempt) -> Vec<String> {
        let cause = |(report, failure): (&TrialReport, &Failure)| {
            let mut marked = report.clone();
            self.known_failures
                .mark(&mut marked, (!report.is_check()).then_some(trial));
            let paths: Vec<_> = failure.mismatches.iter().map(|it| &it.path).collect();
            let symptom = match &failure.symptom {
                Some(symptom) => symptom.clone(),
                None => format!("{} {paths:?}", report.cause()),
            };
            format!(
                "{:?} {:?} {} {symptom}",
                report.status, report.level, marked.known
            )
        };
        attempt.failures().map(cause).collect()
    }
}

//! Collects the results of the suite's checks over a run, so that a check that fails in many trials
//! is reported once.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::error::Result;
use crate::executor::Executor;
use crate::suite::{Check, Library, Trial};
use crate::trial::{Judgement, Observation, checks};
use crate::verdict::{Failure, TrialReport};

pub(super) struct Findings {
    pub(super) checks: Vec<Check>,
    gathered: Mutex<Gathered>,
}

#[derive(Default)]
struct Gathered {
    by_name: BTreeMap<String, TrialReport>,
    /// The checks that failed in each trial.
    by_trial: BTreeMap<String, Vec<TrialReport>>,
}

impl Findings {
    pub(super) fn new(library: &Library, executor: &Executor) -> Result<Self> {
        checks::verify(&library.suite)?;
        let applies = |check: &&Check| {
            let is_due = check
                .since
                .as_ref()
                .is_none_or(|since| *since <= executor.spec);
            // Loose cases borrow a suite's way of running, and ask only what they state. A declared
            // omission is the executor's own statement, so it holds there too.
            is_due
                && check
                    .if_omitted
                    .as_ref()
                    .map_or(!library.is_loose(), |it| executor.omit.contains(it))
        };
        Ok(Self {
            checks: library
                .suite
                .checks
                .iter()
                .filter(applies)
                .cloned()
                .collect(),
            gathered: Mutex::default(),
        })
    }

    /// For a trial that passed. In a failed one, a broken check mostly repeats the failure.
    pub(super) fn examine(
        &self,
        trial: &Trial,
        observation: &Observation,
        judgement: &Judgement,
        rerun: impl Fn() -> String,
    ) -> Result<Vec<TrialReport>> {
        let Some(output) = judgement
            .output
            .as_ref()
            .filter(|_| trial.case.checks.suite_checks)
        else {
            return Ok(Vec::new());
        };
        // How a start-up error is told is open, so such a case asks nothing of its form.
        let applies = |check: &&Check| {
            check.operation == trial.operation().name
                && (check.if_omitted.is_some() || !trial.case.checks.stderr_refusal)
        };
        let mut reports = Vec::new();
        for check in self.checks.iter().filter(applies) {
            let mismatches = checks::violations(check, trial, observation, output)?;
            let failure = (!mismatches.is_empty()).then(|| {
                let judgement = Judgement {
                    mismatches,
                    output: Some(output.clone()),
                    ..Judgement::default()
                };
                Failure {
                    hint: None,
                    symptom: None,
                    ..Failure::new(trial, observation, &judgement, rerun())
                }
            });
            reports.push(TrialReport::of_check(check, trial, failure));
        }
        Ok(reports)
    }

    /// Adds what [`Self::examine`] found in the try that counts.
    pub(super) fn record(&self, trial: &Trial, reports: Vec<TrialReport>) {
        let mut all = self.lock();
        for report in reports {
            if report.failure.is_some() {
                let broken = all.by_trial.entry(trial.name.clone()).or_default();
                broken.push(report.clone());
            }
            match all.by_name.get_mut(&report.name) {
                Some(earlier) => earlier.absorb(report),
                None => drop(all.by_name.insert(report.name.clone(), report)),
            }
        }
    }

    /// Each check that some trial has tried.
    pub(super) fn reports(&self) -> Vec<TrialReport> {
        self.lock().by_name.values().cloned().collect()
    }

    pub(super) fn broken_by(&self, trial_name: &str) -> Vec<TrialReport> {
        let all = self.lock();
        all.by_trial.get(trial_name).cloned().unwrap_or_default()
    }

    fn lock(&self) -> MutexGuard<'_, Gathered> {
        self.gathered.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

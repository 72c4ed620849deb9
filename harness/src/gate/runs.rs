//! Runs the changed trials: on the reference at every version that they hold for, and on each executor.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use semver::Version;
use serde::Serialize;

use super::changes::Changes;
use super::finding::{Finding, Findings, Kind, span};
use super::runner::{Candidate, TrialRunner};
use super::side::Sides;
use crate::error::Result;
use crate::executor::ExecutorSource;
use crate::suite::Trial;
use crate::verdict::{Report, Status, TrialReport};

#[derive(Default)]
pub(super) struct Runs {
    pub(super) effects: Vec<Effect>,
    /// The changed trials that apply to no executor at hand, and so show nothing.
    pub(super) untried: HashSet<String>,
    /// A coming version whose trials only a given executor passes.
    pub(super) awaited: Option<Version>,
}

/// What the change does to one executor at one version.
#[derive(Serialize)]
pub(super) struct Effect {
    pub(super) executor: String,
    pub(super) spec: String,
    pub(super) trials_run: usize,
    /// Each trial, and how it fails.
    pub(super) newly_fails: BTreeMap<String, String>,
    pub(super) newly_passes: Vec<String>,
    /// Each requirement with its text. A vector stands for the sections that it cites.
    pub(super) newly_breaks: BTreeMap<String, String>,
}

struct Tally<'a> {
    runner: &'a TrialRunner,
    sides: &'a Sides,
    trials: &'a [Arc<Trial>],
    /// For each trial or check: how the reference fails it, at each version where it does.
    failures: BTreeMap<String, BTreeMap<&'a Version, String>>,
    /// For each trial and version, a given executor that passes it.
    passed_by: HashMap<(String, String), String>,
    tried: HashSet<String>,
    effects: Vec<Effect>,
}

impl Runs {
    pub(super) fn execute(
        runner: &TrialRunner,
        sides: &Sides,
        changes: &Changes,
        findings: &mut Findings,
    ) -> Result<Self> {
        let mut tally = Tally {
            runner,
            sides,
            trials: &changes.to_run,
            failures: BTreeMap::new(),
            passed_by: HashMap::new(),
            tried: HashSet::new(),
            effects: Vec::new(),
        };
        let versions = sides.head.all_versions();
        for version in &versions {
            tally.try_reference(version)?;
        }
        for executor in runner
            .executors
            .iter()
            .filter(|_| !changes.to_run.is_empty())
        {
            tally.try_executor(executor, &versions, findings)?;
        }
        let mut runs = Self {
            awaited: tally.rule(findings),
            effects: tally.effects,
            ..Self::default()
        };
        for trial in &changes.to_run {
            if !versions.iter().any(|it| trial.case.holds_for(it)) {
                let message = "holds for no version, so it would never run";
                findings.object(Finding::new(Kind::BrokenFile, &trial.name, message));
            } else if !tally.tried.contains(&trial.name) {
                findings.note(
                    &trial.name,
                    "applies to no executor here, and was not run",
                    "",
                );
                runs.untried.insert(trial.name.clone());
            }
        }
        Ok(runs)
    }
}

impl<'a> Tally<'a> {
    fn try_reference(&mut self, version: &'a Version) -> Result<()> {
        let mut by_omission = BTreeMap::<_, Vec<_>>::new();
        for trial in self.trials.iter().filter(|it| it.case.holds_for(version)) {
            let omits = trial.case.checks.if_omitted.as_ref();
            by_omission.entry(omits).or_default().push(trial.clone());
        }
        for (omits, trials) in by_omission {
            let failures: Vec<_> = if self.runner.has_reference() {
                let candidate = Candidate {
                    omits,
                    ..Candidate::reference(version)
                };
                let report = self.run(candidate, trials)?;
                let failed = report.trials.iter().filter(|it| it.status.is_failure());
                failed.map(|it| (it.name.clone(), it.headline())).collect()
            } else {
                // With no reference, a coming version has only the given executors to vouch for it.
                let coming = trials.iter().filter(|_| self.sides.is_unreleased(version));
                coming.map(|it| (it.name.clone(), String::new())).collect()
            };
            for (name, how) in failures {
                self.failures.entry(name).or_default().insert(version, how);
            }
        }
        Ok(())
    }

    /// At its own version, and at each coming one for the trials that need it there.
    fn try_executor(
        &mut self,
        executor: &ExecutorSource,
        versions: &BTreeSet<&Version>,
        findings: &mut Findings,
    ) -> Result<()> {
        let (sides, trials) = (self.sides, self.trials);
        let of_vectors = sides.head.version.as_ref();
        let own = Candidate::new(executor, of_vectors.filter(|_| sides.is_release()));
        let own = match self.runner.is_version_asked() {
            true => Candidate::new(executor, None),
            false => own,
        };
        let report = self.compare(own, trials.to_vec(), findings)?;
        let skipped = report.with_status(Status::Skipped);
        let skipped: HashSet<_> = skipped.map(|it| &it.name).collect();
        for &version in versions {
            let needs_it = |trial: &&Arc<Trial>| {
                let failures = self.failures.get(&trial.name);
                trial.case.holds_for(version)
                    && (skipped.contains(&trial.name)
                        || failures.is_some_and(|it| it.contains_key(version)))
            };
            let coming: Vec<_> = trials.iter().filter(needs_it).cloned().collect();
            let is_other = sides.is_unreleased(version) && report.spec != version.to_string();
            if is_other && !coming.is_empty() {
                self.compare(Candidate::new(executor, Some(version)), coming, findings)?;
            }
        }
        Ok(())
    }

    fn run(&mut self, candidate: Candidate, trials: Vec<Arc<Trial>>) -> Result<Report> {
        let report = self.runner.judge(candidate, &self.sides.head, trials)?;
        let tried = report
            .trials
            .iter()
            .filter(|it| it.status != Status::Skipped);
        self.tried.extend(tried.map(|it| it.name.clone()));
        Ok(report)
    }

    /// Runs the trials, and the base's of the same names.
    fn compare(
        &mut self,
        candidate: Candidate,
        trials: Vec<Arc<Trial>>,
        findings: &mut Findings,
    ) -> Result<Report> {
        let names: HashSet<_> = trials.iter().map(|it| it.name.clone()).collect();
        let mut olds = self.sides.base.trials().to_vec();
        olds.retain(|it| names.contains(&it.name) && !it.is_draft());
        let after = self.run(candidate, trials)?;
        let mut before = Vec::new();
        if !olds.is_empty() {
            let version = Version::parse(&after.spec).ok();
            let same = Candidate::new(candidate.executor, version.as_ref());
            match self.runner.judge(same, &self.sides.base, olds) {
                Ok(report) => before = report.trials,
                Err(error) if error.is_interruption() => return Err(error),
                Err(error) => findings.note(&after.executor, "cannot be run on the base", error),
            }
        }
        for trial in after.trials.iter().filter(|it| it.status == Status::Passed) {
            let key = (trial.name.clone(), after.spec.clone());
            self.passed_by.entry(key).or_insert(after.executor.clone());
        }
        self.effects.push(Effect::of(&before, &after, self.trials));
        Ok(after)
    }

    /// Sorts the reference's failures into objections and what awaits it. Gives the version awaited.
    fn rule(&self, findings: &mut Findings) -> Option<Version> {
        let mut awaited = None;
        for (name, failures) in &self.failures {
            let witness =
                |version: &Version| self.passed_by.get(&(name.clone(), version.to_string()));
            let (coming, released): (Vec<&Version>, Vec<_>) =
                failures.keys().partition(|it| self.sides.is_unreleased(it));
            if let Some(first) = released.first() {
                let message = format!("at {}", span(&released));
                let finding = Finding::new(Kind::ReferenceFails, name, message);
                findings.object(finding.showing(&failures[first]));
            } else if let Some(version) = coming.iter().find(|it| witness(it).is_none()) {
                let message = format!("is passed by no executor at {version}");
                let finding = Finding::new(Kind::NobodyPasses, name, message);
                findings.object(finding.showing(&failures[version]));
            } else if let Some(&version) = coming.last() {
                let message = format!(
                    "is awaiting the reference at {}; it is passed by",
                    span(&coming)
                );
                let finding = Finding::new(Kind::Remark, name, message);
                findings
                    .awaiting
                    .extend(witness(version).map(|it| finding.showing(it)));
                awaited = awaited.max(Some(version.clone()));
            }
        }
        awaited
    }
}

impl Effect {
    fn of(before: &[TrialReport], after: &Report, trials: &[Arc<Trial>]) -> Self {
        let failed = before.iter().filter(|it| it.status.is_failure());
        let failed: HashSet<_> = failed.map(|it| &it.name).collect();
        let failing: Vec<_> = after
            .trials
            .iter()
            .filter(|it| it.status.is_failure() && !failed.contains(&it.name))
            .collect();
        let newly_fails: BTreeMap<_, _> = failing
            .iter()
            .map(|it| (it.name.clone(), it.headline()))
            .collect();
        // A blocked trial has not been shown to break anything of its own.
        let broken = failing.iter().filter(|it| it.status == Status::Failed);
        let vectors = trials
            .iter()
            .filter(|it| newly_fails.contains_key(&it.name));
        let with_text = |id: &String| {
            let statement = after.requirements.get(id);
            let text = statement.map(|it| format!("{}: {}", it.section, it.text));
            (id.clone(), text.unwrap_or_default())
        };
        let passing = after.with_status(Status::Passed).map(|it| &it.name);
        Self {
            executor: after.executor.clone(),
            spec: after.spec.clone(),
            trials_run: after.own_trials().filter(|it| it.status.has_run()).count(),
            newly_passes: passing.filter(|it| failed.contains(it)).cloned().collect(),
            newly_breaks: broken
                .flat_map(|it| &it.requirements)
                .chain(vectors.flat_map(|it| &it.case.citations))
                .map(with_text)
                .collect(),
            newly_fails,
        }
    }
}

//! Runs the changed trials on the reference, at every version that they apply to, and on each executor.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use semver::Version;

use super::changes::Changes;
use super::effect::Effect;
use super::finding::{Finding, Findings, Kind, span};
use super::runner::{Candidate, TrialRunner};
use super::sameness::shares_a_citation;
use super::side::Sides;
use super::version_marks::{mark_of, unmarked};
use crate::error::Result;
use crate::executor::ExecutorSource;
use crate::suite::Trial;
use crate::verdict::{Report, Status};

#[derive(Default)]
pub(super) struct Runs {
    pub(super) effects: Vec<Effect>,
    /// The changed trials that apply to no executor at hand, and so show nothing.
    pub(super) untried: HashSet<String>,
    /// The latest coming version that has a trial which the reference fails.
    pub(super) awaited: Option<Version>,
    /// The changed trials that ask for something other than what executors did before.
    pub(super) new_behaviour: HashSet<String>,
    /// The changed trials that no executor at hand passes.
    pub(super) unimplemented: HashSet<String>,
    /// Who passes each changed trial at each coming version: a given executor by its position, or
    /// `None` for the reference.
    pub(super) passes: BTreeMap<(Version, Option<usize>), BTreeSet<String>>,
}

struct Tally<'a> {
    runner: &'a TrialRunner,
    sides: &'a Sides,
    trials: &'a [Arc<Trial>],
    /// For each trial or check: how the reference fails it, at each version where it does.
    failures: BTreeMap<String, BTreeMap<&'a Version, String>>,
    /// For each trial and version, a given executor that passes it.
    passed_by: HashMap<(String, String), String>,
    passes: BTreeMap<(Version, Option<usize>), BTreeSet<String>>,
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
            passes: BTreeMap::new(),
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
            new_behaviour: tally.new_behaviour(&changes.novel)?,
            ..Self::default()
        };
        tally.sort_failures(&mut runs, findings)?;
        (runs.effects, runs.passes) = (tally.effects, tally.passes);
        for trial in &changes.to_run {
            let is_unlisted = |it: &&Version| *it > sides.head.suite.newest();
            if let Some(since) = trial.case.since.as_ref().filter(is_unlisted) {
                let message = format!(
                    "is for {since}, and runs only in the gate until `versions` in suite.toml lists that"
                );
                findings.note(&trial.name, &message, "");
            }
            if !versions.iter().any(|it| trial.case.holds_for(it)) {
                let message = "applies to no version, so it would never run";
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
            by_omission.entry(omits).or_default().push(unmarked(trial));
        }
        for (omits, trials) in by_omission {
            let failures: Vec<_> = if self.runner.has_reference() {
                let candidate = Candidate {
                    omits,
                    ..Candidate::reference(version)
                };
                let report = self.run(candidate, trials)?;
                self.note_passes(candidate, &report);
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
        let own = Candidate::new(executor, of_vectors.filter(|it| sides.is_unreleased(it)));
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
        let after = self.run(candidate, trials.clone())?;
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
        self.note_passes(candidate, &after);
        let failed: HashSet<_> = after
            .with_status(Status::Failed)
            .map(|it| &it.name)
            .collect();
        let marked = trials
            .iter()
            .filter(|it| failed.contains(&it.name) && mark_of(it).is_some());
        let marked: Vec<_> = marked.map(unmarked).collect();
        if !marked.is_empty() && candidate.version.is_some() {
            let report = self.run(candidate, marked)?;
            self.note_passes(candidate, &report);
        }
        self.effects.push(Effect::of(&before, &after, self.trials));
        Ok(after)
    }

    fn note_passes(&mut self, candidate: Candidate, report: &Report) {
        let version = Version::parse(&report.spec).ok();
        let Some(version) = version.filter(|it| self.sides.is_beyond_the_reference(it)) else {
            return;
        };
        let mut given = self.runner.executors.iter();
        let who = given.position(|it| std::ptr::eq(it, candidate.executor));
        let passes = self.passes.entry((version, who)).or_default();
        for trial in report.with_status(Status::Passed) {
            passes.insert(trial.name.clone());
            if who.is_some() {
                let key = (trial.name.clone(), report.spec.clone());
                self.passed_by.entry(key).or_insert(report.executor.clone());
            }
        }
    }

    /// The reference at the version before stands for the old behaviour. With no reference, a trial
    /// for a coming version is taken to ask for something new.
    fn new_behaviour(&self, novel: &[Arc<Trial>]) -> Result<HashSet<String>> {
        let (mut names, mut by_version) = (HashSet::new(), BTreeMap::<_, Vec<_>>::new());
        for trial in novel {
            match self
                .sides
                .version_before(trial)
                .filter(|_| self.runner.has_reference())
            {
                Some(version) => by_version.entry(version).or_default().push(trial.clone()),
                None => names.extend(
                    self.failures
                        .contains_key(&trial.name)
                        .then(|| trial.name.clone()),
                ),
            }
        }
        for (version, trials) in by_version {
            let failures =
                self.runner
                    .failures(Candidate::reference(version), &self.sides.head, &trials)?;
            names.extend(failures.into_keys());
        }
        Ok(names)
    }

    /// Sorts the reference's failures into objections and what awaits it.
    fn sort_failures(&self, runs: &mut Runs, findings: &mut Findings) -> Result<()> {
        for (name, failures) in &self.failures {
            let passed_by =
                |version: &Version| self.passed_by.get(&(name.clone(), version.to_string()));
            let (coming, released): (Vec<&Version>, Vec<_>) = failures
                .keys()
                .partition(|it| self.sides.is_beyond_the_reference(it));
            let awaiting = |rest: &str| {
                let message = format!("is awaiting the reference at {}; {rest}", span(&coming));
                Finding::new(Kind::Remark, name, message)
            };
            runs.awaited = runs.awaited.take().max(coming.last().copied().cloned());
            if let Some(first) = released.first() {
                let message = format!("at {}", span(&released));
                let finding = Finding::new(Kind::ReferenceFails, name, message);
                findings.object(finding.showing(&failures[first]));
            } else if let Some(version) = coming.iter().find(|it| passed_by(it).is_none()) {
                if self.extends_an_awaited_feature(name, version)? {
                    findings
                        .awaiting
                        .push(awaiting("no executor was given to run it on"));
                    runs.untried.insert(name.clone());
                    continue;
                }
                runs.unimplemented.insert(name.clone());
                let message = format!("is passed by no executor at {version}");
                let cases = self
                    .trials
                    .iter()
                    .filter(|it| it.name == *name)
                    .map(|it| &it.case);
                let finding =
                    Finding::new(Kind::NobodyPasses, name, message).showing(&failures[version]);
                findings.object(
                    finding.also_called(cases.flat_map(|it| it.alias.iter().chain([&it.name]))),
                );
            } else if let Some(executor) = coming.last().and_then(|it| passed_by(it)) {
                findings
                    .awaiting
                    .push(awaiting("it is passed by").showing(executor));
            }
        }
        Ok(())
    }

    /// Whether a trial is one more for a feature that the base has and the reference lacks. With an
    /// executor at hand, that executor decides.
    fn extends_an_awaited_feature(&self, name: &str, version: &Version) -> Result<bool> {
        let (base, runner) = (&self.sides.base, self.runner);
        let is_added = base.trials().iter().all(|it| it.name != name);
        let is_in_base = base.listed_versions().contains(version);
        let trial = self.trials.iter().find(|it| it.name == name);
        let Some(trial) = trial.filter(|_| is_added && is_in_base && runner.executors.is_empty())
        else {
            return Ok(false);
        };
        let mut related = base.trials().to_vec();
        related.retain(|it| it.case.holds_for(version) && shares_a_citation(it, trial));
        Ok(!runner
            .failures(Candidate::reference(version), base, &related)?
            .is_empty())
    }
}

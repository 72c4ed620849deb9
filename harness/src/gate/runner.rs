//! Runs chosen trials on the reference or on a given executor, at any version.

use std::collections::BTreeMap;
use std::sync::Arc;

use semver::Version;
use serde_json::Value;
use tokio::task::JoinSet;

use super::side::Side;
use super::version_marks::unmarked;
use crate::error::{At, Result, SetupError};
use crate::executor::{Executor, ExecutorSource, Overrides};
use crate::session::{Filter, Run, Schedule, Settings, runtime, skip_reason};
use crate::suite::{Catalog, Library, Suite, Tree, Trial};
use crate::trial::judge;
use crate::verdict::{INTERRUPTED, Report};

pub(super) struct TrialRunner {
    pub(super) executors: Vec<ExecutorSource>,
    /// The bundled suite, which lists the versions that the reference can follow.
    reference: Option<Arc<Suite>>,
    overrides: Overrides,
    schedule: Schedule,
}

/// An executor, with the version and the omission that it is judged by.
#[derive(Clone, Copy)]
pub(super) struct Candidate<'a> {
    pub(super) executor: &'a ExecutorSource,
    /// Without one, `--spec` or else its manifest decides.
    pub(super) version: Option<&'a Version>,
    pub(super) omits: Option<&'a String>,
}

impl<'a> Candidate<'a> {
    pub(super) fn new(executor: &'a ExecutorSource, version: Option<&'a Version>) -> Self {
        Self {
            executor,
            version,
            omits: None,
        }
    }

    pub(super) fn reference(version: &'a Version) -> Self {
        Self::new(&ExecutorSource::Reference, Some(version))
    }
}

impl TrialRunner {
    /// Refuses a bad `--spec` or manifest, even if no trial turns out to have changed.
    pub(super) fn new(
        head: &Side,
        executors: Vec<ExecutorSource>,
        overrides: Overrides,
        schedule: Schedule,
    ) -> Result<Self> {
        let bundled = Tree::bundled(&head.suite.name).ok();
        let runner = Self {
            executors,
            reference: bundled.as_ref().map(Suite::read).transpose()?,
            overrides,
            schedule,
        };
        let suite = knowing(head, head.all_versions())?;
        if let Some(text) = &runner.overrides.spec {
            suite.version_or_later(text).at("--spec")?;
        }
        for executor in &runner.executors {
            Executor::resolve(executor, &runner.overrides, &suite)?;
        }
        Ok(runner)
    }

    pub(super) fn has_reference(&self) -> bool {
        self.reference.is_some()
    }

    pub(super) fn newest_of_the_reference(&self) -> Option<Version> {
        self.reference.as_ref().map(|it| it.newest().clone())
    }

    pub(super) fn is_version_asked(&self) -> bool {
        self.overrides.spec.is_some()
    }

    pub(super) fn judge(
        &self,
        candidate: Candidate,
        side: &Side,
        trials: Vec<Arc<Trial>>,
    ) -> Result<Report> {
        let (settings, suite) = self.settings(candidate, side)?;
        let library = Library::open_with(&side.sources, |_| Ok(suite))?;
        let catalog = Catalog {
            trials,
            prerequisites: side.catalog.prerequisites.clone(),
            ..Catalog::default()
        };
        let run = Run::on(library, catalog, &settings, Filter::default())?;
        let report = run.execute(self.schedule, |_| {})?;
        match report.stopped.as_deref() {
            Some(INTERRUPTED) => Err(SetupError::interrupted()),
            _ => Ok(report),
        }
    }

    /// How each trial fails, whatever versions it is meant for and whatever version is printed.
    pub(super) fn failures(
        &self,
        candidate: Candidate,
        side: &Side,
        trials: &[Arc<Trial>],
    ) -> Result<BTreeMap<String, String>> {
        if trials.is_empty() {
            return Ok(BTreeMap::new());
        }
        let at_any_version = |trial| {
            let mut trial = unmarked(trial);
            let case = Arc::make_mut(&mut Arc::make_mut(&mut trial).case);
            (case.since, case.until) = (None, None);
            trial
        };
        let report = self.judge(candidate, side, trials.iter().map(at_any_version).collect())?;
        let failed = report.own_trials().filter(|it| it.status.is_failure());
        Ok(failed.map(|it| (it.name.clone(), it.headline())).collect())
    }

    /// What is printed in each trial, where that applies and is JSON.
    pub(super) fn answers(
        &self,
        candidate: Candidate,
        side: &Side,
        trials: &[Arc<Trial>],
    ) -> Result<Vec<Option<Value>>> {
        let mut answers = vec![None; trials.len()];
        if trials.is_empty() {
            return Ok(answers);
        }
        let (settings, suite) = self.settings(candidate, side)?;
        let driver = Arc::new(settings.driver(&suite)?);
        let applies = |(_, it): &(usize, Arc<Trial>)| skip_reason(it, &driver.executor).is_none();
        let mut pending = trials.iter().cloned().enumerate().filter(applies);
        runtime::run_to_the_end(async {
            let mut running = JoinSet::new();
            loop {
                while running.len() < self.schedule.working()
                    && let Some((index, trial)) = pending.next()
                {
                    let driver = driver.clone();
                    running.spawn(async move { (index, driver.observe(&trial, None).await) });
                }
                let Some(finished) = running.join_next().await else {
                    return Ok(());
                };
                let (index, observation) = finished.at("a trial")?;
                answers[index] = judge::answer(&observation?.process).ok();
            }
        })?;
        Ok(answers)
    }

    fn settings(&self, candidate: Candidate, side: &Side) -> Result<(Settings, Arc<Suite>)> {
        let mut overrides = self.overrides.clone();
        overrides.omit = candidate.omits.map(|feature| vec![feature.clone()]);
        if let Some(version) = candidate.version {
            overrides.spec = Some(version.to_string());
        }
        // At a version that it does not know, the reference follows the last one before.
        if let (ExecutorSource::Reference, Some(bundled)) = (candidate.executor, &self.reference)
            && let Some(variable) = &bundled.version_variable
        {
            let mut known = bundled.versions.iter();
            let nearest = known.rfind(|it| Some(*it) <= candidate.version);
            let nearest = nearest.unwrap_or(&bundled.versions[0]).to_string();
            overrides.env.push((variable.clone(), nearest.into()));
        }
        // A range such as `>=1.0.0` is no claim to a coming version, unless it holds no other.
        let suite = match Executor::resolve(candidate.executor, &overrides, &side.suite) {
            Ok(executor) if executor.claimed.is_none() => side.suite.clone(),
            _ => knowing(
                side,
                side.all_versions().into_iter().chain(candidate.version),
            )?,
        };
        let settings = Settings {
            sources: side.sources.clone(),
            overrides,
            ..Settings::new(candidate.executor.clone())
        };
        Ok((settings, suite))
    }
}

/// A side's suite, as if it listed these versions too.
fn knowing<'a>(side: &Side, versions: impl IntoIterator<Item = &'a Version>) -> Result<Arc<Suite>> {
    let mut suite = Suite::read(&side.home)?;
    if let Some(suite) = Arc::get_mut(&mut suite) {
        suite.versions.extend(versions.into_iter().cloned());
        suite.versions.sort();
        suite.versions.dedup();
    }
    Ok(suite)
}

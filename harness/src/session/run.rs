//! A whole run, from settings to report.

use std::path::Path;
use std::sync::Arc;

use super::runner::Runner;
use super::schedule::Schedule;
use super::select::Filter;
use super::settings::Settings;
use crate::error::Result;
use crate::files;
use crate::suite::{Catalog, Library, Trial};
use crate::verdict::{self, Report, Selection, Shard};

pub(crate) struct Run {
    library: Library,
    catalog: Catalog,
    pub(crate) runner: Arc<Runner>,
    filter: Filter,
    shard: Option<Shard>,
    /// The digest of the selection before it is sharded.
    digest: String,
    pub(crate) trials: Vec<Arc<Trial>>,
}

impl Run {
    pub(crate) fn prepare(settings: &Settings, filter: Filter) -> Result<Self> {
        let library = Library::open(&settings.sources)?;
        let catalog = library.load()?;
        let runner = Arc::new(Runner::new(settings, &library, &catalog)?);
        let trials = filter.apply(&catalog.trials)?;
        let digest = verdict::digest(trials.iter().map(|trial| trial.name.as_str()));
        Ok(Self {
            library,
            catalog,
            runner,
            filter,
            shard: None,
            digest,
            trials,
        })
    }

    /// For a known-failures file that need not exist yet.
    pub(crate) fn prepare_writing(settings: Settings, filter: Filter, file: &Path) -> Result<Self> {
        let known_failures = file.exists().then(|| file.to_owned());
        Self::prepare(
            &Settings {
                known_failures,
                ..settings
            },
            filter,
        )
    }

    pub(crate) fn sharded(mut self, shard: Option<Shard>) -> Self {
        self.trials
            .retain(|trial| shard.is_none_or(|shard| shard.holds(&trial.name)));
        Self { shard, ..self }
    }

    pub(crate) fn execute(&self, schedule: Schedule) -> Result<Report> {
        let registry = self.library.requirements()?;
        let trials = schedule.run(&self.runner, &self.trials)?;
        let (suite, executor) = (&self.library.suite, &self.runner.executor);
        let has_trials = |name: &String| {
            self.catalog
                .trials
                .iter()
                .any(|trial| trial.operation().name == *name)
        };
        let unsupported = suite
            .operations
            .iter()
            .filter(|it| !executor.supports(it))
            .map(|it| it.name.clone());
        Ok(Report {
            executor: executor.name.clone(),
            suite: suite.name.clone(),
            spec: executor.spec.to_string(),
            selection: Selection {
                strict: self.runner.strict,
                omit: executor.omit.clone(),
                filter: self.filter.text.clone(),
                part: self.library.part.clone(),
                missing_commands: unsupported.filter(has_trials).collect(),
                digest: self.digest.clone(),
            },
            shards: self.shard.into_iter().collect(),
            stopped: self.runner.stop_reason().map(str::to_owned),
            unmatched_known_failures: self.runner.known_failures.unmatched(&self.catalog.trials),
            requirements: verdict::statements(&trials, &registry),
            trials,
        })
    }

    /// Runs, brings the file up to date, and reports as a run with that file would.
    pub(crate) fn write_known_failures(&self, schedule: Schedule, file: &Path) -> Result<Report> {
        let mut report = self.execute(schedule)?;
        files::write_atomically(
            file,
            &self
                .runner
                .known_failures
                .updated(&report, &self.catalog.trials),
        )?;
        report.unmatched_known_failures.clear();
        let strict = report.selection.strict;
        for trial in &mut report.trials {
            trial.known = trial.status.is_failure() && (trial.known || trial.fails_run(strict));
        }
        Ok(report)
    }
}

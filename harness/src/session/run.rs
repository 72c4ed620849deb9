//! Carries out a whole run: takes the settings, runs the trials and returns the report.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::runner::{NewerSpec, Runner};
use super::runtime;
use super::schedule::{Progress, Schedule};
use super::select::Filter;
use super::settings::Settings;
use crate::error::Result;
use crate::pattern::JsonPath;
use crate::suite::{Catalog, Library, Sources, Trial};
use crate::verdict::{self, Report, Selection, Shard, TrialReport};

pub(crate) struct Run {
    pub(crate) library: Library,
    pub(crate) catalog: Catalog,
    pub(crate) runner: Arc<Runner>,
    sources: Sources,
    filter: Filter,
    shard: Option<Shard>,
    /// The selection before it is sharded.
    selected: Vec<Arc<Trial>>,
    pub(crate) trials: Vec<Arc<Trial>>,
}

impl Run {
    pub(crate) fn prepare(settings: &Settings, filter: Filter) -> Result<Self> {
        let library = Library::open(&settings.sources)?;
        let catalog = library.load()?;
        filter.apply(&catalog.trials)?;
        Self::on(library, catalog, settings, filter)
    }

    /// For cases that are already loaded. It may select none of them.
    pub(crate) fn on(
        library: Library,
        catalog: Catalog,
        settings: &Settings,
        filter: Filter,
    ) -> Result<Self> {
        let mut driver = settings.driver(&library.suite)?;
        let newer_vectors = library.newer_vectors(&catalog)?;
        let mut newer = NewerSpec::default();
        if newer_vectors.is_some() {
            newer.outdated = library.outdated_cases(&catalog)?;
            if driver.executor.is_reference && settings.overrides.limits_reference {
                newer.awaited = library.unknown_vectors(&catalog)?;
            }
        }
        driver.executor.note_claim(newer_vectors);
        if driver.needs_first_start() {
            runtime::run_to_the_end(driver.first_start())?;
        }
        let trials: Vec<_> = catalog
            .trials
            .iter()
            .filter(|it| filter.keeps(it))
            .cloned()
            .collect();
        Ok(Self {
            runner: Arc::new(Runner::new(driver, settings, &library, &catalog, newer)?),
            library,
            catalog,
            sources: settings.sources.clone(),
            filter,
            shard: None,
            selected: trials.clone(),
            trials,
        })
    }

    /// For a caller that selects trials by its own rules. The report names `filter`.
    pub(crate) fn narrowed(mut self, filter: Filter, keeps: impl Fn(&Trial) -> bool) -> Self {
        self.trials.retain(|trial| keeps(trial));
        self.selected.clone_from(&self.trials);
        Self { filter, ..self }
    }

    pub(crate) fn sharded(mut self, shard: Option<Shard>) -> Self {
        self.trials
            .retain(|trial| shard.is_none_or(|shard| shard.holds(&trial.name)));
        Self { shard, ..self }
    }

    pub(crate) fn execute(
        &self,
        schedule: Schedule,
        notify: impl FnMut(Progress),
    ) -> Result<Report> {
        let mut reports = schedule.run(&self.runner, &self.trials, notify)?;
        let doubtful = self.runner.doubtful_failures();
        if !doubtful.is_empty() {
            let trials = self.trials.iter().filter(|it| doubtful.contains(&it.name));
            let again = schedule.run(&self.runner, &Vec::from_iter(trials.cloned()), |_| {})?;
            let earlier = reports.iter_mut().filter(|it| doubtful.contains(&it.name));
            earlier.zip(again).for_each(|(report, new)| *report = new);
        }
        self.report(reports)
    }

    pub(crate) fn unmatched_known_failures(&self) -> Result<Vec<String>> {
        if self.catalog.is_partial {
            return Ok(Vec::new());
        }
        self.runner
            .known_failures
            .unmatched(&self.library, &self.catalog.trials)
    }

    /// The record of a run in which the trials came out so.
    pub(crate) fn report(&self, mut trials: Vec<TrialReport>) -> Result<Report> {
        let (executor, selection) = (&self.runner.driver.executor, self.selection());
        let stopped = self.runner.driver.stop_reason();
        let is_whole = self.filter.selects_all() && selection.part.is_none() && stopped.is_none();
        for check in self.runner.checks() {
            // Only a whole run shows that a listed check is no longer broken. A shard leaves that to the merge.
            match (
                check.passed_required_parts(),
                check.known && is_whole,
                self.shard,
            ) {
                (false, ..) | (true, true, None) => trials.push(check),
                (true, true, Some(_)) => trials.push(check.passed_in_shard()),
                (true, false, _) => {}
            }
        }
        self.runner.attach_blockers(&mut trials);
        let registry = self.library.requirements()?;
        Ok(Report {
            executor: executor.name.clone(),
            suite: self.library.suite.name.clone(),
            spec: executor.spec.to_string(),
            spec_reason: executor.spec_reason.clone(),
            cases: self.sources.describe() + if selection.warm { ", run warm" } else { "" },
            is_bundled: self.sources.is_bundled(),
            selection,
            shards: self.shard.into_iter().collect(),
            stopped: stopped.map(str::to_owned),
            unmatched_known_failures: self.unmatched_known_failures()?,
            requirements: verdict::statements(&trials, &registry),
            verdicts: (self.library.suite.operations.iter())
                .flat_map(|it| &it.verdicts)
                .map(|place| {
                    JsonPath(place.0.clone())
                        .to_string()
                        .trim_start_matches('.')
                        .to_owned()
                })
                .collect(),
            gaps: verdict::gap_statements(&trials, &registry),
            stages: match self.library.is_loose() {
                true => Vec::new(),
                false => self.library.suite.stages.clone(),
            },
            setup: BTreeMap::new(),
            trials,
        })
    }

    fn selection(&self) -> Selection {
        let executor = &self.runner.driver.executor;
        let has_trials = |name: &String| {
            self.catalog
                .trials
                .iter()
                .any(|it| it.operation().name == *name)
        };
        let unsupported = self
            .library
            .suite
            .operations
            .iter()
            .filter(|it| !executor.supports(it));
        Selection {
            strict: self.runner.strict,
            warm: self.runner.driver.is_warm(),
            omit: executor.omit.clone(),
            filter: Some(self.filter.texts.join(",")).filter(|it| !it.is_empty()),
            skip: self.filter.skips.clone(),
            among: self
                .filter
                .among
                .as_ref()
                .map(|among| among.title.to_owned()),
            part: self.library.part().map(str::to_owned),
            missing_commands: unsupported
                .map(|it| it.name.clone())
                .filter(has_trials)
                .collect(),
            claimed: executor.claimed.as_ref().map(ToString::to_string),
            unknown_versions: self.unknown_versions(),
            digest: verdict::names_digest(self.selected.iter().map(|it| it.name.as_str())),
            content: verdict::content_digest(&self.selected),
        }
    }

    /// A mistyped version would switch a case or a check off for every executor.
    fn unknown_versions(&self) -> Vec<String> {
        let suite = &self.library.suite;
        let cases = self.selected.iter().map(|trial| &trial.case);
        let idle = cases.filter(|case| !suite.versions.iter().any(|it| case.holds_for(it)));
        let of_checks = suite
            .checks
            .iter()
            .flat_map(|it| &it.since)
            .filter(|since| *since > suite.newest());
        let versions = idle
            .flat_map(|case| case.since.iter().chain(&case.until))
            .chain(of_checks);
        let unknown: BTreeSet<_> = versions.filter(|it| !suite.versions.contains(it)).collect();
        unknown.iter().map(ToString::to_string).collect()
    }
}

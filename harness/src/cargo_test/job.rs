//! The tests of one configuration, and which trials must run for those that are selected.

use std::collections::HashSet;
use std::sync::Arc;

use super::configuration::Configuration;
use super::request::Request;
use crate::error::{Result, SetupError};
use crate::session::{Filter, Run, Settings, skip_reason};
use crate::suite::{Catalog, Check, Library, Trial};

/// The test that fails when an entry of the known-failure list matches no case.
const LIST_TEST: &str = "known-failures";
const CHECK_AREA: &str = "every-trial";

pub(super) struct Job<'a> {
    pub(super) configuration: &'a Configuration,
    pub(super) tests: Vec<Test>,
    /// Absent when no test is selected, so that a filter meant for other tests builds nothing.
    pub(super) run: Option<Run>,
    /// Whether some trials run only for a check, and are not reported.
    pub(super) has_unreported_trials: bool,
}

pub(super) struct Test {
    /// Without the configuration's name.
    pub(super) name: String,
    pub(super) subject: Subject,
    /// Whether `--ignored` selects it.
    pub(super) is_ignored: bool,
    pub(super) is_selected: bool,
}

pub(super) enum Subject {
    Trial(Arc<Trial>),
    /// One of the suite's checks. `is_whole` says that all trials of its operation run.
    Check {
        is_whole: bool,
    },
    KnownFailureList,
}

impl<'a> Job<'a> {
    pub(super) fn prepare(
        configuration: &'a Configuration,
        request: &Request,
        rerun: &[String],
    ) -> Result<Self> {
        let mut job = Self {
            configuration,
            tests: Vec::new(),
            run: None,
            has_unreported_trials: false,
        };
        let prefix = job.prefix();
        let only = request.only_name();
        if request.is_nextest && only.is_some_and(|name| !name.starts_with(prefix)) {
            return Ok(job);
        }
        let library = Library::open(&configuration.settings.sources)?;
        let catalog = match only.map(|name| name.strip_prefix(prefix).unwrap_or(name)) {
            Some(name) => library.load_only(name)?,
            None => library.load()?,
        };
        Filter::default().apply(&catalog.trials)?;
        let as_test = |it: &Arc<Trial>| job.test(request, &it.name, Subject::Trial(it.clone()));
        job.tests = catalog.trials.iter().map(as_test).collect();
        let others = library.suite.checks.iter().map(Check::trial_name);
        let mut others = others.chain([LIST_TEST.to_owned()]);
        if job.selected().next().is_some() || others.any(|it| request.selects(prefix, &it, None)) {
            let settings = Settings {
                rerun: rerun.to_vec(),
                ..configuration.settings_for(request)?
            };
            job.plan(library, catalog, &settings, request)?;
        }
        Ok(job)
    }

    pub(super) fn prefix(&self) -> &'a str {
        &self.configuration.settings.name_prefix
    }

    pub(super) fn selected(&self) -> impl Iterator<Item = &Test> {
        self.tests.iter().filter(|test| test.is_selected)
    }

    pub(super) fn selected_trials(&self) -> impl Iterator<Item = &Arc<Trial>> {
        self.selected().filter_map(|test| match &test.subject {
            Subject::Trial(trial) => Some(trial),
            _ => None,
        })
    }

    fn test(&self, request: &Request, name: &str, subject: Subject) -> Test {
        let case = match &subject {
            Subject::Trial(trial) => Some(trial.case.name.as_str()),
            _ => None,
        };
        Test {
            is_selected: request.selects(self.prefix(), name, case),
            name: name.to_owned(),
            is_ignored: false,
            subject,
        }
    }

    fn plan(
        &mut self,
        library: Library,
        catalog: Catalog,
        settings: &Settings,
        request: &Request,
    ) -> Result<()> {
        let run = Run::on(library, catalog, settings, Filter::default())?;
        let executor = &run.runner.driver.executor;
        let applicable = run.catalog.trials.iter();
        let applicable: Vec<_> = applicable
            .filter(|it| skip_reason(it, executor).is_none())
            .collect();
        // Any other run ends in a verdict, but under nextest a list of ignored tests would pass.
        if request.arguments.list && applicable.is_empty() && !run.catalog.is_partial {
            return Err(SetupError::new(
                "no trial applies to this executor, so nothing would be tested",
            ));
        }
        // nextest never starts an ignored test, and a known failure must run to show that it changed.
        let flag = |test: &mut Test, trial: Option<&Trial>| {
            test.is_ignored = trial.is_some_and(|it| skip_reason(it, executor).is_some())
                || !request.is_nextest && run.runner.known_failures.lists(&test.name, trial);
            test.is_selected &= test.is_ignored || !request.arguments.ignored;
        };
        for (test, trial) in self.tests.iter_mut().zip(&run.catalog.trials) {
            flag(test, Some(trial));
        }

        let selected: HashSet<_> = self.selected_trials().map(|it| it.name.clone()).collect();
        let mut needed = selected.clone();
        let names_checks = |text: &String| text.contains(CHECK_AREA);
        let asks_for_checks =
            request.arguments.ignored || request.filter.texts.iter().any(names_checks);
        // Under nextest no process sees every trial, so each trial reports the checks that it breaks.
        for check in run
            .runner
            .applicable_checks()
            .iter()
            .filter(|_| !request.is_nextest)
        {
            let trials = applicable
                .iter()
                .filter(|it| it.operation().name == check.operation);
            let names: Vec<_> = trials.map(|it| &it.name).collect();
            let count = names.iter().filter(|it| selected.contains(**it)).count();
            let is_whole = asks_for_checks || count == 0 || count == names.len();
            let mut test = self.test(request, &check.trial_name(), Subject::Check { is_whole });
            flag(&mut test, None);
            if test.is_selected && is_whole {
                needed.extend(names.iter().copied().cloned());
            }
            self.tests.extend((!names.is_empty()).then_some(test));
        }
        self.has_unreported_trials = needed.len() > selected.len();

        if self.configuration.settings.known_failures.is_some() {
            let mut test = self.test(request, LIST_TEST, Subject::KnownFailureList);
            // Such an entry fails the verdict whatever the filter, so the summary must count it.
            test.is_selected |= self.has_verdict(request)
                && !request.arguments.list
                && !run.unmatched_known_failures()?.is_empty();
            test.is_selected &= !request.arguments.ignored;
            self.tests.push(test);
        }

        let is_all = needed.len() == run.catalog.trials.len() && !run.catalog.is_partial;
        let filter = match is_all && !self.has_unreported_trials {
            true => Filter::default(),
            false => request.filter.clone(),
        };
        let has_tests = self.selected().next().is_some();
        self.run = has_tests.then(|| run.narrowed(filter, |trial| needed.contains(&trial.name)));
        Ok(())
    }

    /// Whether the selected tests amount to a run that gets a label and reports.
    pub(super) fn has_verdict(&self, request: &Request) -> bool {
        !(request.is_nextest || request.arguments.ignored || self.has_unreported_trials)
            && self.selected_trials().next().is_some()
    }
}

//! Runs one configuration's trials with the command line's scheduler, and reports each test.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};

use super::job::{Job, Subject, Test};
use super::outcome::{Outcome, TestResult, Wording};
use super::request::Request;
use super::shipped_binary;
use crate::error::Result;
use crate::phrase::one_line;
use crate::report::{Format, destination, summary, text};
use crate::session::Run;
use crate::suite::{Registry, Trial};
use crate::verdict::{self, INTERRUPTED, Impact, Report, TrialReport, Verdict};

const MORE: &str =
    "More: the `repeat` command shows a failure in full, and `-- --show-output` shows all of them.";

/// What is left to say after libtest's summary.
#[derive(Default)]
pub(super) struct Conclusion {
    /// The failures that the tests did not show in full.
    pub(super) details: String,
    /// Warnings, and the label.
    pub(super) notes: Vec<String>,
    pub(super) junit: Option<String>,
    /// The verdict's, where there is one.
    pub(super) exit_code: u8,
    pub(super) is_interrupted: bool,
}

struct Execution<'a> {
    job: &'a Job<'a>,
    run: &'a Run,
    request: &'a Request,
    wording: Wording<'a>,
    selected: HashMap<&'a str, &'a Test>,
    registry: OnceCell<Registry>,
}

/// Calls `notify` with a test's name as soon as its outcome is known. `shows_failures` says that the
/// caller prints the message of a failed test.
pub(super) fn execute(
    job: &Job,
    request: &Request,
    shows_failures: bool,
    mut notify: impl FnMut(&str, Outcome),
) -> Result<Conclusion> {
    let Some(run) = &job.run else {
        return Ok(Conclusion::default());
    };
    let settings = &job.configuration.settings;
    let shows_all = request.arguments.show_output || request.is_read_by_program();
    let execution = Execution {
        wording: Wording {
            request,
            strict: settings.strict,
            is_brief: !shows_all && job.selected().count() > text::FEW_TRIALS,
            list: settings.known_failures.as_deref(),
        },
        selected: job.selected().map(|it| (it.name.as_str(), it)).collect(),
        registry: OnceCell::new(),
        job,
        run,
        request,
    };
    let report = execution.run(&mut notify)?;
    execution.conclude(&report, shows_failures)
}

impl Execution<'_> {
    fn run(&self, notify: &mut impl FnMut(&str, Outcome)) -> Result<Report> {
        let to_write = self
            .wording
            .list
            .filter(|_| self.request.writes_known_failures);
        let mut told = HashSet::new();
        let mut schedule = self.request.schedule;
        schedule.fail_fast &= to_write.is_none() && !self.job.has_unreported_trials;
        let mut report = self.run.execute(schedule, |progress| {
            // Once the run has stopped, what to show depends on why.
            let is_final = to_write.is_none() && self.run.runner.driver.stop_reason().is_none();
            if let Some(finished) = progress.finished.filter(|_| is_final)
                && let Some(outcome) = self.of_trial(finished)
            {
                told.insert(finished.name.clone());
                notify(&finished.name, outcome);
            }
        })?;
        if let Some(name) = &self.job.configuration.binary {
            report.executor.clone_from(name);
        }
        if self.job.has_unreported_trials {
            let trials = &mut report.trials;
            trials.retain(|it| it.is_check() || self.selected.contains_key(it.name.as_str()));
        }
        if let Some(file) = to_write.filter(|_| !self.run.trials.is_empty()) {
            self.run.write_known_failures(&mut report, file)?;
        }
        if report.stopped.as_deref() == Some(INTERRUPTED) {
            return Ok(report);
        }
        for trial in report.own_trials().filter(|it| !told.contains(&it.name)) {
            if let Some(outcome) = self.of_trial(trial) {
                notify(&trial.name, outcome);
            }
        }
        for test in self.job.selected() {
            let result = match test.subject {
                Subject::Trial(_) => continue,
                Subject::Check { is_whole } => self.of_check(&test.name, is_whole, &report),
                Subject::KnownFailureList => self.wording.of_list(&report.unmatched_known_failures),
            };
            notify(&test.name, result.into());
        }
        Ok(report)
    }

    fn result(&self, outcome: &TrialReport) -> TestResult {
        self.wording.result(outcome, || {
            // If it cannot be read, making the report fails with the reason.
            let read = || self.run.library.requirements().unwrap_or_default();
            verdict::statements(
                std::slice::from_ref(outcome),
                self.registry.get_or_init(read),
            )
        })
    }

    fn of_trial(&self, outcome: &TrialReport) -> Option<Outcome> {
        let Subject::Trial(trial) = &self.selected.get(outcome.name.as_str())?.subject else {
            return None;
        };
        let mut result = self.result(outcome);
        if !matches!(result, TestResult::Failed(_)) && !self.request.writes_known_failures {
            let mut broken = Vec::new();
            self.add_broken_checks(trial, &mut broken);
            if !broken.is_empty() {
                result = TestResult::Failed(broken.join("\n"));
            }
        }
        let arguments = &self.request.arguments;
        let shows_output = arguments.nocapture || arguments.show_output;
        let output = Some(outcome.stderr.clone()).filter(|_| shows_output);
        Some(Outcome {
            result,
            output: output.unwrap_or_default(),
        })
    }

    /// A check whose own test is not selected fails the trial that broke it. So does one that an
    /// unselected prerequisite broke.
    fn add_broken_checks(&self, trial: &Trial, broken: &mut Vec<String>) {
        let is_unselected = |name: &str| !self.selected.contains_key(name);
        for check in self.run.runner.checks_broken_by(&trial.name) {
            if is_unselected(&check.name)
                && let TestResult::Failed(text) = self.result(&check)
            {
                broken.push(format!("{} breaks {}:\n{text}", trial.name, check.name));
            }
        }
        let prerequisites = &self.run.catalog.prerequisites;
        let needed = trial
            .case
            .dependencies()
            .flat_map(|it| prerequisites.get(it));
        for needed in needed.flatten().filter(|it| is_unselected(&it.name)) {
            self.add_broken_checks(needed, broken);
        }
    }

    fn of_check(&self, name: &str, is_whole: bool, report: &Report) -> TestResult {
        if let Some(check) = report.trials.iter().find(|it| it.name == name) {
            return self.result(check);
        }
        match self
            .run
            .runner
            .checks()
            .into_iter()
            .find(|it| it.name == name)
        {
            _ if report.stopped.is_some() => TestResult::Ignored("not run".to_owned()),
            Some(check) if is_whole && !self.request.writes_known_failures => self.result(&check),
            Some(_) => TestResult::Passed,
            None => TestResult::Ignored("no trial gave an answer to check".to_owned()),
        }
    }

    fn conclude(&self, report: &Report, shows_failures: bool) -> Result<Conclusion> {
        let is_interrupted = report.stopped.as_deref() == Some(INTERRUPTED);
        let mut conclusion = Conclusion {
            details: self.details(report, shows_failures && !is_interrupted),
            notes: report
                .trials
                .iter()
                .filter_map(summary::second_try)
                .collect(),
            junit: (self.request.prints_junit)
                .then(|| Format::Junit.render(std::slice::from_ref(report)))
                .transpose()?,
            exit_code: 0,
            is_interrupted,
        };
        if !shows_failures {
            conclusion
                .notes
                .extend(summary::stale_known_failures(report));
        }
        let command = self
            .run
            .trials
            .first()
            .filter(|_| self.job.configuration.binary.is_none());
        let command = command.map(|trial| self.run.runner.driver.executor.command_for(trial));
        conclusion
            .notes
            .extend(command.and_then(|it| shipped_binary::warning(&it)));
        if !self.job.has_verdict(self.request) {
            let unwritten = self.job.configuration.reports().map(|(_, file)| {
                format!(
                    "note: {} is written only by a `cargo test` run that has a verdict",
                    file.display()
                )
            });
            conclusion.notes.extend(unwritten);
            return Ok(conclusion);
        }
        for (format, file) in self.job.configuration.reports() {
            destination::write(file, &format.render(std::slice::from_ref(report))?)?;
        }
        let verdict = Verdict::of(report);
        let problems = verdict.problems.iter();
        conclusion
            .notes
            .extend(problems.map(|it| format!("error: {}", one_line(&it.reason))));
        let name = self
            .job
            .prefix()
            .strip_suffix("::")
            .map(|it| format!("{it}: "));
        conclusion.notes.extend([
            name.unwrap_or_default() + &summary::subject(report),
            format!("conformance: {}", verdict.label),
        ]);
        conclusion.exit_code = verdict.exit_code;
        Ok(conclusion)
    }

    fn details(&self, report: &Report, tests_show_failures: bool) -> String {
        if self.wording.is_brief {
            return text::by_cause(report, MORE);
        }
        let arguments = &self.request.arguments;
        let is_asked_for = arguments.exact || arguments.show_output;
        text::in_full(report, |trial| match report.impact(trial) {
            Impact::Failed => !tests_show_failures,
            Impact::Known => is_asked_for && !self.request.runs_ignored(),
            _ => true,
        })
    }
}

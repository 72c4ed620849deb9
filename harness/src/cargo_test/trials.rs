//! Each trial as a libtest-mimic test, and the run's verdict as the process's exit code.

use std::collections::HashSet;
use std::process::ExitCode;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use libtest_mimic::{Arguments, Completion, Failed, Trial as Test};
use tokio::runtime::Runtime;

use super::arguments::Request;
use crate::console;
use crate::error::{INTERRUPTED_EXIT_CODE, Result, SETUP_EXIT_CODE, SetupError};
use crate::phrase::one_line;
use crate::report::{evidence, summary};
use crate::session::{Filter, Run, Schedule, Settings, runtime, skip_reason};
use crate::suite::{Library, Trial};
use crate::verdict::{self, INTERRUPTED, Report, Standing, TrialReport, Verdict};

/// The extra test that fails when an entry of the known-failures file matches no case.
const KNOWN_FAILURES_TEST: &str = "known-failures";
/// Under nextest no process sees more than one trial, so this extra test runs them all again for
/// the suite's checks.
const CHECKS_TEST: &str = "every-trial";
const FAILED_EXIT_CODE: u8 = 101;

struct Context {
    run: Run,
    runtime: Runtime,
    outcomes: Mutex<Vec<TrialReport>>,
    /// The first problem with the set-up, which ends the run.
    problem: OnceLock<SetupError>,
}

pub(super) fn run(settings: &Settings, request: &Request) -> Result<ExitCode> {
    let only =
        request.arguments.filter.as_deref().filter(|name| {
            request.filter.exact && ![KNOWN_FAILURES_TEST, CHECKS_TEST].contains(name)
        });
    let context = Arc::new(Context::new(settings, request, only)?);
    clean_up_on_interruption(&context)?;
    let mut tests: Vec<_> = context
        .run
        .catalog
        .trials
        .iter()
        .map(|trial| trial_test(&context, trial))
        .collect();
    if settings.known_failures.is_some() {
        tests.push(extra_test(
            KNOWN_FAILURES_TEST,
            &context,
            Context::match_known_failures,
        ));
    }
    if request.is_nextest && context.run.runner.has_checks() {
        tests.push(extra_test(CHECKS_TEST, &context, Context::run_checks));
    }
    if request.filter.texts.len() > 1 {
        tests.retain(|test| request.selects(test.name()));
    }
    let conclusion = libtest_mimic::run(&request.arguments, tests);
    if let Some(problem) = context.problem.get() {
        return Err(problem.clone());
    }
    let mut outcomes = std::mem::take(
        &mut *context
            .outcomes
            .lock()
            .unwrap_or_else(PoisonError::into_inner),
    );
    let is_ordinary = !(request.is_nextest
        || request.arguments.list
        || request.arguments.ignored
        || request.arguments.bench);
    // A filter meant for the package's other tests selects nothing here, and that is no error.
    let selected: Vec<_> = context
        .run
        .catalog
        .trials
        .iter()
        .filter(|it| is_ordinary && request.selects(&it.name))
        .collect();
    if selected.is_empty() {
        return Ok(conclusion.exit_code());
    }
    // libtest-mimic does not call an ignored test.
    let seen: HashSet<_> = outcomes.iter().map(|it| it.name.clone()).collect();
    for trial in selected.iter().filter(|it| !seen.contains(&it.name)) {
        outcomes.push(
            context
                .runtime
                .block_on(context.run.runner.report_on(trial, None))?,
        );
    }
    outcomes.sort_by(|a, b| a.name.cmp(&b.name));
    let mut report = context.run.report(outcomes)?;
    if only.is_some() {
        // The other cases were not read.
        report.unmatched_known_failures.clear();
    }
    Ok(conclude(&report, request))
}

/// Shows what only the whole run can, and gives its verdict.
fn conclude(report: &Report, request: &Request) -> ExitCode {
    let checks = report.trials.iter().filter(|trial| trial.is_check());
    let as_test = |check: &TrialReport| {
        let completion = completion(check, report.standing(check), || {
            Ok(evidence::in_plain_text(check, &report.requirements))
        });
        Test::ignorable_test(check.name.clone(), move || completion)
    };
    let tests: Vec<_> = checks.map(as_test).collect();
    if !tests.is_empty() {
        let _ = libtest_mimic::run(
            &Arguments {
                filter: None,
                skip: Vec::new(),
                ignored: false,
                logfile: None,
                ..request.arguments.clone()
            },
            tests,
        );
    }
    let verdict = Verdict::of(report);
    verdict
        .objections
        .iter()
        .for_each(|objection| console::note(&format!("error: {}", objection.reason)));
    console::note(&format!(
        "{}\nconformance: {}",
        summary::subject(report),
        verdict.label
    ));
    match verdict.exit_code {
        code @ (0 | SETUP_EXIT_CODE | INTERRUPTED_EXIT_CODE) => code.into(),
        _ => FAILED_EXIT_CODE.into(),
    }
}

fn trial_test(context: &Arc<Context>, trial: &Arc<Trial>) -> Test {
    let is_ignored = skip_reason(trial, &context.run.runner.rig.executor).is_some();
    let (context, trial) = (context.clone(), trial.clone());
    Test::ignorable_test(trial.name.clone(), move || context.run_trial(&trial))
        .with_ignored_flag(is_ignored)
}

fn extra_test(
    name: &str,
    context: &Arc<Context>,
    body: fn(&Context) -> std::result::Result<(), Failed>,
) -> Test {
    let context = context.clone();
    Test::test(name, move || body(&context))
}

fn completion(
    outcome: &TrialReport,
    standing: Standing,
    details: impl FnOnce() -> Result<String>,
) -> std::result::Result<Completion, Failed> {
    match (standing, standing.excuse()) {
        (Standing::Passed, _) => Ok(Completion::Completed),
        (Standing::Failed, _) if outcome.failure.is_some() => Err(details()?.into()),
        (Standing::Failed | Standing::Stale, _) => Err(one_line(&outcome.headline()).into()),
        (_, Some(excuse)) => Ok(Completion::ignored_with(excuse)),
        (_, None) => Ok(Completion::ignored_with(one_line(&outcome.headline()))),
    }
}

/// Executors are in process groups of their own, where the terminal's Ctrl-C does not reach them.
fn clean_up_on_interruption(context: &Arc<Context>) -> Result<()> {
    let _inside = context.runtime.enter();
    let (interruption, runner) = (
        runtime::interruption()?,
        Arc::downgrade(&context.run.runner),
    );
    tokio::spawn(async move {
        interruption.await;
        if let Some(runner) = runner.upgrade() {
            runner.rig.stop(INTERRUPTED);
            runner.wait_until_idle().await;
            runner.rig.remove_folders();
        }
        std::process::exit(INTERRUPTED_EXIT_CODE.into());
    });
    Ok(())
}

impl Context {
    fn new(settings: &Settings, request: &Request, only: Option<&str>) -> Result<Self> {
        let library = Library::open(&settings.sources)?;
        let catalog = only.map_or_else(|| library.load(), |name| library.load_only(name))?;
        Filter::default().apply(&catalog.trials)?;
        let filter = if request.is_nextest {
            Filter::default()
        } else {
            request.filter.clone()
        };
        let run = Run::on(library, catalog, settings, filter)?;
        // Any other run ends in a verdict, but under nextest a list of ignored tests would pass.
        if request.arguments.list
            && only.is_none()
            && run
                .catalog
                .trials
                .iter()
                .all(|it| skip_reason(it, &run.runner.rig.executor).is_some())
        {
            return Err(SetupError::new(
                "no trial applies to this executor, so nothing would be tested",
            ));
        }
        Ok(Self {
            run,
            runtime: runtime::start()?,
            outcomes: Mutex::default(),
            problem: OnceLock::new(),
        })
    }

    fn run_trial(&self, trial: &Trial) -> std::result::Result<Completion, Failed> {
        let runner = &self.run.runner;
        let outcome = self
            .runtime
            .block_on(runner.report_on(trial, None))
            .inspect_err(|problem| {
                runner.rig.stop("a problem with the set-up");
                self.problem.get_or_init(|| problem.clone());
            })?;
        let standing = Standing::of(&outcome, runner.strict);
        if let Some(line) = summary::second_try(&outcome) {
            console::note(&line);
        }
        let completion = completion(&outcome, standing, || {
            let statements = verdict::statements(
                std::slice::from_ref(&outcome),
                &self.run.library.requirements()?,
            );
            Ok(evidence::in_plain_text(&outcome, &statements))
        });
        self.outcomes
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(outcome);
        match (standing, runner.rig.stop_reason()) {
            // The process must not end as if all had passed before the signal's handler ends it.
            (Standing::NotRun, Some(INTERRUPTED)) => Err(INTERRUPTED.into()),
            _ => completion,
        }
    }

    fn match_known_failures(&self) -> std::result::Result<(), Failed> {
        match self.run.unmatched_known_failures()?.join(", ") {
            unmatched if unmatched.is_empty() => Ok(()),
            unmatched => Err(format!(
                "these known failures match no case: {}",
                one_line(&unmatched)
            )
            .into()),
        }
    }

    fn run_checks(&self) -> std::result::Result<(), Failed> {
        let report = self.run.execute(Schedule::default(), |_| {})?;
        let broken = report
            .trials
            .iter()
            .filter(|it| it.is_check() && report.standing(it).fails_run());
        let describe = |it: &TrialReport| {
            format!(
                "{}: {}\n{}",
                it.name,
                one_line(&it.headline()),
                evidence::in_plain_text(it, &report.requirements)
            )
        };
        match broken
            .map(describe)
            .chain(report.stopped.clone())
            .collect::<Vec<_>>()
            .join("\n")
        {
            problems if problems.is_empty() => Ok(()),
            problems => Err(problems.into()),
        }
    }
}

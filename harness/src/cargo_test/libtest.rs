//! Connects the trials to libtest-mimic. A second thread runs them, and each test only waits for its
//! outcome, so a trial that waits for the mock server keeps no other from running.

use std::collections::HashMap;
use std::process::ExitCode;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use libtest_mimic::{Arguments, ColorSetting, Completion, Trial as MimicTest};

use super::cargo;
use super::configuration::Configuration;
use super::execution::{Conclusion, execute};
use super::job::{Job, Test};
use super::outcome::{Outcome, TestResult};
use super::request::Request;
use crate::bless::{Tally, bless};
use crate::console;
use crate::error::{INTERRUPTED_EXIT_CODE, Result, SETUP_EXIT_CODE};
use crate::phrase::one_line;
use crate::report::{destination, text};
use crate::session::runtime;

const FAILED_EXIT_CODE: u8 = 101;

pub(super) fn run(configurations: &[Configuration]) -> Result<ExitCode> {
    let current = thread::current();
    let is_listing = std::env::args_os().any(|word| word == "--list");
    // libtest runs each `#[test]` on a thread that has the test's name.
    let enclosing_test = current.name().filter(|name| *name != "main" && !is_listing);
    let is_unnamed = current.name().is_none() && !is_listing;
    // The caller may be inside an async runtime, where another cannot be started.
    on_new_thread(|| {
        if enclosing_test.is_none() {
            let request = Request::from_process()?;
            let jobs = prepare(configurations, &request, None)?;
            // An unnamed thread may have been started by a `#[test]` whose name is the filter.
            if !is_unnamed || jobs.iter().any(|job| job.run.is_some()) {
                return run_as_tests(jobs, &request);
            }
        }
        let request = Request::from_environment()?;
        run_inside_test(prepare(configurations, &request, enclosing_test)?, &request)
    })
    .map(ExitCode::from)
}

fn on_new_thread<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    thread::scope(|scope| joined(scope.spawn(work)))
}

fn joined<T>(thread: thread::ScopedJoinHandle<T>) -> T {
    thread
        .join()
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn prepare<'a>(
    configurations: &'a [Configuration],
    request: &Request,
    enclosing_test: Option<&str>,
) -> Result<Vec<Job<'a>>> {
    Configuration::check(configurations, request)?;
    let rerun = cargo::rerun_words(enclosing_test);
    let prepare_one = |configuration: &'a Configuration| {
        let mut job = Job::prepare(configuration, request, &rerun)?;
        if request.arguments.list {
            return Ok(job);
        }
        if request.blesses && has_recorded(&job)? {
            job = Job::prepare(configuration, request, &rerun)?;
        }
        for (_, file) in configuration.reports().filter(|_| job.has_verdict(request)) {
            destination::claim(file, configuration.settings.known_failures.as_deref())?;
        }
        Ok(job)
    };
    configurations.iter().map(prepare_one).collect()
}

/// Records the expected files of the selected cases that are on disk.
fn has_recorded(job: &Job) -> Result<bool> {
    let trials = job
        .selected_trials()
        .filter(|it| it.case.directory().is_some());
    let trials: Vec<_> = trials.cloned().collect();
    let Some(run) = job.run.as_ref().filter(|_| !trials.is_empty()) else {
        return Ok(false);
    };
    let mut tally = Tally::default();
    let show = |blessing| console::note_styled(&tally.add(blessing));
    runtime::run_to_the_end(bless(run, &trials, false, show))?;
    console::note(&tally.summary(false));
    Ok(tally.recorded > 0)
}

fn run_as_tests(jobs: Vec<Job>, request: &Request) -> Result<u8> {
    match request.arguments.color {
        Some(ColorSetting::Always) => anstream::ColorChoice::Always.write_global(),
        Some(ColorSetting::Never) => anstream::ColorChoice::Never.write_global(),
        _ => {}
    }
    let (mut tests, mut senders) = (Vec::new(), HashMap::new());
    for job in &jobs {
        for test in job
            .tests
            .iter()
            .filter(|it| it.is_selected || !request.arguments.list)
        {
            let (name, (sender, receiver)) =
                (job.prefix().to_owned() + &test.name, mpsc::channel());
            tests.push(mimic_test(&name, test, receiver, request));
            senders.extend(test.is_selected.then_some((name, sender)));
        }
    }
    if request.arguments.list {
        let _ = libtest_mimic::run(&request.arguments, tests);
        return Ok(0);
    }
    // libtest-mimic takes only one filter. So the selected tests are the ones flagged as ignored,
    // and it is asked to run those and count the rest as filtered out.
    let arguments = Arguments {
        ignored: true,
        test_threads: Some(1),
        ..request.arguments.clone()
    };
    let (conclusions, has_failed) = thread::scope(|scope| {
        let worker = scope.spawn(|| execute_all(jobs, request, senders));
        if !request.prints_junit {
            let _ = libtest_mimic::run(&arguments, tests);
        }
        joined(worker)
    })?;
    conclusions.iter().for_each(|it| show(it, request));
    Ok(exit_code(&conclusions, has_failed))
}

fn mimic_test(name: &str, test: &Test, outcome: Receiver<Outcome>, request: &Request) -> MimicTest {
    let wait = move || {
        let Ok(Outcome { result, output }) = outcome.recv() else {
            return Err("the harness ended before this test did".into());
        };
        if !output.is_empty() {
            console::note(&output);
        }
        match result {
            TestResult::Passed => Ok(Completion::Completed),
            TestResult::Ignored(reason) => Ok(Completion::ignored_with(reason)),
            TestResult::Failed(message) => Err(message.into()),
        }
    };
    let flag = match request.arguments.list {
        true => test.is_ignored,
        false => test.is_selected,
    };
    MimicTest::ignorable_test(name, wait).with_ignored_flag(flag)
}

/// Also says whether a test failed.
fn execute_all(
    jobs: Vec<Job>,
    request: &Request,
    mut senders: HashMap<String, Sender<Outcome>>,
) -> Result<(Vec<Conclusion>, bool)> {
    let (mut conclusions, mut has_failed, mut problem) = (Vec::new(), false, None);
    let mut jobs = jobs.into_iter();
    while let Some(job) = jobs.next() {
        let mut notify = |name: &str, outcome: Outcome| {
            has_failed |= matches!(outcome.result, TestResult::Failed(_));
            if let Some(sender) = senders.remove(&(job.prefix().to_owned() + name)) {
                let _ = sender.send(outcome);
            }
        };
        match execute(&job, request, !request.prints_junit, &mut notify) {
            Ok(conclusion) if conclusion.is_interrupted => {
                // libtest's summary cannot say that a run was cut short, so it is never printed.
                drop((job, jobs));
                console::note("");
                show(&conclusion, request);
                std::process::exit(INTERRUPTED_EXIT_CODE.into());
            }
            Ok(conclusion) => conclusions.push(conclusion),
            Err(error) => {
                // One test fails with it, so that the summary does not say `ok`.
                let mut waiting = job.selected().map(|it| job.prefix().to_owned() + &it.name);
                let message = format!("error: {}", one_line(&error.to_string()));
                if let Some(sender) = waiting.find_map(|name| senders.remove(&name)) {
                    let _ = sender.send(TestResult::Failed(message).into());
                }
                problem = Some(error);
            }
        }
        if problem.is_some() || has_failed && request.schedule.fail_fast {
            break;
        }
    }
    for sender in senders.into_values() {
        let _ = sender.send(TestResult::Ignored("not run".to_owned()).into());
    }
    problem.map_or(Ok((conclusions, has_failed)), Err)
}

fn show(conclusion: &Conclusion, request: &Request) {
    match request.is_read_by_program() {
        true => console::note_styled(&conclusion.details),
        false => console::print(&conclusion.details),
    }
    if let Some(document) = &conclusion.junit {
        console::print(document);
    }
    conclusion.notes.iter().for_each(|note| console::note(note));
}

#[expect(
    clippy::print_stdout,
    reason = "libtest captures only what this macro prints"
)]
fn run_inside_test(jobs: Vec<Job>, request: &Request) -> Result<u8> {
    let mut conclusions = Vec::new();
    for job in jobs {
        let conclusion = execute(&job, request, false, |_, _| {})?;
        let notes: Vec<_> = conclusion.notes.iter().map(|it| one_line(it)).collect();
        println!("{}{}", text::plain(&conclusion.details), notes.join("\n"));
        if conclusion.is_interrupted {
            drop(job);
            std::process::exit(INTERRUPTED_EXIT_CODE.into());
        }
        conclusions.push(conclusion);
    }
    Ok(exit_code(&conclusions, false))
}

fn exit_code(conclusions: &[Conclusion], has_failed: bool) -> u8 {
    let code_of = |it: &Conclusion| match it.exit_code {
        code @ (0 | SETUP_EXIT_CODE) => code,
        _ => FAILED_EXIT_CODE,
    };
    let codes = conclusions.iter().map(code_of);
    let codes = codes.chain(has_failed.then_some(FAILED_EXIT_CODE));
    codes.max().unwrap_or(0)
}

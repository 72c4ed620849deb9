//! The library's front: each trial as a libtest-mimic test.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use libtest_mimic::{Arguments, Completion, Failed};
use tokio::runtime::Runtime;

use crate::error::{Result, SetupError};
use crate::executor::ExecutorSource;
use crate::phrase::one_line;
use crate::report::text;
use crate::session::schedule::{self, INTERRUPTED, INTERRUPTED_EXIT_CODE};
use crate::session::{Filter, Run, Runner, Schedule, Settings, skip_reason};
use crate::suite::{Library, Trial};
use crate::verdict::{self, Status};

/// The extra test that fails when an entry of the known-failures file matches no case.
const KNOWN_FAILURES_TEST: &str = "known-failures";
const WRITE_VARIABLE: &str = "LACE_CONFORMANCE_WRITE_KNOWN_FAILURES";

/// Runs the conformance cases as the tests of a `harness = false` test target.
///
/// Relative paths count from the working directory, which under Cargo is the package's root.
///
/// ```no_run
/// use lace_conformance::Harness;
///
/// fn main() -> std::process::ExitCode {
///     Harness::manifest("lace-executor.toml")
///         .known_failures("tests/known-failures.txt")
///         .strict()
///         .run()
/// }
/// ```
#[derive(Debug, Clone)]
#[must_use = "nothing runs until `run` is called"]
pub struct Harness(Settings);

impl Harness {
    /// Tests a program that takes the standard subcommands, as `-c` does.
    pub fn program(path: impl AsRef<Path>) -> Self {
        Self::command([path.as_ref().to_string_lossy()])
    }

    /// Like [`program`](Self::program), for a command of several words. No shell is involved.
    pub fn command(words: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self(Settings::new(ExecutorSource::Command(
            words.into_iter().map(Into::into).collect(),
        )))
    }

    /// Tests the executor that a `lace-executor.toml` describes, as `-m` does.
    pub fn manifest(path: impl Into<PathBuf>) -> Self {
        Self(Settings::new(ExecutorSource::Manifest(path.into())))
    }

    /// Chooses the bundled suite: `"lace"`, the default, or `"jempl"`.
    pub fn suite(mut self, name: impl Into<String>) -> Self {
        self.0.sources.suite = Some(name.into());
        self
    }

    /// Runs the case directories under a folder, in place of the bundled ones.
    pub fn cases(mut self, folder: impl Into<PathBuf>) -> Self {
        self.0.sources.cases = Some(folder.into());
        self
    }

    /// Runs the official JSON vectors under a folder, in place of the bundled cases.
    pub fn vectors(mut self, folder: impl Into<PathBuf>) -> Self {
        self.0.sources.vectors = Some(folder.into());
        self
    }

    /// Judges by this version of the spec, and not by the manifest's or the newest.
    pub fn spec(mut self, version: impl Into<String>) -> Self {
        self.0.overrides.spec = Some(version.into());
        self
    }

    /// Ignores the cases that need a feature: `"extensions"` or `"actions"`. May be repeated.
    pub fn omit(mut self, feature: impl Into<String>) -> Self {
        self.0
            .overrides
            .omit
            .get_or_insert_default()
            .push(feature.into());
        self
    }

    /// Fails on `should` cases too. Without it, those that fail show as ignored.
    pub fn strict(mut self) -> Self {
        self.0.strict = true;
        self
    }

    /// Shows the failures listed in a file as ignored, and fails those that now pass.
    ///
    /// With `LACE_CONFORMANCE_WRITE_KNOWN_FAILURES=1`, `cargo test` writes the file instead.
    pub fn known_failures(mut self, file: impl Into<PathBuf>) -> Self {
        self.0.known_failures = Some(file.into());
        self
    }

    /// Limits each invocation of the executor. The default is the manifest's, or 30 seconds.
    pub fn timeout(mut self, limit: Duration) -> Self {
        self.0.overrides.timeout = Some(limit);
        self
    }

    /// Sets an environment variable for the executor.
    pub fn env(mut self, name: impl Into<String>, value: impl Into<OsString>) -> Self {
        self.0.overrides.env.push((name.into(), value.into()));
        self
    }

    /// Runs the tests that the process's arguments select. Return the code from `main`: it is 101
    /// when a test fails, and 2 when the set-up is wrong.
    #[must_use = "return this from `main`, or a failure will pass unnoticed"]
    pub fn run(self) -> ExitCode {
        let Self(mut settings) = self;
        settings.rerun = ["cargo", "test", "--", "--exact"].map(String::from).into();
        let arguments = Arguments::from_args();
        let is_writing =
            !arguments.list && std::env::var_os(WRITE_VARIABLE).is_some_and(|value| value == "1");
        let outcome = match settings.known_failures.clone().filter(|_| is_writing) {
            Some(file) => write_known_failures(settings, &file, &arguments),
            None => run_tests(&settings, &arguments),
        };
        outcome.unwrap_or_else(|error| error.exit())
    }
}

fn write_known_failures(
    settings: Settings,
    file: &Path,
    arguments: &Arguments,
) -> Result<ExitCode> {
    let filter = Filter {
        text: arguments.filter.clone(),
        exact: arguments.exact,
    };
    let report = Run::prepare_writing(settings, filter, file)?
        .write_known_failures(Schedule::default(), file)?;
    crate::console::print(&text::render(&report));
    Ok(report.exit_code().into())
}

struct Context {
    library: Library,
    runner: Runner,
    runtime: Runtime,
}

fn run_tests(settings: &Settings, arguments: &Arguments) -> Result<ExitCode> {
    let library = Library::open(&settings.sources)?;
    let only = arguments
        .filter
        .as_deref()
        .filter(|name| arguments.exact && *name != KNOWN_FAILURES_TEST);
    let catalog = only.map_or_else(|| library.load(), |name| library.load_only(name))?;
    let trials = Filter::default().apply(&catalog.trials)?;
    let runner = Runner::new(settings, &library, &catalog)?;
    if only.is_none()
        && trials
            .iter()
            .all(|trial| skip_reason(trial, &runner.executor).is_some())
    {
        return Err(SetupError::new(
            "no trial applies to this executor, so nothing would be tested",
        ));
    }
    let context = Arc::new(Context {
        library,
        runner,
        runtime: schedule::runtime()?,
    });
    clean_up_on_interruption(&context)?;

    let test = |trial: &Arc<Trial>| {
        let is_ignored = skip_reason(trial, &context.runner.executor).is_some();
        let (context, trial) = (context.clone(), trial.clone());
        libtest_mimic::Trial::ignorable_test(trial.name.clone(), move || context.run(&trial))
            .with_ignored_flag(is_ignored)
    };
    let mut tests: Vec<_> = trials.iter().map(test).collect();
    if settings.known_failures.is_some() {
        let unmatched = context.runner.known_failures.unmatched(&trials).join(", ");
        tests.push(libtest_mimic::Trial::test(
            KNOWN_FAILURES_TEST,
            move || match unmatched.is_empty() {
                true => Ok(()),
                false => Err(format!(
                    "these known failures match no case: {}",
                    one_line(&unmatched)
                )
                .into()),
            },
        ));
    }
    Ok(libtest_mimic::run(arguments, tests).exit_code())
}

/// Executors are in process groups of their own, where the terminal's Ctrl-C does not reach them.
fn clean_up_on_interruption(context: &Arc<Context>) -> Result<()> {
    let _inside = context.runtime.enter();
    let (interruption, context) = (schedule::interruption()?, Arc::downgrade(context));
    tokio::spawn(async move {
        interruption.await;
        let context = context.upgrade();
        if let Some(context) = &context {
            context.runner.stop(INTERRUPTED);
            context.runner.wait_until_idle().await;
            context.runner.stage.remove();
        }
        std::process::exit(INTERRUPTED_EXIT_CODE.into());
    });
    Ok(())
}

impl Context {
    fn run(&self, trial: &Trial) -> std::result::Result<Completion, Failed> {
        let report = self.runtime.block_on(self.runner.report_on(trial, None))?;
        let excuse = report.excuse(self.runner.strict);
        match report.status {
            Status::Passed if !report.known => Ok(Completion::Completed),
            Status::Skipped => Ok(Completion::ignored_with(report.headline())),
            Status::Failed | Status::Blocked if excuse.is_some() => {
                Ok(Completion::ignored_with(excuse.unwrap_or_default()))
            }
            Status::Failed => {
                let statements = verdict::statements(
                    std::slice::from_ref(&report),
                    &self.library.requirements()?,
                );
                Err(text::plain_details(&report, &statements).into())
            }
            _ => Err(report.headline().into()),
        }
    }
}

//! The library's front: each trial as a libtest-mimic test.

mod arguments;
mod trials;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use crate::console;
use crate::error::Result;
use crate::executor::ExecutorSource;
use crate::report::text;
use crate::session::{Filter, Run, Schedule, Settings};
use crate::verdict::Verdict;
use arguments::Request;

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

    /// Keeps the executor's runtime alive between trials, as `--warm` does. Such a run is at best
    /// `compliant-partial`. Under nextest, where each trial has a process of its own, it does nothing.
    pub fn warm(mut self) -> Self {
        self.0.warm = Some(console::note);
        self
    }

    /// Runs the tests that the process's arguments select. Return the code from `main`: it is 101
    /// when a test fails, and 2 when the set-up is wrong.
    #[must_use = "return this from `main`, or a failure will pass unnoticed"]
    pub fn run(self) -> ExitCode {
        let Self(mut settings) = self;
        settings.rerun = ["cargo", "test", "--", "--exact"].map(String::from).into();
        let request = Request::from_process();
        settings.warm = settings
            .warm
            .filter(|_| !request.is_nextest && !request.arguments.list);
        let is_writing = !request.arguments.list
            && std::env::var_os(WRITE_VARIABLE).is_some_and(|value| value == "1");
        let outcome = match settings.known_failures.clone().filter(|_| is_writing) {
            Some(file) => write_known_failures(settings, &file, request.filter),
            None => trials::run(&settings, &request),
        };
        outcome.unwrap_or_else(|error| error.exit())
    }
}

fn write_known_failures(settings: Settings, file: &Path, filter: Filter) -> Result<ExitCode> {
    let run = Run::prepare_writing(settings, filter, file)?;
    let mut report = run.execute(Schedule::default(), |_| {})?;
    run.write_known_failures(&mut report, file)?;
    console::print(&text::render(&report, &text::Options::default()));
    Ok(Verdict::of(&report).exit_code.into())
}

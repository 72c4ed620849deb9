//! The library's entry point, which runs each trial as a libtest-mimic test.

mod cargo;
mod configuration;
mod execution;
mod job;
mod libtest;
mod outcome;
mod request;
mod shipped_binary;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use crate::console;
use crate::executor::ExecutorSource;
use crate::session::Settings;
use configuration::Configuration;

/// Runs the conformance cases as the tests of a `harness = false` test target.
///
/// Relative paths start at the working directory, which under Cargo is the package's root.
///
/// ```no_run
/// use lace_conformance::Harness;
///
/// fn main() -> std::process::ExitCode {
///     Harness::cargo_bin("my-executor")
///         .known_failures("tests/known-failures.txt")
///         .strict()
///         .run()
/// }
/// ```
#[derive(Debug, Clone)]
#[must_use = "nothing runs until `run` is called"]
pub struct Harness(Configuration);

impl Harness {
    /// Tests a binary of this package as `cargo build` builds it.
    ///
    /// `cargo test` turns on the crate features of all dev-dependencies in the binaries that it
    /// builds, which can change what they do. So this has Cargo build the binary again without them.
    pub fn cargo_bin(name: impl Into<String>) -> Self {
        let name = name.into();
        let mut harness = Self::command([&name]);
        harness.0.binary = Some(name);
        harness
    }

    /// Tests a program that takes the standard subcommands, as `-c` does.
    ///
    /// For a binary of this package, use [`cargo_bin`](Self::cargo_bin).
    pub fn program(path: impl AsRef<Path>) -> Self {
        Self::command([path.as_ref().to_string_lossy()])
    }

    /// Like [`program`](Self::program), for a command of several words. No shell is involved.
    pub fn command(words: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let words = words.into_iter().map(Into::into).collect();
        Self::of(ExecutorSource::Command(words))
    }

    /// Tests the executor that a `lace-executor.toml` describes, as `-m` does.
    pub fn manifest(path: impl Into<PathBuf>) -> Self {
        Self::of(ExecutorSource::Manifest(path.into()))
    }

    fn of(executor: ExecutorSource) -> Self {
        Self(Configuration::new(Settings::new(executor)))
    }

    /// Adds arguments to the `cargo build` of [`cargo_bin`](Self::cargo_bin), such as
    /// `["--features", "tls"]`.
    pub fn build_args(mut self, args: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.0.build_args.extend(args.into_iter().map(Into::into));
        self
    }

    /// Starts the name of each test with `NAME::`, for [`run_all`](Self::run_all).
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.0.settings.name_prefix = format!("{}::", name.into());
        self
    }

    /// Chooses the bundled suite: `"lace"`, the default, or `"jempl"`.
    pub fn suite(mut self, name: impl Into<String>) -> Self {
        self.0.settings.sources.suite = Some(name.into());
        self
    }

    /// Runs the case directories under a folder, in place of the bundled ones.
    pub fn cases(mut self, folder: impl Into<PathBuf>) -> Self {
        self.0.settings.sources.cases = Some(folder.into());
        self
    }

    /// Runs the case directories under a folder as well as the others. May be repeated.
    ///
    /// With `LACE_CONFORMANCE_BLESS=1`, `cargo test` first records their expected files.
    pub fn with_cases(mut self, folder: impl Into<PathBuf>) -> Self {
        self.0.settings.sources.more_cases.push(folder.into());
        self
    }

    /// Runs the official JSON vectors under a folder, in place of the bundled cases.
    pub fn vectors(mut self, folder: impl Into<PathBuf>) -> Self {
        self.0.settings.sources.vectors = Some(folder.into());
        self.0.settings.sources.adds_vectors = false;
        self
    }

    /// Runs the official JSON vectors under a folder as well as the bundled cases, for one verdict.
    pub fn with_vectors(mut self, folder: impl Into<PathBuf>) -> Self {
        self.0.settings.sources.vectors = Some(folder.into());
        self.0.settings.sources.adds_vectors = true;
        self
    }

    /// Judges by this version of the spec, and not by the manifest's or the newest.
    pub fn spec(mut self, version: impl Into<String>) -> Self {
        self.0.settings.overrides.spec = Some(version.into());
        self
    }

    /// Ignores the cases that need a feature: `"extensions"` or `"actions"`. May be repeated.
    pub fn omit(mut self, feature: impl Into<String>) -> Self {
        let omitted = self.0.settings.overrides.omit.get_or_insert_default();
        omitted.push(feature.into());
        self
    }

    /// Fails on `should` cases too. Without it, those that fail show as ignored.
    pub fn strict(mut self) -> Self {
        self.0.settings.strict = true;
        self
    }

    /// Shows the failures listed in a file as ignored, and fails those that now pass.
    ///
    /// With `LACE_CONFORMANCE_WRITE_KNOWN_FAILURES=1`, `cargo test` brings the file up to date.
    pub fn known_failures(mut self, file: impl Into<PathBuf>) -> Self {
        self.0.settings.known_failures = Some(file.into());
        self
    }

    /// Writes the JSON report, from which `lace-conformance report` makes a page or a badge.
    /// Under nextest, where no process sees the whole run, it is not written.
    pub fn json_report(mut self, file: impl Into<PathBuf>) -> Self {
        self.0.json_report = Some(file.into());
        self
    }

    /// Like [`json_report`](Self::json_report), for JUnit XML.
    pub fn junit_report(mut self, file: impl Into<PathBuf>) -> Self {
        self.0.junit_report = Some(file.into());
        self
    }

    /// Limits each invocation of the executor. The default is the manifest's, or 30 seconds.
    pub fn timeout(mut self, limit: Duration) -> Self {
        self.0.settings.overrides.timeout = Some(limit);
        self
    }

    /// Sets an environment variable for the executor.
    pub fn env(mut self, name: impl Into<String>, value: impl Into<OsString>) -> Self {
        let variables = &mut self.0.settings.overrides.env;
        variables.push((name.into(), value.into()));
        self
    }

    /// Keeps the executor's runtime alive between trials, as `--warm` does. Such a run is at best
    /// `compliant-partial`. Under nextest, where each trial has a process of its own, it does nothing.
    pub fn warm(mut self) -> Self {
        self.0.settings.warm = Some(console::note);
        self
    }

    /// Runs the tests that the process's arguments select. Return the code from `main`: it is 101
    /// when a test fails, and 2 when the set-up is wrong.
    ///
    /// Inside a `#[test]` function the arguments belong to that test, so this runs every trial.
    #[must_use = "return this from `main`, or a failure will pass unnoticed"]
    pub fn run(self) -> ExitCode {
        Self::run_all([self])
    }

    /// Like [`run`](Self::run), for several configurations. Each needs a different
    /// [`name`](Self::name), and gets its own verdict.
    ///
    /// ```no_run
    /// # use lace_conformance::Harness;
    /// # fn main() -> std::process::ExitCode {
    /// let executor = Harness::cargo_bin("my-executor");
    /// Harness::run_all([
    ///     executor.clone().name("newest"),
    ///     executor.name("oldest").spec("0.9.0"),
    /// ])
    /// # }
    /// ```
    #[must_use = "return this from `main`, or a failure will pass unnoticed"]
    pub fn run_all(configurations: impl IntoIterator<Item = Self>) -> ExitCode {
        let configurations: Vec<_> = configurations.into_iter().map(|it| it.0).collect();
        libtest::run(&configurations).unwrap_or_else(|error| error.exit())
    }
}

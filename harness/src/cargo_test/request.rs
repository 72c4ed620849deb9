//! What the test binary was asked to do, by its arguments and its environment.
//!
//! Cargo gives the same arguments to every test target of a package. So all that libtest accepts
//! must be accepted here, and libtest-mimic knows only some of it.

use std::env;
use std::num::NonZeroUsize;

use libtest_mimic::{Arguments, FormatSetting};

use crate::error::{Result, SetupError};
use crate::session::{Filter, Schedule};
use crate::verdict::WRITE_VARIABLE;

pub(super) const BLESS_VARIABLE: &str = "LACE_CONFORMANCE_BLESS";
const THREADS_VARIABLE: &str = "RUST_TEST_THREADS";

const WITH_VALUE: [&str; 7] = [
    "--test-threads",
    "--logfile",
    "--skip",
    "--color",
    "--format",
    "-Z",
    "--shuffle-seed",
];
/// These change nothing about which trials run or how they are judged.
const WITHOUT_EFFECT: [&str; 6] = [
    "--report-time",
    "--ensure-time",
    "--shuffle",
    "--shuffle-seed",
    "--force-run-in-process",
    "--exclude-should-panic",
];

#[derive(Default)]
pub(super) struct Request {
    /// Without the filters.
    pub(super) arguments: Arguments,
    pub(super) filter: Filter,
    pub(super) schedule: Schedule,
    pub(super) prints_junit: bool,
    pub(super) writes_known_failures: bool,
    pub(super) blesses: bool,
    /// nextest lists the tests, and then starts a process for each.
    pub(super) is_nextest: bool,
}

impl Request {
    /// For a `harness = false` target.
    pub(super) fn from_process() -> Result<Self> {
        let mut request = Self::from_environment()?;
        request.is_nextest = env::var_os("NEXTEST").is_some();
        let mut nocapture = env::var_os("RUST_TEST_NOCAPTURE").is_some_and(|it| it != "0");
        let mut words = env::args_os().map(|word| word.to_string_lossy().into_owned());
        let mut known = Vec::from_iter(words.next());
        while let Some(word) = words.next() {
            let value = WITH_VALUE.contains(&word.as_str()).then(|| words.next());
            let value = value.flatten();
            match word.split('=').next().unwrap_or_default() {
                "--" => request.filter.texts.extend(words.by_ref()),
                "--nocapture" | "--no-capture" => nocapture = true,
                "--fail-fast" => request.schedule.fail_fast = true,
                "--bless" => request.blesses = true,
                "--format" if word.ends_with("junit") || value.as_deref() == Some("junit") => {
                    request.prints_junit = true;
                }
                flag if WITHOUT_EFFECT.contains(&flag) => {}
                flag if flag.starts_with('-') => known.extend([word].into_iter().chain(value)),
                _ => request.filter.texts.push(word),
            }
        }
        request.arguments = Arguments {
            nocapture,
            ..Arguments::from_iter(known)
        };
        request.filter.skips = std::mem::take(&mut request.arguments.skip);
        request.filter.exact = request.arguments.exact;
        if let Some(count) = request.arguments.test_threads {
            request.schedule.jobs = Some(threads("--test-threads", &count.to_string())?);
        }
        Ok(request)
    }

    /// For a call from a `#[test]` function, to which the arguments belong.
    pub(super) fn from_environment() -> Result<Self> {
        let count = env::var(THREADS_VARIABLE).ok().filter(|it| !it.is_empty());
        Ok(Self {
            schedule: Schedule {
                jobs: count.map(|it| threads(THREADS_VARIABLE, &it)).transpose()?,
                ..Schedule::default()
            },
            writes_known_failures: is_on(WRITE_VARIABLE)?,
            blesses: is_on(BLESS_VARIABLE)?,
            ..Self::default()
        })
    }

    /// Whether the filters select a test. `--exact` also accepts the names that reports use: a
    /// test's without its configuration's, and a case's.
    pub(super) fn selects(&self, prefix: &str, name: &str, case: Option<&str>) -> bool {
        let whole = format!("{prefix}{name}");
        let finds = |text: &String| match (self.filter.exact, self.is_nextest) {
            (false, _) => whole.contains(text),
            (true, true) => whole == *text,
            (true, false) => {
                let text = text.strip_prefix(prefix).unwrap_or(text);
                text == name || Some(text) == case
            }
        };
        let is_benchmark_run = self.arguments.bench && !self.arguments.list;
        (self.filter.texts.is_empty() || self.filter.texts.iter().any(finds))
            && !self.filter.skips.iter().any(finds)
            && !is_benchmark_run
    }

    /// The name that `--exact` asks for, if it asks for just one.
    pub(super) fn only_name(&self) -> Option<&str> {
        match &self.filter.texts[..] {
            [name] if self.filter.exact => Some(name),
            _ => None,
        }
    }

    /// Whether a known failure counts as a failed test, as an `#[ignore]` test then would.
    pub(super) fn runs_ignored(&self) -> bool {
        (self.arguments.ignored || self.arguments.include_ignored) && !self.writes_known_failures
    }

    /// Whether a program reads stdout, so that nothing else may be printed there.
    pub(super) fn is_read_by_program(&self) -> bool {
        self.prints_junit || self.arguments.format == Some(FormatSetting::Json)
    }
}

fn threads(place: &str, text: &str) -> Result<NonZeroUsize> {
    let cause = |_| SetupError::at(place, format!("`{text}` is not a whole number above 0"));
    text.trim().parse().map_err(cause)
}

fn is_on(variable: &str) -> Result<bool> {
    let value = env::var_os(variable).unwrap_or_default();
    match value.to_string_lossy().trim().to_lowercase().as_str() {
        "1" | "true" | "yes" | "on" | "always" | "overwrite" => Ok(true),
        "" | "0" | "false" | "no" | "off" => Ok(false),
        other => Err(SetupError::at(
            variable,
            format!("`{other}` is not understood; set it to 1 or 0"),
        )),
    }
}

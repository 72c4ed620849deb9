//! The one shape that case directories and official vectors both load into.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use lace_mock_server::Script;
use semver::Version;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::description::{Operation, Suite};

#[derive(Debug, Default)]
pub(crate) struct Case {
    pub(crate) name: String,
    /// Another name that `--filter` matches.
    pub(crate) alias: Option<String>,
    /// The file that defines it, for messages.
    pub(crate) defined_in: String,
    /// Its directory, when that is on disk.
    pub(crate) directory: Option<PathBuf>,
    pub(crate) proves: String,
    pub(crate) requirements: Vec<String>,
    pub(crate) since: Option<Version>,
    pub(crate) until: Option<Version>,
    pub(crate) prerequisite: Option<String>,
    /// Whether it waits or measures time.
    pub(crate) timed: bool,
    pub(crate) inputs: Inputs,
    pub(crate) checks: Checks,
}

/// What the executor is given.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Inputs {
    pub(crate) script: String,
    pub(crate) files: BTreeMap<String, Vec<u8>>,
    pub(crate) args: Vec<String>,
    pub(crate) env: BTreeMap<String, EnvValue>,
    pub(crate) workdir: Option<String>,
    pub(crate) server: Script,
}

/// What is asked of the executor, beside each trial's expected output.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Checks {
    pub(crate) level: Level,
    pub(crate) requires: Vec<String>,
    /// Whether requests must be just those of the server's script.
    pub(crate) requests: bool,
    pub(crate) exit: Option<i32>,
    pub(crate) shape: bool,
    pub(crate) stderr_refusal: bool,
    pub(crate) files: Vec<ExpectedFiles>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum EnvValue {
    Set(String),
    UnlessSet(String),
    Unset,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Level {
    #[default]
    Must,
    Should,
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ExpectedFiles {
    pub(crate) path: String,
    pub(crate) count: Option<usize>,
    pub(crate) text: Option<Value>,
    pub(crate) json: Option<Value>,
    pub(crate) bytes: Option<Vec<u8>>,
}

/// One invocation of the executor, and what it must print.
#[derive(Debug, Clone)]
pub(crate) struct Trial {
    pub(crate) name: String,
    pub(crate) case: Arc<Case>,
    pub(crate) suite: Arc<Suite>,
    pub(crate) operation_index: usize,
    pub(crate) expected: Value,
}

impl Case {
    pub(crate) fn has_same_versions_as(&self, other: &Self) -> bool {
        (&self.since, &self.until) == (&other.since, &other.until)
    }

    pub(crate) fn holds_for(&self, version: &Version) -> bool {
        self.since.as_ref().is_none_or(|since| since <= version)
            && self.until.as_ref().is_none_or(|until| version <= until)
    }
}

impl ExpectedFiles {
    pub(crate) fn matches(&self, path: &str) -> bool {
        wildmatch::WildMatch::new(&self.path).matches(path)
    }
}

impl Trial {
    pub(crate) fn operation(&self) -> &Operation {
        &self.suite.operations[self.operation_index]
    }

    /// Whether both give an executor the same and ask the same of it, for the same versions.
    pub(crate) fn is_same_test_as(&self, other: &Self) -> bool {
        self.operation().name == other.operation().name
            && self.case.has_same_versions_as(&other.case)
            && self.expected == other.expected
            && (&self.case.inputs, &self.case.checks) == (&other.case.inputs, &other.case.checks)
    }

    /// A scaffolded expected file, which `bless` has yet to fill.
    pub(crate) fn is_draft(&self) -> bool {
        self.expected
            .as_object()
            .is_some_and(serde_json::Map::is_empty)
    }
}

/// The case's part of a trial's name.
pub(crate) fn case_name_of(trial_name: &str) -> &str {
    trial_name
        .rsplit_once(':')
        .map_or(trial_name, |(case, _)| case)
}

/// A path as a name that TAP, a known-failures file and a shell can all hold.
pub(crate) fn name_from_path(path: &str) -> String {
    path.replace(
        |c: char| c.is_whitespace() || c.is_control() || matches!(c, '#' | '*' | '?' | ':'),
        "_",
    )
}

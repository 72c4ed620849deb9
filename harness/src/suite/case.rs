//! The in-memory form of a case. Case directories and official vectors are both loaded into it.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use lace_mock_server::Script;
use semver::Version;
use serde_json::Value;

use super::description::Suite;
use super::expected_files::ExpectedFiles;
use super::gap::OpenPoint;
use super::level::Level;
use super::operation::Operation;
use super::tree::Tree;
use crate::error::Result;
use crate::pattern::LongIntegers;

#[derive(Debug, Clone, Default)]
pub(crate) struct Case {
    pub(crate) name: String,
    /// A vector's id, which `--filter` also matches.
    pub(crate) alias: Option<String>,
    /// The file that defines it, for messages.
    pub(crate) defined_in: String,
    pub(super) origin: Origin,
    pub(crate) proves: String,
    pub(crate) requirements: Vec<String>,
    /// The sections that a vector names, in place of requirements.
    pub(crate) citations: Vec<String>,
    /// The advisory requirements that its `@should` parts prove.
    pub(crate) advisory: Vec<String>,
    /// The gaps in the spec for which this case assumes one reading.
    pub(crate) gaps: Vec<String>,
    pub(crate) hint: Option<String>,
    /// The cases that it was renamed or split from.
    pub(crate) formerly: Vec<String>,
    pub(crate) since: Option<Version>,
    pub(crate) until: Option<Version>,
    pub(crate) prerequisite: Option<String>,
    /// A case that must pass for this one to apply.
    pub(crate) given: Option<String>,
    /// Its `server.toml` as written, to show with a failure.
    pub(crate) server_source: Option<String>,
    /// A hash of the contents of its files.
    pub(crate) fingerprint: u64,
    /// For a vector, a hash of its `input` that ignores formatting.
    pub(super) vector_input: u64,
    /// Whether it waits or measures time.
    pub(crate) timed: bool,
    pub(crate) inputs: Inputs,
    pub(crate) checks: Checks,
}

#[derive(Debug, Clone, Default)]
pub(super) enum Origin {
    Folder(Tree, String),
    File(Tree, String),
    #[default]
    Made,
}

/// What the executor is given.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Inputs {
    pub(crate) script: String,
    pub(crate) files: BTreeMap<String, Vec<u8>>,
    pub(crate) args: Vec<String>,
    pub(crate) env: BTreeMap<String, EnvValue>,
    pub(crate) workdir: Option<String>,
    pub(crate) server: Script,
    /// How often the command runs before the run that is judged.
    pub(crate) earlier_runs: u8,
    /// The input that gets each earlier run's output.
    pub(crate) feeds: Option<String>,
    /// Whether it pins the dates that the valid certificate had in format 1.
    pub(crate) pins_certificate_dates: bool,
}

/// What is asked of the executor, beside each trial's expected output.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Checks {
    pub(crate) level: Level,
    pub(crate) requires: Vec<String>,
    /// It applies only to an executor that declares this omission.
    pub(crate) if_omitted: Option<String>,
    /// The case applies only if the manifest says that the executor lacks this operation. The
    /// executor must then reject it.
    pub(crate) if_disowned: bool,
    /// Whether the suite's checks apply to it too.
    pub(crate) suite_checks: bool,
    /// Whether any of its patterns has an `@should` part.
    pub(crate) has_advice: bool,
    /// Whether requests must be just those of the server's script.
    pub(crate) requests: bool,
    pub(crate) exit: Option<i32>,
    pub(crate) shape: bool,
    pub(crate) stderr_refusal: bool,
    /// Texts that must each appear on stdout or stderr.
    pub(crate) mentions: Vec<String>,
    pub(crate) files: Vec<ExpectedFiles>,
    pub(crate) open_point: Option<OpenPoint>,
    /// For a vector of a later spec, why it cannot be run.
    pub(crate) unreadable: Option<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum EnvValue {
    Set(String),
    UnlessSet(String),
    Unset,
}

/// One invocation of the executor, and what it must print.
#[derive(Debug, Clone)]
pub(crate) struct Trial {
    pub(crate) name: String,
    pub(crate) case: Arc<Case>,
    pub(crate) suite: Arc<Suite>,
    pub(crate) operation_index: usize,
    pub(crate) expected: Value,
    pub(crate) long_integers: LongIntegers,
}

impl Case {
    /// Its directory, when that is on disk.
    pub(crate) fn directory(&self) -> Option<PathBuf> {
        match &self.origin {
            Origin::Folder(tree, folder) => tree.disk_path(folder),
            _ => None,
        }
    }

    /// The name and text of each of its files, as they are written.
    pub(crate) fn source_files(&self) -> Result<Vec<(String, String)>> {
        let (tree, paths, folder) = match &self.origin {
            Origin::Folder(tree, folder) => (tree, tree.files_under(folder)?, format!("{folder}/")),
            Origin::File(tree, path) => (tree, vec![path.clone()], String::new()),
            Origin::Made => return Ok(Vec::new()),
        };
        let read = |path: String| {
            let text = String::from_utf8_lossy(&tree.read(&path)?).into_owned();
            Ok((path[folder.len()..].to_owned(), text))
        };
        let mut files: Vec<_> = paths.into_iter().map(read).collect::<Result<_>>()?;
        // Those that `include` brings from elsewhere.
        for (name, bytes) in self.inputs.files.iter().filter(|_| !folder.is_empty()) {
            if files.iter().all(|(own, _)| own != name) {
                files.push((name.clone(), String::from_utf8_lossy(bytes).into_owned()));
            }
        }
        Ok(files)
    }

    /// The cases whose outcome decides whether this one runs.
    pub(crate) fn dependencies(&self) -> impl Iterator<Item = &String> {
        self.prerequisite.iter().chain(&self.given)
    }

    pub(crate) fn has_same_versions_as(&self, other: &Self) -> bool {
        (&self.since, &self.until) == (&other.since, &other.until)
    }

    pub(crate) fn holds_for(&self, version: &Version) -> bool {
        is_between(version, &self.since, &self.until)
    }
}

pub(super) fn is_between(
    version: &Version,
    since: &Option<Version>,
    until: &Option<Version>,
) -> bool {
    since.as_ref().is_none_or(|since| since <= version)
        && until.as_ref().is_none_or(|until| version <= until)
}

impl Trial {
    /// The suite's starter script, for asking an executor something that is no test of it.
    pub(crate) fn probe(suite: &Arc<Suite>, operation_index: usize) -> Self {
        let script = suite.script[0].clone();
        let inputs = Inputs {
            files: [(script.clone(), suite.starter.clone().into_bytes())].into(),
            script,
            ..Inputs::default()
        };
        Self::of_inputs("probe".to_owned(), suite, operation_index, inputs)
    }

    /// A trial that expects nothing, for a caller that only wants to see what the executor does.
    pub(crate) fn of_inputs(
        name: String,
        suite: &Arc<Suite>,
        operation_index: usize,
        inputs: Inputs,
    ) -> Self {
        Self {
            name,
            case: Arc::new(Case {
                inputs,
                ..Case::default()
            }),
            suite: suite.clone(),
            operation_index,
            expected: Value::Null,
            long_integers: LongIntegers::default(),
        }
    }

    pub(crate) fn operation(&self) -> &Operation {
        &self.suite.operations[self.operation_index]
    }

    /// Whether both trials have the same inputs and expected results, for the same versions.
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

/// Converts a path to a name that is safe in TAP, in a known-failure list and in a shell.
pub(crate) fn name_from_path(path: &str) -> String {
    path.replace(
        |c: char| c.is_whitespace() || c.is_control() || matches!(c, '#' | '*' | '?' | ':'),
        "_",
    )
}

//! Reads a case directory.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path};
use std::sync::Arc;

use lace_mock_server::Script;
use semver::Version;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;

use super::case::{Case, Checks, EnvValue, ExpectedFiles, Inputs, Level, Trial, name_from_path};
use super::description::Suite;
use super::tree::Tree;
use crate::error::{At, Result, SetupError};
use crate::pattern::{self, Placeholders};

pub(crate) const CASE_FILE: &str = "case.toml";
pub(crate) const SERVER_FILE: &str = "server.toml";
const EXPECTED_PREFIX: &str = "expected.";

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct CaseFile {
    proves: String,
    requirements: Vec<String>,
    level: Level,
    since: Option<Version>,
    until: Option<Version>,
    requires: Vec<String>,
    prerequisite: Option<String>,
    args: Vec<String>,
    env: BTreeMap<String, Value>,
    workdir: Option<String>,
    verbatim: Vec<String>,
    exit: Option<i32>,
    shape: bool,
    stderr_refusal: bool,
    timed: bool,
    files: Vec<ExpectedFiles>,
}

pub(super) fn load_all(
    tree: &Tree,
    folder: &str,
    suite: &Arc<Suite>,
) -> Result<Vec<Result<Vec<Arc<Trial>>>>> {
    let files = tree.files_under(folder)?;
    // A folder with any part of a case is one, so that a lost case.toml is an error and not a silence.
    let is_case_part = |name: &str| {
        name == CASE_FILE
            || name.starts_with(EXPECTED_PREFIX)
            || suite.script.iter().any(|it| it == name)
    };
    let folders: BTreeSet<&str> = files
        .iter()
        .filter_map(|path| path.rsplit_once('/'))
        .filter(|(_, name)| is_case_part(name))
        .map(|(folder, _)| folder)
        .collect();
    let is_inside_another = |folder: &str| {
        folder
            .match_indices('/')
            .any(|(end, _)| folders.contains(&folder[..end]))
    };
    let load_folder = |folder: &&str| {
        let prefix = format!("{folder}/");
        let first = files.partition_point(|path| *path < prefix);
        let count = files[first..]
            .iter()
            .take_while(|path| path.starts_with(&prefix))
            .count();
        load(tree, folder, &files[first..first + count], suite)
    };
    Ok(folders
        .iter()
        .filter(|folder| !is_inside_another(folder))
        .map(load_folder)
        .collect())
}

/// `paths` lists the files below `folder`, as the tree names them.
pub(super) fn load(
    tree: &Tree,
    folder: &str,
    paths: &[String],
    suite: &Arc<Suite>,
) -> Result<Vec<Arc<Trial>>> {
    let case_path = format!("{folder}/{CASE_FILE}");
    let defined_in = tree.describe(&case_path);
    let file: CaseFile = tree.read_toml(&case_path)?;

    let mut inputs = Inputs::default();
    let mut expectations = Vec::new();
    for path in paths {
        match &path[folder.len() + 1..] {
            CASE_FILE => {}
            SERVER_FILE => inputs.server = read_server(tree, path)?,
            name if name.ends_with(&format!("/{CASE_FILE}")) => {
                return Err(SetupError::at(
                    tree.describe(path),
                    format!("a case inside the case {folder}; move it out"),
                ));
            }
            name if name.starts_with(EXPECTED_PREFIX) => {
                expectations.push((
                    operation_for(name, suite).at(tree.describe(path))?,
                    read_expected(tree, path)?,
                ));
            }
            name if file.verbatim.iter().any(|verbatim| verbatim == name) => {
                inputs
                    .files
                    .insert(name.to_owned(), tree.read(path)?.into_owned());
            }
            name => {
                let text = tree.read_text(path)?;
                // A slip in an input is the case's fault, and must not be blamed on the executor.
                if name.ends_with(".json") && suite.inputs.values().any(|input| input.file == name)
                {
                    serde_json::from_str::<IgnoredAny>(&Placeholders::zeroed(&text))
                        .at(tree.describe(path))?;
                }
                inputs.files.insert(name.to_owned(), text.into_bytes());
            }
        }
    }
    if expectations.is_empty() {
        return Err(SetupError::at(
            tree.describe(folder),
            format!("no expected file; add one of {}", expected_names(suite)),
        ));
    }
    if paths.contains(&format!("{folder}/{SERVER_FILE}"))
        && !expectations
            .iter()
            .any(|(index, _)| suite.operations[*index].server)
    {
        return Err(SetupError::at(
            tree.describe(folder),
            "it has a server.toml but no trial that uses a server",
        ));
    }
    let script = suite
        .script
        .iter()
        .find(|name| inputs.files.contains_key(*name));
    inputs.script = script
        .ok_or_else(|| {
            SetupError::at(
                tree.describe(folder),
                format!("no {}", suite.script.join(" or ")),
            )
        })?
        .clone();
    file.check(&inputs, suite).at(&defined_in)?;
    inputs.env = read_env(file.env).at(&defined_in)?;
    inputs.args = file.args;
    inputs.workdir = file.workdir;

    let case = Arc::new(Case {
        name: name_from_path(folder),
        alias: None,
        defined_in,
        directory: tree.disk_path(folder),
        proves: file.proves,
        requirements: file.requirements,
        since: file.since,
        until: file.until,
        prerequisite: file.prerequisite,
        timed: file.timed || inputs.server.waits(),
        inputs,
        checks: Checks {
            level: file.level,
            requires: file.requires,
            requests: true,
            exit: file.exit,
            shape: file.shape,
            stderr_refusal: file.stderr_refusal,
            files: file.files,
        },
    });
    let trial = |(operation_index, expected): (usize, Value)| {
        let name = format!("{}:{}", case.name, suite.operations[operation_index].name);
        Arc::new(Trial {
            name,
            case: case.clone(),
            suite: suite.clone(),
            operation_index,
            expected,
        })
    };
    Ok(expectations.into_iter().map(trial).collect())
}

impl CaseFile {
    fn check(&self, inputs: &Inputs, suite: &Suite) -> std::result::Result<(), String> {
        suite.check_features(&self.requires)?;
        if let (Some(since), Some(until)) = (&self.since, &self.until)
            && since > until
        {
            return Err(format!(
                "`since` {since} is after `until` {until}, so the case would never run"
            ));
        }
        if let Some(name) = self
            .verbatim
            .iter()
            .find(|name| !inputs.files.contains_key(*name))
        {
            return Err(format!(
                "`verbatim` names {name}, which is not one of the case's inputs"
            ));
        }
        let stays_inside = |path: &str| {
            Path::new(path)
                .components()
                .all(|part| matches!(part, Component::Normal(_)))
        };
        let mut paths = self
            .files
            .iter()
            .map(|files| &files.path)
            .chain(&self.workdir)
            .chain(&self.prerequisite);
        if let Some(path) = paths.find(|path| !stays_inside(path)) {
            return Err(format!(
                "`{path}` must be a relative path without `.` or `..`"
            ));
        }
        self.files
            .iter()
            .flat_map(|files| files.text.iter().chain(&files.json))
            .try_for_each(pattern::check)
    }
}

fn read_env(
    table: BTreeMap<String, Value>,
) -> std::result::Result<BTreeMap<String, EnvValue>, String> {
    let read = |(name, value)| match value {
        Value::String(text) => Ok((name, EnvValue::Set(text))),
        Value::Bool(false) => Ok((name, EnvValue::Unset)),
        _ => Err(format!(
            "`env.{name}` must be a string, or false to unset it"
        )),
    };
    table.into_iter().map(read).collect()
}

fn read_server(tree: &Tree, path: &str) -> Result<Script> {
    let script = Script::from_toml(&tree.read_text(path)?).at(tree.describe(path))?;
    script
        .expected_requests()
        .flat_map(|expected| expected.request.values())
        .try_for_each(pattern::check)
        .at(tree.describe(path))?;
    Ok(script)
}

fn read_expected(tree: &Tree, path: &str) -> Result<Value> {
    let expected = tree.read_json(path)?;
    pattern::check(&expected).at(tree.describe(path))?;
    Ok(expected)
}

fn operation_for(file_name: &str, suite: &Suite) -> std::result::Result<usize, String> {
    let found = suite
        .operations
        .iter()
        .position(|operation| operation.expected == file_name);
    found.ok_or_else(|| {
        format!(
            "not an expected file of the {} suite, which has {}",
            suite.name,
            expected_names(suite)
        )
    })
}

fn expected_names(suite: &Suite) -> String {
    suite
        .operations
        .iter()
        .map(|operation| operation.expected.as_str())
        .collect::<Vec<_>>()
        .join(", ")
}

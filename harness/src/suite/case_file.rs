//! Reads and validates a `case.toml`.

use std::collections::BTreeMap;
use std::num::NonZeroU8;
use std::path::{Component, Path};

use semver::Version;
use serde::Deserialize;
use serde_json::Value;

use super::case::{Case, Checks, EnvValue, Inputs};
use super::description::Suite;
use super::expected_files::ExpectedFiles;
use super::gap::{OpenPoint, Reading};
use super::level::Level;
use crate::pattern;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct CaseFile {
    proves: String,
    requirements: Vec<String>,
    advisory: Vec<String>,
    gaps: Vec<String>,
    hint: Option<String>,
    formerly: Vec<String>,
    level: Level,
    since: Option<Version>,
    until: Option<Version>,
    requires: Vec<String>,
    if_omitted: Option<String>,
    if_disowned: bool,
    prerequisite: Option<String>,
    given: Option<String>,
    args: Vec<String>,
    env: BTreeMap<String, Value>,
    workdir: Option<String>,
    pub(super) verbatim: Vec<String>,
    runs: Option<NonZeroU8>,
    feeds: Option<String>,
    exit: Option<i32>,
    shape: bool,
    stderr_refusal: bool,
    mentions: Vec<String>,
    timed: bool,
    files: Vec<ExpectedFiles>,
    pub(super) include: Vec<String>,
    open_point: Option<String>,
    reading: Vec<Reading>,
}

impl CaseFile {
    /// Builds the case, except for its location. `inputs` contains its files and its server's
    /// script.
    pub(super) fn into_case(self, mut inputs: Inputs, suite: &Suite) -> Result<Case, String> {
        self.check_terms(suite)?;
        self.check_files(&inputs)?;
        // So that the command names the file from the first run on.
        if let Some(input) = self.feeds.as_ref().and_then(|name| suite.inputs.get(name)) {
            inputs
                .files
                .entry(input.file.clone())
                .or_insert_with(|| input.absent.clone().into_bytes());
        }
        let requests = inputs
            .server
            .expected_requests()
            .flat_map(|it| it.request.values());
        let has_advice = requests
            .chain(self.file_patterns())
            .any(pattern::has_advice);
        let open_point = match self.open_point {
            Some(gap) => Some(OpenPoint::new(gap, self.reading)?),
            None if self.reading.is_empty() => None,
            None => return Err("[[reading]] needs `open_point`, the id of its gap".into()),
        };
        let is_judged = open_point.is_none();
        Ok(Case {
            proves: self.proves,
            requirements: self.requirements,
            advisory: self.advisory,
            gaps: self.gaps,
            hint: self.hint,
            formerly: self.formerly,
            since: self.since,
            until: self.until,
            prerequisite: self.prerequisite,
            given: self.given,
            timed: self.timed || inputs.server.waits(),
            inputs: Inputs {
                args: self.args,
                env: read_env(self.env)?,
                workdir: self.workdir,
                earlier_runs: self.runs.map_or(0, |runs| runs.get() - 1),
                feeds: self.feeds,
                ..inputs
            },
            checks: Checks {
                unreadable: None,
                level: if is_judged { self.level } else { Level::Should },
                requires: self.requires,
                if_omitted: self.if_omitted,
                if_disowned: self.if_disowned,
                suite_checks: is_judged,
                has_advice,
                requests: is_judged,
                exit: self.exit,
                shape: self.shape,
                stderr_refusal: self.stderr_refusal,
                mentions: self.mentions,
                files: self.files,
                open_point,
            },
            ..Case::default()
        })
    }

    fn file_patterns(&self) -> impl Iterator<Item = &Value> {
        self.files
            .iter()
            .flat_map(|files| files.text.iter().chain(&files.json))
    }

    fn check_terms(&self, suite: &Suite) -> Result<(), String> {
        suite.check_features(&self.requires)?;
        suite.check_features(self.if_omitted.as_slice())?;
        if let (Some(since), Some(until)) = (&self.since, &self.until)
            && since > until
        {
            return Err(format!(
                "`since` {since} is after `until` {until}, so the case would never run"
            ));
        }
        if let Some(feature) = self
            .if_omitted
            .as_ref()
            .filter(|it| self.requires.contains(it))
        {
            return Err(format!(
                "it requires `{feature}` to be both implemented and omitted, so the case would never run"
            ));
        }
        match &self.feeds {
            Some(name) if !suite.inputs.contains_key(name) => Err(format!(
                "`feeds` names `{name}`, which is not an input of the suite"
            )),
            Some(_) if self.runs.is_none_or(|runs| runs.get() < 2) => {
                Err("`feeds` needs `runs` of 2 or more".into())
            }
            _ => Ok(()),
        }
    }

    fn check_files(&self, inputs: &Inputs) -> Result<(), String> {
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
        let files = self.files.iter().map(|files| &files.path);
        let mut paths = files
            .chain(&self.workdir)
            .chain(&self.prerequisite)
            .chain(&self.given);
        if let Some(path) = paths.find(|path| !stays_inside(path)) {
            return Err(format!(
                "`{path}` must be a relative path without `.` or `..`"
            ));
        }
        self.files.iter().try_for_each(ExpectedFiles::check_path)?;
        self.file_patterns().try_for_each(pattern::check)
    }
}

fn read_env(table: BTreeMap<String, Value>) -> Result<BTreeMap<String, EnvValue>, String> {
    let read = |(name, value)| match value {
        Value::String(text) => Ok((name, EnvValue::Set(text))),
        Value::Bool(false) => Ok((name, EnvValue::Unset)),
        _ => Err(format!(
            "`env.{name}` must be a string, or false to unset it"
        )),
    };
    table.into_iter().map(read).collect()
}

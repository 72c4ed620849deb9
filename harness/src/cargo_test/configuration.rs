//! The options that were set through the methods of `Harness`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::request::{BLESS_VARIABLE, Request};
use super::shipped_binary;
use crate::error::{Result, SetupError};
use crate::executor::ExecutorSource;
use crate::report::Format;
use crate::session::Settings;
use crate::verdict::WRITE_VARIABLE;

#[derive(Debug, Clone)]
pub(super) struct Configuration {
    pub(super) settings: Settings,
    /// The binary that Cargo must build first.
    pub(super) binary: Option<String>,
    pub(super) build_args: Vec<String>,
    pub(super) json_report: Option<PathBuf>,
    pub(super) junit_report: Option<PathBuf>,
}

impl Configuration {
    pub(super) fn new(settings: Settings) -> Self {
        Self {
            settings,
            binary: None,
            build_args: Vec::new(),
            json_report: None,
            junit_report: None,
        }
    }

    pub(super) fn reports(&self) -> impl Iterator<Item = (Format, &Path)> {
        let files = [
            (Format::Json, &self.json_report),
            (Format::Junit, &self.junit_report),
        ];
        let files = files.into_iter();
        files.filter_map(|(format, file)| Some((format, file.as_deref()?)))
    }

    /// Builds the executor, if that is needed.
    pub(super) fn settings_for(&self, request: &Request) -> Result<Settings> {
        let mut settings = self.settings.clone();
        if request.is_nextest || request.arguments.list {
            settings.warm = None;
        }
        if let Some(name) = &self.binary {
            let path = shipped_binary::build(name, &self.build_args)?;
            settings.executor = ExecutorSource::Command(vec![path.display().to_string()]);
        }
        match &self.settings.known_failures {
            Some(file) if request.writes_known_failures => settings.for_writing(file),
            _ => Ok(settings),
        }
    }

    /// Refuses what would otherwise be ignored, or would make one result replace another.
    pub(super) fn check(all: &[Self], request: &Request) -> Result<()> {
        let has_own_cases = |it: &Self| {
            let sources = &it.settings.sources;
            sources.cases.is_some() || !sources.more_cases.is_empty()
        };
        let has_list = |it: &Self| it.settings.known_failures.is_some();
        let has_stray_args = |it: &Self| it.binary.is_none() && !it.build_args.is_empty();
        let problem = if all.is_empty() {
            "`Harness::run_all` was given no configuration".to_owned()
        } else if repeated(all.iter().map(|it| &it.settings.name_prefix)).is_some() {
            "two configurations would have the same test names; give each its own `.name(…)`"
                .to_owned()
        } else if let Some(file) = repeated(all.iter().flat_map(Self::reports).map(|it| it.1)) {
            format!(
                "{}: two reports would be written to this file",
                file.display()
            )
        } else if all.iter().any(has_stray_args) {
            "`.build_args(…)` works only with `Harness::cargo_bin`".to_owned()
        } else if request.writes_known_failures && !all.iter().any(has_list) {
            format!(
                "{WRITE_VARIABLE} is set, but there is no file to write; add \
                 `.known_failures(\"tests/known-failures.txt\")` to the harness"
            )
        } else if request.blesses && !all.iter().any(has_own_cases) {
            format!(
                "{BLESS_VARIABLE} or --bless is set, but the bundled cases cannot be recorded; add \
                 your own with `.with_cases(\"tests/cases\")`. To accept the current failures, set \
                 {WRITE_VARIABLE}=1"
            )
        } else {
            return Ok(());
        };
        Err(SetupError::new(problem))
    }
}

fn repeated<T: Copy + Eq + std::hash::Hash>(mut items: impl Iterator<Item = T>) -> Option<T> {
    let mut seen = HashSet::new();
    items.find(|item| !seen.insert(*item))
}

//! Remembers the outcome of each trial from the last time that an executor was tested from this
//! folder.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::run::Run;
use super::select::Among;
use super::settings::Settings;
use crate::digest;
use crate::error::{Result, SetupError};
use crate::executor::ExecutorSource;
use crate::files::{OWN_FOLDER, hide_from_git, read_text, write_atomically};
use crate::platform::canonical;
use crate::suite::Library;
use crate::verdict::{Report, Status};

/// This is only a cache, so a file that cannot be read or written is treated as missing.
pub(crate) struct History(PathBuf);

/// Whether each trial failed, or was blocked.
type Failed = BTreeMap<String, bool>;

/// What changed since the last run.
#[derive(Default)]
pub(crate) struct StatusChanges {
    pub(crate) newly_passing: Vec<String>,
    pub(crate) newly_failing: Vec<String>,
}

impl History {
    /// Each executor has its own for each tree of cases.
    pub(crate) fn of(settings: &Settings) -> Result<Self> {
        let real = |path: &Path| {
            canonical(path)
                .unwrap_or_else(|_| path.to_owned())
                .display()
                .to_string()
        };
        let executor = match &settings.executor {
            ExecutorSource::Command(words) => shell_words::join(words),
            ExecutorSource::Manifest(path) => real(path),
            ExecutorSource::Reference => String::new(),
        };
        let roots = Library::open(&settings.sources)?
            .roots()
            .map(|it| real(it.describe("").as_ref()))
            .collect::<Vec<_>>();
        let key = digest::hash(format!("{executor}\n{}", roots.join("\n")));
        Ok(Self(
            Path::new(OWN_FOLDER).join(format!("last-run-{key:016x}.json")),
        ))
    }

    fn read(&self) -> Option<Failed> {
        serde_json::from_str(&read_text(&self.0).ok()?).ok()
    }

    pub(crate) fn last_failed(&self) -> Result<Among> {
        let none = || {
            SetupError::at(
                "--last-failed",
                "this executor has not yet run these cases from this folder; run once without this flag",
            )
        };
        let failed = self
            .read()
            .ok_or_else(none)?
            .into_iter()
            .filter(|(_, has_failed)| *has_failed);
        let among = Among {
            title: "last failed",
            names: failed.map(|(name, _)| name).collect(),
        };
        match among.names.is_empty() {
            true => Err(SetupError::at(
                "--last-failed",
                "no trial failed last time, so none is left to run; run without this flag to get a verdict",
            )),
            false => Ok(among),
        }
    }

    /// A trial that this run left out keeps its earlier outcome, for as long as it exists.
    pub(crate) fn record(&self, report: &Report, run: &Run) -> StatusChanges {
        let before = self.read().unwrap_or_default();
        let existing = run.catalog.trials.iter().map(|trial| &trial.name);
        let mut now: Failed = match run.library.part() {
            None => existing
                .filter_map(|name| Some((name.clone(), *before.get(name)?)))
                .collect(),
            Some(_) => before.clone(),
        };
        for trial in report
            .trials
            .iter()
            .filter(|trial| trial.status != Status::NotRun)
        {
            match (&trial.violations, trial.status) {
                // A check is no trial, but its example shows it again.
                (Some(violations), Status::Failed) => now.insert(violations.example.clone(), true),
                (Some(_), _) => None,
                (None, Status::Skipped) => now.remove(&trial.name),
                (None, status) => now.insert(trial.name.clone(), status.is_failure()),
            };
        }
        if let Ok(text) = serde_json::to_string(&now) {
            let _ = hide_from_git(Path::new(OWN_FOLDER))
                .and_then(|()| write_atomically(&self.0, &text));
        }
        let moved_to = |has_failed: bool| {
            let moved = now
                .iter()
                .filter(|(name, it)| **it == has_failed && before.get(*name) == Some(&!has_failed));
            moved.map(|(name, _)| name.clone()).collect()
        };
        StatusChanges {
            newly_passing: moved_to(false),
            newly_failing: moved_to(true),
        }
    }
}

//! Writes the known-failure list after a run.

use std::collections::HashMap;
use std::path::Path;

use super::run::Run;
use super::select::Filter;
use super::settings::Settings;
use crate::error::{Result, SetupError};
use crate::files::{self, FileLock};
use crate::verdict::{Impact, KnownFailures, Report, Status, TrialReport, Update};

impl Settings {
    /// For a run that will write a list, which need not exist yet.
    pub(crate) fn for_writing(self, file: &Path) -> Result<Self> {
        files::check_writable(file)?;
        let known_failures = current_list(file)?.map(|_| file.to_owned());
        Ok(Self {
            known_failures,
            ..self
        })
    }
}

impl Run {
    pub(crate) fn prepare_writing(settings: Settings, filter: Filter, file: &Path) -> Result<Self> {
        Self::prepare(&settings.for_writing(file)?, filter)
    }

    /// Brings the file up to date with a report, which becomes that of a run with the new file.
    pub(crate) fn write_known_failures(&self, report: &mut Report, file: &Path) -> Result<()> {
        let mut prerequisites = self.runner.prerequisite_outcomes();
        // A glob that is dropped is replaced by names, also of the cases that were not loaded.
        let drops = |it: &TrialReport| report.impact(it) == Impact::Stale;
        let whole = (self.catalog.is_partial && report.trials.iter().any(drops))
            .then(|| self.library.load())
            .transpose()?;
        let catalog = whole.as_ref().unwrap_or(&self.catalog);
        let needed = catalog.prerequisites.values().flatten();
        let trials: Vec<_> = catalog.trials.iter().chain(needed).cloned().collect();
        let text = update_file(
            file,
            &Update {
                report,
                prerequisites: &prerequisites,
                trials: &trials,
                extends_bundled_suite: self.library.home().disk_path("").is_none(),
            },
        )?;

        let list = KnownFailures::parse(&text);
        let by_name: HashMap<_, _> = trials.iter().map(|it| (&it.name, it.as_ref())).collect();
        let mark = |it: &mut TrialReport| list.mark(it, by_name.get(&it.name).copied());
        prerequisites.iter_mut().for_each(mark);
        let is_known: HashMap<_, _> = prerequisites
            .iter()
            .map(|it| (&it.name, it.known))
            .collect();
        for outcome in &mut report.trials {
            let root = outcome.blocked_by.as_ref();
            outcome.known = root.is_some_and(|root| is_known.get(root) == Some(&true));
            if outcome.status != Status::Passed {
                mark(outcome);
            }
        }
        report
            .trials
            .retain(|it| !(it.is_check() && it.passed_required_parts()));
        report.unmatched_known_failures.clear();
        Ok(())
    }
}

/// Reads the list again, because a person or another run may have changed it since this run began.
fn update_file(file: &Path, update: &Update) -> Result<String> {
    let _lock = (!files::is_stream(file))
        .then(|| FileLock::beside(file))
        .transpose()?;
    let text = current_list(file)?.unwrap_or_default().updated(update);
    files::write_atomically(file, &text)?;
    Ok(text)
}

fn current_list(file: &Path) -> Result<Option<KnownFailures>> {
    if !file.exists() || files::is_stream(file) {
        return Ok(None);
    }
    let list = KnownFailures::read(file)?;
    match list.foreign_line() {
        Some(line) => Err(SetupError::at(
            file.display(),
            format!(
                "not a list of known failures, because it has the line `{line}`. A line is a name or \
                 glob, optionally followed by wrong-answer, no-answer, crash, timeout or flaky"
            ),
        )),
        None => Ok(Some(list)),
    }
}

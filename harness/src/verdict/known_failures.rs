//! A known-failure list: one trial name, case name or glob on each line, with `#` comments.

mod index;
mod line;
mod update;

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use super::outcome::{Status, TrialReport};
use crate::error::{Result, SetupError};
use crate::files::read_text;
use crate::suite::{Library, Sources, Suite, Trial, case_name_of};
use index::GlobIndex;
use line::{Entry, Line};
pub(crate) use update::Update;

/// Makes `cargo test` write the list.
pub(crate) const WRITE_VARIABLE: &str = "LACE_CONFORMANCE_WRITE_KNOWN_FAILURES";
/// Starts a comment of globs. An entry that matches one need not match a case.
const ELSEWHERE: &str = "# elsewhere:";
/// The same, but only in a run that has no trial which matches the glob.
const NOT_BUNDLED: &str = "# not bundled:";

#[derive(Debug, Default)]
pub(crate) struct KnownFailures {
    lines: Vec<Line>,
    /// Finds positions in `lines`.
    index: GlobIndex,
}

impl KnownFailures {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let with_remedy = |error: SetupError| match path.exists() {
            true => error,
            false => SetupError::new(format!(
                "{error}. Create this list of known failures with --write-known-failures, or \
                 under `cargo test` with {WRITE_VARIABLE}=1"
            )),
        };
        Ok(Self::parse(&read_text(path).map_err(with_remedy)?))
    }

    pub(crate) fn parse(text: &str) -> Self {
        let lines: Vec<_> = text.lines().map(Line::parse).collect();
        let globs = lines.iter().enumerate();
        let globs = globs.filter_map(|(at, line)| Some((at, line.entry.as_ref()?.glob.as_str())));
        Self {
            index: GlobIndex::new(globs),
            lines,
        }
    }

    /// The positions of the lines that name a trial or its case.
    fn lines_naming(&self, trial_name: &str) -> Vec<usize> {
        let mut found = self.index.matching(trial_name);
        found.extend(self.index.matching(case_name_of(trial_name)));
        found.sort_unstable();
        found.dedup();
        found
    }

    fn entries_naming<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a Entry> + use<'a> {
        let positions = self.lines_naming(name).into_iter();
        positions.filter_map(|at| self.lines[at].entry.as_ref())
    }

    /// The entries that name a trial as it was before its case was renamed or split.
    fn former_entries(&self, trial: &Trial) -> Vec<&Entry> {
        let cases = trial.case.formerly.iter();
        cases
            .flat_map(|case| self.entries_naming(&format!("{case}:{}", trial.operation().name)))
            .collect()
    }

    /// `trial` is absent for one of the suite's checks.
    pub(crate) fn lists(&self, name: &str, trial: Option<&Trial>) -> bool {
        self.entries_naming(name).next().is_some()
            || trial.is_some_and(|trial| !self.former_entries(trial).is_empty())
    }

    /// Records in an outcome what the list says about it.
    pub(crate) fn mark(&self, outcome: &mut TrialReport, trial: Option<&Trial>) {
        let former = trial.map(|it| self.former_entries(it)).unwrap_or_default();
        let mut entries: Vec<_> = self.entries_naming(&outcome.name).collect();
        entries.extend(&former);
        match outcome.status {
            // A marked pass fails the run. An entry for a case that was split may mean another part.
            Status::Passed => {
                outcome.known = !entries.is_empty()
                    && former.is_empty()
                    && !entries.iter().any(|entry| entry.is_flaky);
            }
            Status::Failed => {
                let kind = outcome.failure_kind();
                outcome.known = entries.iter().any(|entry| entry.covers(kind));
                let listed = entries.iter().find_map(|entry| entry.kinds.first());
                outcome.listed_as = listed.copied().filter(|_| !outcome.known);
            }
            // An entry with a kind says nothing about how a prerequisite may fail.
            Status::Blocked => outcome.known |= entries.iter().any(|it| it.kinds.is_empty()),
            Status::Skipped | Status::NotRun => {}
        }
    }

    /// The entries that are probably mistakes: they match no case of this run and no bundled case,
    /// and no comment marks them as belonging to other cases.
    pub(crate) fn unmatched(
        &self,
        library: &Library,
        trials: &[Arc<Trial>],
    ) -> Result<Vec<String>> {
        let mut absent = self.globs_after(NOT_BUNDLED);
        let index = GlobIndex::new(absent.iter().copied().enumerate());
        for at in trials.iter().flat_map(|trial| index.matching(&trial.name)) {
            absent[at] = "";
        }
        let accounted = [self.globs_after(ELSEWHERE), absent].concat();
        let accounted = GlobIndex::new(accounted.into_iter().enumerate());
        let part = library.part().map(|part| format!("{part}/"));
        let matched = self.lines_about(&library.suite, trials);
        let entries = self.lines.iter().enumerate();
        let mut unmatched: Vec<_> = entries
            .filter_map(|(at, line)| Some((at, &line.entry.as_ref()?.glob)))
            .filter(|(_, glob)| part.as_ref().is_none_or(|part| glob.starts_with(part)))
            .filter(|(at, glob)| !matched.contains(at) && accounted.matching(glob).is_empty())
            .collect();
        // One list often serves the bundled cases and a project's own.
        let bundled = Sources {
            suite: Some(library.suite.name.clone()),
            ..Sources::default()
        };
        if let Some(Ok(bundled)) = (!unmatched.is_empty()).then(|| Library::open(&bundled)) {
            let matched = self.lines_about(&bundled.suite, &bundled.load()?.trials);
            unmatched.retain(|(at, _)| !matched.contains(at));
        }
        Ok(unmatched.into_iter().map(|(_, it)| it.clone()).collect())
    }

    fn globs_after(&self, start: &str) -> Vec<&str> {
        let comments = self.lines.iter();
        let comments = comments.filter_map(|line| line.text.strip_prefix(start));
        comments.flat_map(str::split_whitespace).collect()
    }

    /// The lines that name something which a suite has or once had. Any operation of a case counts,
    /// because a later release may take one away.
    fn lines_about(&self, suite: &Suite, trials: &[Arc<Trial>]) -> HashSet<usize> {
        if self.lines.is_empty() {
            return HashSet::new();
        }
        let cases = trials.iter().map(|trial| &trial.case);
        let cases = cases.flat_map(|case| case.formerly.iter().chain([&case.name]));
        let of_case = |case| {
            let operations = suite.operations.iter();
            operations.map(move |operation| format!("{case}:{}", operation.name))
        };
        cases
            .chain(&suite.removed)
            .flat_map(of_case)
            .chain(trials.iter().map(|trial| trial.name.clone()))
            .chain(suite.checks.iter().map(|check| check.trial_name()))
            .flat_map(|name| self.lines_naming(&name))
            .collect()
    }
}

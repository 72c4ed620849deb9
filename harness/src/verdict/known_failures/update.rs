//! Updates a known-failure list. Only the entries that the run has shown to be wrong are changed,
//! so the update is safe even if a person or another run has edited the list in the meantime.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use super::index::GlobIndex;
use super::line::{Entry, Line};
use super::{ELSEWHERE, KnownFailures, NOT_BUNDLED};
use crate::suite::Trial;
use crate::verdict::{Impact, Report, Status, TrialReport};

/// What a run has learned.
pub(crate) struct Update<'a> {
    /// Marked by the list as it was when the run began.
    pub(crate) report: &'a Report,
    /// The outcomes of prerequisites, which a filter may have left out of the report.
    pub(crate) prerequisites: &'a [TrialReport],
    /// Every trial, whether or not it was selected.
    pub(crate) trials: &'a [Arc<Trial>],
    /// Whether the cases on disk are run with a bundled suite, and so may share a list with it.
    pub(crate) extends_bundled_suite: bool,
}

impl KnownFailures {
    /// A line that no such list would have, which suggests that this is some other file.
    pub(crate) fn foreign_line(&self) -> Option<&str> {
        let entries = self.lines.iter().filter_map(|line| line.entry.as_ref());
        entries
            .map(|entry| entry.glob.as_str())
            .find(|glob| glob.contains(' ') || glob.starts_with(['{', '<']))
    }

    /// The text with which the run would pass.
    pub(crate) fn updated(&self, update: &Update) -> String {
        let mut edit = Edit::new(self, update.report);
        edit.add_failures(update);
        edit.add_untried(update);
        let mut not_bundled =
            BTreeSet::from_iter(self.globs_after(NOT_BUNDLED).into_iter().map(String::from));
        not_bundled.extend(
            update
                .trials
                .iter()
                .filter(|it| update.extends_bundled_suite && edit.added.contains_key(&it.name))
                .filter(|it| it.case.directory().is_some() || it.case.alias.is_some())
                .map(|it| area_of(&it.name).map_or(it.name.clone(), |area| format!("{area}/*"))),
        );
        let lines = edit.into_lines().into_iter().map(|line| line.text);
        lines
            .chain(comment(ELSEWHERE, self.newly_elsewhere(update)))
            .chain(comment(NOT_BUNDLED, not_bundled))
            .map(|text| text + "\n")
            .collect()
    }

    /// An entry that matches no case may be about other cases, so it stays, and is accounted for.
    fn newly_elsewhere(&self, update: &Update) -> BTreeSet<String> {
        let accounted = GlobIndex::new(self.globs_after(ELSEWHERE).into_iter().enumerate());
        let areas: HashSet<_> = update.trials.iter().map(|it| area_of(&it.name)).collect();
        let glob = |entry: &String| match area_of(entry) {
            Some(area) if !areas.contains(&Some(area)) => format!("{area}/*"),
            _ => entry.clone(),
        };
        let unmatched = update.report.unmatched_known_failures.iter();
        unmatched
            .filter(|entry| accounted.matching(entry).is_empty())
            .map(glob)
            .collect()
    }
}

fn area_of(name: &str) -> Option<&str> {
    name.split_once('/').map(|(area, _)| area)
}

fn comment(start: &str, globs: BTreeSet<String>) -> Option<String> {
    (!globs.is_empty()).then(|| format!("{start} {}", Vec::from_iter(globs).join(" ")))
}

struct Edit<'a> {
    list: &'a KnownFailures,
    /// The positions of the lines that name a trial which passed.
    dropped: HashSet<usize>,
    replaced: HashMap<usize, Line>,
    added: BTreeMap<String, Line>,
}

impl<'a> Edit<'a> {
    fn new(list: &'a KnownFailures, report: &Report) -> Self {
        let trials = report.trials.iter();
        let dropped = trials
            .filter(|it| report.impact(it) == Impact::Stale)
            .flat_map(|it| list.lines_naming(&it.name))
            .filter(|&at| list.lines[at].entry.iter().all(|it| !it.is_flaky));
        Self {
            dropped: dropped.collect(),
            list,
            replaced: HashMap::new(),
            added: BTreeMap::new(),
        }
    }

    /// The positions and entries of the lines that name a trial: those that go, and those that stay.
    fn naming(&self, name: &str) -> [Vec<(usize, &'a Entry)>; 2] {
        let positions = self.list.lines_naming(name).into_iter();
        positions
            .filter_map(|at| Some((at, self.list.lines[at].entry.as_ref()?)))
            .partition(|(at, _)| self.dropped.contains(at))
            .into()
    }

    fn add(&mut self, entry: Entry, replacing: Option<usize>) {
        let blank = Line::parse("");
        let old = replacing.map_or(&blank, |at| &self.list.lines[at]);
        self.added.insert(entry.glob.clone(), old.with_entry(entry));
    }

    fn add_failures(&mut self, update: &Update) {
        let prerequisites = update.prerequisites.iter();
        let prerequisites: HashMap<_, _> = prerequisites.map(|it| (&it.name, it)).collect();
        for outcome in &update.report.trials {
            // The entry for a blocked trial is that of the trial which blocks it.
            let root = outcome.blocked_by.as_ref();
            let root = root
                .and_then(|it| prerequisites.get(it))
                .unwrap_or(&outcome);
            let (kind, [dropped, kept]) = (root.failure_kind(), self.naming(&root.name));
            let needs_entry = match update.report.impact(outcome) {
                Impact::Failed => true,
                Impact::Known => !dropped.is_empty(),
                _ => false,
            };
            if !needs_entry || kept.iter().any(|(_, entry)| entry.covers(kind)) {
                continue;
            }
            let mut entry = Entry {
                glob: root.name.clone(),
                // A check can fail in only one way.
                kinds: Vec::from_iter((!root.is_check()).then_some(kind)),
                is_flaky: false,
            };
            match kept.iter().find(|(_, old)| old.glob == root.name) {
                Some(&(at, old)) => {
                    entry.is_flaky = old.is_flaky;
                    entry
                        .kinds
                        .extend(old.kinds.iter().filter(|_| old.is_flaky));
                    let line = self.list.lines[at].with_entry(entry);
                    self.replaced.insert(at, line);
                }
                None => self.add(entry, dropped.first().map(|(at, _)| *at)),
            }
        }
    }

    /// When a glob is removed, the trials that it matched and that this run left out must stay
    /// listed.
    fn add_untried(&mut self, update: &Update) {
        let outcomes = update.report.trials.iter();
        let tried: HashSet<_> = outcomes
            .filter(|it| !matches!(it.status, Status::Skipped | Status::NotRun))
            .map(|it| &it.name)
            .collect();
        for trial in update.trials {
            let can_fail = trial.case.checks.open_point.is_none();
            if !can_fail || tried.contains(&trial.name) || self.added.contains_key(&trial.name) {
                continue;
            }
            let [dropped, kept] = self.naming(&trial.name);
            if let Some(&(at, old)) = dropped.first().filter(|_| kept.is_empty()) {
                let glob = trial.name.clone();
                self.add(
                    Entry {
                        glob,
                        ..old.clone()
                    },
                    Some(at),
                );
            }
        }
    }

    fn into_lines(mut self) -> Vec<Line> {
        let kept = self.list.lines.iter().enumerate();
        let mut lines: Vec<_> = kept
            .filter(|(at, line)| !self.dropped.contains(at) && !line.text.starts_with(NOT_BUNDLED))
            .map(|(at, line)| self.replaced.remove(&at).unwrap_or_else(|| line.clone()))
            .collect();
        // New entries join the sorted ones at the end, so the order of the writers does not show.
        // An entry right below a comment stays there.
        let has_kind = |line: &Line| line.entry.iter().any(|it| !it.kinds.is_empty());
        let start = match lines.iter().rposition(|line| !has_kind(line)) {
            Some(at) if lines[at].text.trim_start().starts_with('#') => lines.len().min(at + 2),
            Some(at) => at + 1,
            None => 0,
        };
        let was_sorted = lines[start..].is_sorted_by_key(|line| &line.text);
        lines.extend(self.added.into_values());
        if was_sorted {
            lines[start..].sort_by(|a, b| a.text.cmp(&b.text));
        }
        lines
    }
}

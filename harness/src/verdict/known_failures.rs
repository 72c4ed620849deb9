//! A known-failures file: one trial name, case name or glob a line, with `#` comments.

mod update;

use std::path::Path;
use std::sync::Arc;

use wildmatch::WildMatch;

use crate::error::Result;
use crate::files::read_text;
use crate::suite::{Library, Sources, Suite, Trial, case_name_of};

/// After an entry: it fails only now and then, so a pass is no error.
const FLAKY: &str = "flaky";
/// Starts a comment that names the entries which are about other cases than those of some run.
const ELSEWHERE: &str = "# elsewhere:";

#[derive(Debug, Default)]
pub(crate) struct KnownFailures {
    lines: Vec<Line>,
}

#[derive(Debug)]
struct Line {
    text: String,
    entry: Option<Entry>,
}

#[derive(Debug)]
struct Entry {
    text: String,
    glob: WildMatch,
    is_flaky: bool,
}

impl Line {
    fn read(text: &str) -> Self {
        let (entry, is_flaky) = match text
            .split('#')
            .next()
            .unwrap_or_default()
            .split_whitespace()
            .collect::<Vec<_>>()[..]
        {
            [name, FLAKY] | [FLAKY, name] => (name.to_owned(), true),
            ref words => (words.join(" "), false),
        };
        let entry = (!entry.is_empty()).then(|| Entry {
            glob: WildMatch::new(&entry),
            text: entry,
            is_flaky,
        });
        Self {
            text: text.to_owned(),
            entry,
        }
    }
}

impl Entry {
    fn names(&self, trial_name: &str) -> bool {
        self.glob.matches(trial_name) || self.glob.matches(case_name_of(trial_name))
    }

    /// Whether it names the trial as it was before its case was renamed or split.
    fn names_formerly(&self, trial: &Trial) -> bool {
        let mut former = trial.case.formerly.iter();
        former.any(|case| self.names(&format!("{case}:{}", trial.operation().name)))
    }

    fn names_case(&self, case: &str, suite: &Suite) -> bool {
        suite
            .operations
            .iter()
            .any(|it| self.names(&format!("{case}:{}", it.name)))
    }

    /// Whether it names something that a suite has, or once had.
    fn is_about(&self, suite: &Suite, trials: &[Arc<Trial>]) -> bool {
        let mut former = trials
            .iter()
            .flat_map(|trial| &trial.case.formerly)
            .chain(&suite.removed);
        trials.iter().any(|trial| self.names(&trial.name))
            || suite
                .checks
                .iter()
                .any(|check| self.names(&check.trial_name()))
            || former.any(|case| self.names_case(case, suite))
    }
}

impl KnownFailures {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        Ok(Self::parse(&read_text(path)?))
    }

    pub(crate) fn parse(text: &str) -> Self {
        Self {
            lines: text.lines().map(Line::read).collect(),
        }
    }

    fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.lines.iter().filter_map(|line| line.entry.as_ref())
    }

    /// Whether an outcome is marked as known. A pass that is, fails the run; so none is where the
    /// trial is flaky, or where the entry may have meant another part of a case that was split.
    pub(crate) fn marks(&self, name: &str, trial: Option<&Trial>, has_passed: bool) -> bool {
        let is_former = |entry: &Entry| trial.is_some_and(|trial| entry.names_formerly(trial));
        let mut naming = self
            .entries()
            .filter(|entry| entry.names(name) || is_former(entry))
            .peekable();
        naming.peek().is_some()
            && !(has_passed && naming.any(|entry| entry.is_flaky || is_former(entry)))
    }

    /// The entries that are slips: they match none of `trials`, and are about no other cases.
    pub(crate) fn unmatched(
        &self,
        library: &Library,
        trials: &[Arc<Trial>],
    ) -> Result<Vec<String>> {
        let elsewhere = self
            .lines
            .iter()
            .filter_map(|line| line.text.strip_prefix(ELSEWHERE));
        let elsewhere: Vec<_> = elsewhere
            .flat_map(str::split_whitespace)
            .map(WildMatch::new)
            .collect();
        let mut strays: Vec<_> = self
            .entries()
            .filter(|entry| {
                library
                    .part()
                    .is_none_or(|part| entry.text.starts_with(&format!("{part}/")))
            })
            .filter(|entry| !entry.is_about(&library.suite, trials))
            .filter(|entry| !elsewhere.iter().any(|glob| glob.matches(&entry.text)))
            .collect();
        // One list often serves the bundled cases and a project's own.
        let bundled = Sources {
            suite: Some(library.suite.name.clone()),
            ..Sources::default()
        };
        if let Some(Ok(bundled)) = (!strays.is_empty()).then(|| Library::open(&bundled)) {
            let trials = bundled.load()?.trials;
            strays.retain(|entry| !entry.is_about(&bundled.suite, &trials));
        }
        Ok(strays.into_iter().map(|entry| entry.text.clone()).collect())
    }
}

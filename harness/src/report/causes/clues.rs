//! What a failure says about its cause, besides the requirements that its case lists.

use std::collections::{BTreeSet, HashMap};
use std::sync::LazyLock;

use regex::Regex;
use wildmatch::WildMatch;

use crate::trial::{Mismatch, Subject};
use crate::verdict::{Report, Statement, TrialReport};

static INDEX: LazyLock<Result<Regex, regex::Error>> =
    LazyLock::new(|| Regex::new(r#"^\$\.?|\[(\d+|\*)\]|\.\d+\b|"\]"#));

/// What a report knows about the suite's requirements.
pub(super) struct Rules<'a> {
    report: &'a Report,
    verdicts: Vec<String>,
    /// How many trials list each.
    uses: HashMap<&'a str, usize>,
    /// The places that each is about.
    value_at: Vec<(&'a str, WildMatch)>,
    presence_at: Vec<(&'a str, WildMatch)>,
}

pub(super) struct Clues<'a> {
    pub(super) trial: &'a TrialReport,
    /// Where it differs, without indexes. Any bug can change a pass-or-fail value, so those count
    /// only if nothing else differs, and then with their values.
    pub(super) places: BTreeSet<String>,
    /// The requirements that are about those places.
    pub(super) governing: BTreeSet<&'a str>,
}

impl<'a> Rules<'a> {
    pub(super) fn of(report: &'a Report) -> Self {
        let mut uses = HashMap::new();
        for id in report.trials.iter().flat_map(|it| &it.requirements) {
            *uses.entry(id.as_str()).or_default() += 1;
        }
        let globs = |paths: fn(&Statement) -> &Vec<String>| {
            let mut globs = Vec::new();
            for (id, statement) in &report.requirements {
                let paths = paths(statement).iter().map(|it| without_indexes(it));
                globs.extend(paths.map(|it| (id.as_str(), WildMatch::new(&it))));
            }
            globs
        };
        Self {
            report,
            verdicts: report
                .verdicts
                .iter()
                .map(|it| without_indexes(it))
                .collect(),
            uses,
            value_at: globs(|it| &it.value_at),
            presence_at: globs(|it| &it.presence_at),
        }
    }

    pub(super) fn uses(&self, requirement: &str) -> usize {
        self.uses.get(requirement).copied().unwrap_or(1)
    }

    /// A run of only the last failures does not show how widely a requirement is used.
    pub(super) fn is_used_by_at_most(&self, requirement: &str, trials: usize) -> bool {
        self.report.selection.among.is_none() && self.uses(requirement) <= trials
    }

    /// A missing value goes to the requirements about its presence, if there are any.
    fn governing(&self, mismatch: &Mismatch, place: &str) -> Vec<&'a str> {
        let among = |paths: &[(&'a str, WildMatch)]| -> Vec<_> {
            let matching = paths.iter().filter(|(_, glob)| glob.matches(place));
            matching.map(|(id, _)| *id).collect()
        };
        Some(among(&self.presence_at))
            .filter(|found| mismatch.is_about_presence() && !found.is_empty())
            .unwrap_or_else(|| among(&self.value_at))
    }
}

impl<'a> Clues<'a> {
    pub(super) fn of(trial: &'a TrialReport, rules: &Rules<'a>) -> Self {
        let (mut places, mut verdicts, mut governing) =
            <(BTreeSet<_>, BTreeSet<_>, BTreeSet<_>)>::default();
        for mismatch in trial.failure.iter().flat_map(|it| &it.mismatches) {
            let place = place_of(mismatch);
            if rules.verdicts.contains(&place) {
                verdicts.insert(format!("{place} {} {}", mismatch.expected, mismatch.actual));
            } else {
                governing.extend(rules.governing(mismatch, &place));
                places.insert(place);
            }
        }
        if places.is_empty() {
            places = verdicts;
        }
        Self {
            trial,
            places,
            governing,
        }
    }

    /// For a check, whether it failed at this place or around it.
    pub(super) fn covers(&self, place: &str) -> bool {
        // A schema reports a missing top-level field at the top, and names it in its message.
        let mut mismatches = self.trial.failure.iter().flat_map(|it| &it.mismatches);
        mismatches.any(|it| it.path == "$" && it.actual.contains(place))
            || (self.places.iter())
                .filter_map(|it| place.strip_prefix(it))
                .any(|rest| rest.is_empty() || rest.starts_with('.'))
    }
}

fn place_of(mismatch: &Mismatch) -> String {
    let path = without_indexes(&mismatch.path);
    match mismatch.subject {
        Subject::File => "a file".to_owned(),
        // Each case has its own names for headers, cookies and fields.
        Subject::Request => Vec::from_iter(path.split('.').take(2)).join("."),
        Subject::Output | Subject::Process => path,
    }
}

/// Turns `$.calls[0].headers["a b"]` into `calls.headers.a b`.
fn without_indexes(path: &str) -> String {
    let path = path.replace("[\"", ".");
    INDEX
        .as_ref()
        .map_or(path.clone(), |it| it.replace_all(&path, "").into_owned())
}

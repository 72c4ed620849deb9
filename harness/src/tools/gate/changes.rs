//! What differs between two sets of trials, and which of it breaks a released version.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use semver::Version;

use crate::report::markdown::code;
use crate::suite::Trial;

/// Each item is a line of Markdown.
#[derive(Default)]
pub(super) struct Changes {
    pub(super) added: Vec<String>,
    pub(super) removed: Vec<String>,
    pub(super) changed: Vec<String>,
    pub(super) renamed: Vec<String>,
    pub(super) objections: Vec<String>,
}

impl Changes {
    pub(super) fn between(base: &[Arc<Trial>], head: &[Arc<Trial>]) -> Self {
        let mut changes = Self::default();
        let by_name: HashMap<_, _> = head.iter().map(|trial| (&trial.name, trial)).collect();
        let old_names: HashSet<_> = base.iter().map(|trial| &trial.name).collect();
        let mut added: Vec<_> = head
            .iter()
            .filter(|trial| !old_names.contains(&trial.name))
            .collect();
        for old in base {
            let name = code(&old.name);
            if let Some(new) = by_name.get(&old.name) {
                let broken: Vec<_> = released(old)
                    .filter(|version| !asks_the_same(old, new, version))
                    .collect();
                if !broken.is_empty() || !old.is_same_test_as(new) {
                    changes.changed.push(name.clone());
                }
                // A new `since` or `until` is the author's word that the change belongs to a version.
                if !broken.is_empty() && old.case.has_same_versions_as(&new.case) {
                    changes.objections.push(format!(
                        "{name} expects something else of {}, with no new `since` or `until`",
                        span(&broken)
                    ));
                }
            } else if let Some(index) = added.iter().position(|new| old.is_same_test_as(new)) {
                changes
                    .renamed
                    .push(format!("{name} to {}", code(&added.remove(index).name)));
            } else {
                let broken: Vec<_> = released(old).collect();
                if !broken.is_empty() {
                    changes.objections.push(format!(
                        "{name} is gone for {}; keep it, with an `until`",
                        span(&broken)
                    ));
                }
                changes.removed.push(name);
            }
        }
        changes.added = added.iter().map(|trial| code(&trial.name)).collect();
        for id in requirements(base).difference(&requirements(head)) {
            changes
                .objections
                .push(format!("The requirement {} loses its last case", code(id)));
        }
        changes
    }
}

/// The base's suite lists the versions that are out.
fn released(old: &Trial) -> impl Iterator<Item = &Version> {
    old.suite
        .versions
        .iter()
        .filter(|version| old.case.holds_for(version))
}

fn asks_the_same(old: &Trial, new: &Trial, version: &Version) -> bool {
    let expected = |trial: &Trial| {
        trial
            .suite
            .constants_at(version)
            .fill_pattern(&trial.expected)
    };
    let (old_case, new_case) = (&old.case, &new.case);
    expected(old) == expected(new)
        && old_case.checks == new_case.checks
        && (!old_case.checks.requests
            || old_case
                .inputs
                .server
                .expected_requests()
                .eq(new_case.inputs.server.expected_requests()))
}

fn span(versions: &[&Version]) -> String {
    match versions {
        [first, .., last] => format!("the released {first} to {last}"),
        _ => versions
            .iter()
            .map(|only| format!("the released {only}"))
            .collect(),
    }
}

fn requirements(trials: &[Arc<Trial>]) -> BTreeSet<&String> {
    trials
        .iter()
        .flat_map(|trial| &trial.case.requirements)
        .collect()
}

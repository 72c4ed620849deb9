//! Checks that, for each released version, the cases after the change still require everything that
//! they required before it.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use semver::Version;
use serde::Serialize;

use super::finding::{Finding, Findings, Kind, span};
use super::sameness::{EXPECTATION, difference, has_same_inputs, loosens, tightens};
use super::side::Sides;
use super::suite_changes::Affected;
use super::version_marks::unmarked;
use crate::error::Result;
use crate::suite::Trial;

#[derive(Default)]
pub(super) struct Changes {
    pub(super) lists: Lists,
    /// The head's trials that are added or changed.
    pub(super) to_run: Vec<Arc<Trial>>,
    /// Those of them that ask something that the base did not. Only they can cover a change of the spec.
    pub(super) novel: Vec<Arc<Trial>>,
    /// The base's trials that are gone, changed or given an end.
    pub(super) retired: Vec<Arc<Trial>>,
    /// The base's trials that a released version loses, each with the objection to that.
    pub(super) losses: Vec<(Arc<Trial>, Finding)>,
}

#[derive(Default, Serialize)]
pub(super) struct Lists {
    pub(super) added: Vec<String>,
    pub(super) removed: Vec<String>,
    pub(super) changed: Vec<String>,
    /// The old name and the new.
    pub(super) renamed: Vec<(String, String)>,
}

impl Changes {
    pub(super) fn between(sides: &Sides, findings: &mut Findings) -> Result<Self> {
        let Sides { base, head, .. } = sides;
        report_faults(sides, findings);
        let affected = Affected::of_changes(sides, findings)?;
        let is_same = |old: &Trial, new: &Trial| {
            old.case.has_same_versions_as(&new.case) && difference(sides, old, new, None).is_none()
        };
        let by_name: HashMap<_, _> = head.trials().iter().map(|it| (&it.name, it)).collect();
        let old_names: HashSet<_> = base.trials().iter().map(|it| &it.name).collect();
        let mut added = Vec::from_iter(head.trials());
        added.retain(|it| !old_names.contains(&it.name));

        let mut changes = Self::default();
        for old in base.trials() {
            let (name, namesake) = (old.name.clone(), by_name.get(&old.name).copied());
            if let Some(new) = namesake {
                let is_edited = !is_same(old, new);
                if is_edited || affected.includes(new) {
                    changes.lists.changed.push(name);
                    changes.to_run.push(new.clone());
                }
                if !is_edited {
                    continue;
                }
                changes.note_if_novel(sides, new);
            } else if let Some(index) = added.iter().position(|new| is_same(old, new)) {
                let new = added.remove(index);
                changes
                    .to_run
                    .extend(affected.includes(new).then(|| new.clone()));
                changes.lists.renamed.push((name, new.name.clone()));
                continue;
            } else if sides.has_broken(&old.case.name) {
                continue;
            } else {
                changes.lists.removed.push(name);
            }
            let loss = loss(sides, old, namesake);
            changes.losses.extend(loss.map(|it| (old.clone(), it)));
            let goes_on = |new: &Arc<Trial>| {
                let mut end = new.case.until.iter();
                let ends = end.any(|it| !sides.is_unreleased(it)) && old.case.until.is_none();
                !ends && !is_novel(sides, new)
            };
            if !namesake.is_some_and(goes_on) {
                changes.retired.push(old.clone());
            }
        }
        for new in added {
            changes.lists.added.push(new.name.clone());
            changes.to_run.push(new.clone());
            changes.note_if_novel(sides, new);
        }
        guard_requirements(sides, findings);
        Ok(changes)
    }

    fn note_if_novel(&mut self, sides: &Sides, new: &Arc<Trial>) {
        if is_novel(sides, new) {
            self.novel.push(new.clone());
        }
    }
}

fn report_faults(Sides { base, head, .. }: &Sides, findings: &mut Findings) {
    for (file, cause) in &head.unreadable {
        findings.broken(file, cause, base.unreadable.contains_key(file));
    }
    for (file, cause) in &base.unreadable {
        if !head.unreadable.contains_key(file) {
            findings.broken_in_base(file, cause);
        }
    }
}

/// A copy of an old trial is not, nor one that differs only in its range or in the version that it prints.
fn is_novel(sides: &Sides, new: &Arc<Trial>) -> bool {
    let asks_it = |old: &Arc<Trial>| {
        has_same_inputs(old, new)
            && old.case.checks.files == new.case.checks.files
            && old.case.checks.exit == new.case.checks.exit
            && unmarked(old).expected == unmarked(new).expected
    };
    !sides.base.trials().iter().any(asks_it)
}

/// The objection, if some released version no longer has a trial like `old`.
fn loss(sides: &Sides, old: &Trial, namesake: Option<&Arc<Trial>>) -> Option<Finding> {
    let successors = sides.head.trials().iter();
    let successors: Vec<_> = successors.filter(|new| has_same_inputs(old, new)).collect();
    let is_kept = |version: &Version| {
        successors.iter().any(|new| {
            new.case.holds_for(version) && difference(sides, old, new, Some(version)).is_none()
        })
    };
    let released = sides.base.listed_versions().iter();
    let lost: Vec<_> = released
        .filter(|version| old.case.holds_for(version) && !is_kept(version))
        .collect();
    let (first, versions) = (lost.first()?, span(&lost));
    let part = namesake.and_then(|new| difference(sides, old, new, Some(first)));
    let is_vector = sides.head.version.is_some();
    let message = match (namesake, part) {
        (None, _) => format!("is gone for the released {versions}"),
        // A stricter vector is like an added one.
        (Some(new), Some(EXPECTATION)) if is_vector && tightens(&old.expected, &new.expected) => {
            return None;
        }
        (Some(new), Some(EXPECTATION)) if is_vector && loosens(&old.expected, &new.expected) => {
            "no longer checks a value that it used to check".to_owned()
        }
        // The base's vectors stay with their version, and the head's are judged at the new one.
        (_, Some(EXPECTATION)) if sides.has_unreleased_vectors() => return None,
        (_, Some(EXPECTATION)) => format!("expects something else of the released {versions}"),
        (_, Some(part)) if sides.has_unreleased_vectors() => {
            format!("changes {part}, and no executor of the new version fails it as it was")
        }
        (_, Some(part)) => format!("changes {part} for the released {versions}"),
        (_, None) => format!("no longer applies to the released {versions}"),
    };
    let aliases = old.case.alias.iter().chain([&old.case.name]);
    Some(Finding::new(Kind::Released, &old.name, message).also_called(aliases))
}

fn guard_requirements(sides: &Sides, findings: &mut Findings) {
    let Sides { base, head, .. } = sides;
    let ids =
        |trial: &Trial| [trial.case.requirements.clone(), trial.case.advisory.clone()].concat();
    let kept: HashSet<_> = head.trials().iter().flat_map(|it| ids(it)).collect();
    let mut lost = BTreeMap::<_, Vec<_>>::new();
    for old in base.trials() {
        for id in ids(old) {
            if !kept.contains(&id) && !sides.has_broken(&old.case.name) {
                let names = [&old.name, &old.case.name];
                lost.entry(id).or_default().extend(names);
            }
        }
    }
    for (id, cases) in lost {
        let finding = Finding::new(Kind::Requirement, &id, "loses its last case");
        findings.object(finding.also_called(cases));
    }
    for old in &base.registry.requirements {
        if head
            .registry
            .get(&old.id)
            .is_some_and(|it| it.level > old.level)
        {
            findings.object(Finding::new(Kind::Requirement, &old.id, "is lowered"));
        }
    }
}

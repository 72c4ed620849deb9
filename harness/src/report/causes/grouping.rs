//! Decides which failures probably have one cause. `.ci/tasks/grouping` measures these rules.

use std::collections::{BTreeMap, HashMap};

use super::clues::{Clues, Rules};

/// A case that lists such a requirement really depends on it. More common ones are listed in passing.
const MAX_USES_OF_A_SPECIFIC_RULE: usize = 20;

/// Failures that share one of these are in one group.
#[derive(PartialEq, Eq, Hash)]
enum Key<'a> {
    Symptom(&'a str),
    MainRequirement(&'a str),
    MainRequirementAt(&'a str, &'a str),
    Governing(&'a str),
}

/// For each failure, an earlier one of its group, or itself.
struct Groups(Vec<usize>);

impl Groups {
    fn first(&mut self, mut index: usize) -> usize {
        while self.0[index] != index {
            self.0[index] = self.0[self.0[index]];
            index = self.0[index];
        }
        index
    }

    fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.first(a), self.first(b));
        self.0[a.max(b)] = a.min(b);
    }
}

pub(super) fn by_cause<'a>(failures: Vec<Clues<'a>>, rules: &Rules) -> Vec<Vec<Clues<'a>>> {
    let mut groups = Groups((0..failures.len()).collect());
    let mut holders = HashMap::new();
    for (index, failure) in failures.iter().enumerate() {
        for key in own_keys(failure) {
            groups.join(index, *holders.entry(key).or_insert(index));
        }
    }
    let checks = failures.iter().enumerate();
    let checks: Vec<_> = checks.filter(|(_, it)| it.trial.is_check()).collect();
    for (index, failure) in failures.iter().enumerate() {
        let relied_on = keys_relied_on(failure, rules);
        let holders = relied_on.filter_map(|key| holders.get(&key));
        let is_same_place = |check: &Clues| failure.places.iter().any(|it| check.covers(it));
        let checks = checks.iter().filter(|(_, it)| is_same_place(it));
        for other in holders.chain(checks.map(|(other, _)| other)) {
            groups.join(index, *other);
        }
    }
    let mut by_first = BTreeMap::<_, Vec<_>>::new();
    for (index, failure) in failures.into_iter().enumerate() {
        by_first
            .entry(groups.first(index))
            .or_default()
            .push(failure);
    }
    by_first.into_values().collect()
}

fn own_keys<'a>(failure: &'a Clues) -> impl Iterator<Item = Key<'a>> {
    let main = failure.trial.cause();
    let symptom = failure.trial.failure.iter().flat_map(|it| &it.symptom);
    (symptom.map(|it| Key::Symptom(it)))
        .chain([Key::MainRequirement(main)])
        .chain(
            failure
                .places
                .iter()
                .map(move |it| Key::MainRequirementAt(main, it)),
        )
        .chain(failure.governing.iter().map(|it| Key::Governing(it)))
}

/// A failure belongs with those of another requirement that its case lists, if that requirement is
/// specific or they failed at the same place.
fn keys_relied_on<'a>(failure: &'a Clues, rules: &'a Rules) -> impl Iterator<Item = Key<'a>> {
    failure.trial.requirements.iter().skip(1).flat_map(|id| {
        let is_specific = rules.is_used_by_at_most(id, MAX_USES_OF_A_SPECIFIC_RULE);
        let places = failure
            .places
            .iter()
            .map(|it| Key::MainRequirementAt(id, it));
        places.chain(is_specific.then_some(Key::MainRequirement(id)))
    })
}

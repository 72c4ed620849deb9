//! Chooses the requirement that best explains a group of failures.

use std::collections::{BTreeMap, BTreeSet};

use super::clues::{Clues, Rules};

/// What one failure counts for a requirement, by how the two are related.
const LISTED_AND_GOVERNS: f64 = 1.05;
const MAIN: f64 = 1.0;
const GOVERNS_ITS_PLACE: f64 = 0.9;
const ALSO_LISTED: f64 = 0.6;
/// A check's own requirement is very general.
const CHECK: f64 = 0.5;
/// A slight preference for requirements that few trials list, since their failure is less of a coincidence.
const USES_EXPONENT: f64 = 0.1;
/// With failures under this many main requirements, none of those need be the cause.
const WIDESPREAD: usize = 3;

pub(super) fn requirement<'a>(group: &[Clues<'a>], rules: &Rules) -> &'a str {
    let mains: BTreeSet<_> = group.iter().map(|it| it.trial.cause()).collect();
    let has_check = group.iter().any(|it| it.trial.is_check());
    let is_widespread = mains.len() >= WIDESPREAD || has_check;
    let (mut scores, mut candidates) = (BTreeMap::<_, f64>::new(), mains);
    for Clues {
        trial, governing, ..
    } in group
    {
        let listed = trial
            .requirements
            .iter()
            .map(|id| (id.as_str(), ALSO_LISTED));
        let mut weights: BTreeMap<_, _> = listed.collect();
        weights.insert(trial.cause(), if trial.is_check() { CHECK } else { MAIN });
        for &id in governing {
            if weights.contains_key(id) && !governing.contains(trial.cause()) {
                weights.insert(id, LISTED_AND_GOVERNS);
                candidates.insert(id);
            } else if is_widespread {
                weights.entry(id).or_insert(GOVERNS_ITS_PLACE);
            }
        }
        for (id, weight) in weights {
            *scores.entry(id).or_default() += weight / (rules.uses(id) as f64).powf(USES_EXPONENT);
        }
    }
    let candidates = scores
        .into_iter()
        .filter(|(id, _)| is_widespread || candidates.contains(id));
    // Of equals, the one with the smallest example wins.
    let smallest = |id: &str| {
        let own = group.iter().filter(|it| it.trial.cause() == id);
        own.map(|it| it.trial.size()).min().unwrap_or(usize::MAX)
    };
    let best = candidates.max_by(|a, b| {
        a.1.total_cmp(&b.1)
            .then_with(|| smallest(b.0).cmp(&smallest(a.0)))
    });
    best.map_or("", |(id, _)| id)
}

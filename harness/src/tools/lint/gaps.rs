//! Checks how cases and requirements refer to gaps in the spec. A `must` case or requirement may
//! rely only on the part of a gap that an official vector decides.

use regex::bytes::Regex;

use crate::pattern::{self, JsonPath};
use crate::suite::{Authority, Gap, Level, Registry, Requirement, Trial};

pub(super) fn trial_problems(trial: &Trial, registry: &Registry) -> Vec<String> {
    let case = &trial.case;
    if case.checks.level != Level::Must {
        return Vec::new();
    }
    let requirements = || case.requirements.iter().filter_map(|id| registry.get(id));
    let ids = case
        .gaps
        .iter()
        .chain(requirements().flat_map(|it| &it.gap));
    let problem = |gap: &Gap| {
        let id = &gap.id;
        let Some(vector) = &gap.settled_by else {
            return Some(format!(
                "it is a `must` case, and assumes one reading of the gap `{id}`"
            ));
        };
        // Suites from before `settled` existed do not say which part is settled.
        let part = gap.settled.as_ref()?;
        let excess = if !requirements().any(|it| it.gap.as_ref() == Some(id)) {
            "names no requirement that states the settled part".to_owned()
        } else {
            beyond_settled_part(trial, gap)?
        };
        Some(format!(
            "it is a `must` case on the gap `{id}`, and {excess}. The vector {vector} settles only this: {part}"
        ))
    };
    ids.filter_map(|id| problem(registry.gap(id)?)).collect()
}

fn beyond_settled_part(trial: &Trial, gap: &Gap) -> Option<String> {
    let by_input = || {
        let regex = Regex::new(gap.open_when.as_ref()?).ok()?;
        let mut files = trial.case.inputs.files.iter();
        let (name, _) = files.find(|(_, bytes)| regex.is_match(bytes))?;
        Some(format!("its {name} matches `{regex}`"))
    };
    let by_output = || {
        let mut places = gap.open_at.iter();
        let place = places.find(|it| pattern::constrains(&trial.expected, &it.0))?;
        Some(format!("it checks ${}", JsonPath(place.0.clone())))
    };
    by_input().or_else(by_output)
}

pub(super) fn requirement_problem(
    requirement: &Requirement,
    registry: &Registry,
) -> Option<String> {
    let id = requirement.gap.as_ref()?;
    let Some(gap) = registry.gap(id) else {
        return Some(format!("unknown gap `{id}`"));
    };
    match (&gap.settled_by, &requirement.authority) {
        _ if requirement.level != Level::Must => None,
        (None, _) => Some(format!("it is a `must`, and assumes one reading of the gap `{id}`")),
        (Some(_), Some(Authority::Vectors(_))) => None,
        (Some(vector), _) => gap.settled.as_ref().map(|_| {
            format!("only a vector settles the gap `{id}`, so it needs authority = {{ vectors = [\"{vector}\"] }}")
        }),
    }
}

/// If a suite sets `harm` or `settled` on any gap, it must set it on every gap where it applies.
pub(super) fn gap_problems(registry: &Registry) -> Vec<String> {
    let gaps = || registry.gaps.iter();
    let has_harms = gaps().any(|it| it.harm.is_some());
    let has_parts = gaps().any(|it| it.settled.is_some());
    let is_same_file = |a: &Gap, b: &Gap| a.chapter == b.chapter;
    let problem = |gap: &Gap| {
        if let Some(Err(error)) = gap.open_when.as_deref().map(Regex::new) {
            Some(format!("`open_when`: {error}"))
        } else if gap.settled.is_some() && gap.settled_by.is_none() {
            Some("`settled` needs `settled_by`, the vector that settles that part".to_owned())
        } else if !gaps().any(|it| is_same_file(it, gap) && it.harm.is_some()) {
            None
        } else if has_parts && gap.settled_by.is_some() && gap.settled.is_none() {
            Some("`settled_by` needs `settled`, the part that the vector settles".to_owned())
        } else {
            (has_harms && gap.harm.is_none()).then(|| "`harm` is missing".to_owned())
        }
    };
    gaps()
        .filter_map(|gap| Some(format!("gap {}: {}", gap.id, problem(gap)?)))
        .collect()
}

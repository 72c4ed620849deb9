//! Checks the references between cases and requirements. A required (`must`) case may not depend on
//! anything that is only advisory.

use std::collections::HashSet;

use super::gaps;
use crate::suite::{Authority, Case, Catalog, Level, Registry, Requirement, Suite};

pub(super) fn problems(
    case: &Case,
    catalog: &Catalog,
    registry: &Registry,
    suite: &Suite,
) -> Vec<String> {
    let mut problems = unknown_names(case, registry, suite);
    if case.proves.trim().is_empty() {
        problems.push("`proves` is missing or empty".to_owned());
    }
    problems.extend(missing_since(case, registry, suite));
    problems.extend(unmarked_split(case, catalog));
    for name in case.dependencies() {
        let trials = catalog.prerequisites.get(name);
        if trials.is_some_and(|it| it[0].case.checks.open_point.is_some()) {
            problems.push(format!(
                "it depends on `{name}`, an open point, which never fails"
            ));
        }
    }
    if case.checks.level == Level::Must {
        problems.extend(advisory_references(case, catalog, registry));
        if case.checks.has_advice && case.advisory.is_empty() && !registry.requirements.is_empty() {
            problems
                .push("it has an `@should` part, and no `advisory` requirement for it".to_owned());
        }
    }
    if !case.checks.has_advice && !case.advisory.is_empty() {
        problems.push("it has `advisory` requirements, and no `@should` part".to_owned());
    }
    problems
}

fn unknown_names(case: &Case, registry: &Registry, suite: &Suite) -> Vec<String> {
    let named = case.requirements.iter().chain(&case.advisory);
    let requirements = named
        .filter(|id| registry.get(id).is_none())
        .map(|id| format!("unknown requirement `{id}`"));
    let gaps = case
        .gaps
        .iter()
        .chain(case.checks.open_point.iter().map(|it| &it.gap))
        .filter(|id| registry.gap(id).is_none())
        .map(|id| format!("unknown gap `{id}`"));
    let versions = case
        .since
        .iter()
        .chain(&case.until)
        .filter_map(|it| suite.version(&it.to_string()).err())
        .map(|error| format!("{error}; add a new one to `versions` in suite.toml"));
    requirements.chain(gaps).chain(versions).collect()
}

fn missing_since(case: &Case, registry: &Registry, suite: &Suite) -> Option<String> {
    let first = registry.get(case.requirements.first()?)?;
    let since = first
        .since
        .as_ref()
        .filter(|since| case.since.as_ref().unwrap_or(&suite.versions[0]) < since)?;
    Some(format!(
        "`{}` applies from {since}, so the case needs that `since`",
        first.id
    ))
}

/// A stored known failure may mean either part of a split case, so each part must know of the split.
fn unmarked_split(case: &Case, catalog: &Catalog) -> Option<String> {
    let is_unmarked = |name: &&String| {
        catalog
            .trials
            .iter()
            .any(|it| it.case.name == **name && !it.case.formerly.contains(name))
    };
    let name = case.formerly.iter().find(is_unmarked)?;
    Some(format!(
        "it was split from `{name}`, which must then name itself in its own `formerly`"
    ))
}

fn advisory_references(case: &Case, catalog: &Catalog, registry: &Registry) -> Vec<String> {
    let requirements = case.requirements.iter().filter_map(|id| registry.get(id));
    let advisory = requirements.filter(|it| it.level == Level::Should);
    let mut problems: Vec<_> = advisory
        .map(|it| {
            format!(
                "it is a `must` case for `{}`, which is only a `should`",
                it.id
            )
        })
        .collect();
    let prerequisite = case
        .prerequisite
        .as_ref()
        .and_then(|name| catalog.prerequisites.get(name));
    if prerequisite.is_some_and(|trials| trials[0].case.checks.level == Level::Should) {
        problems.push(
            "a `must` case has a `should` case as its prerequisite; `given` allows one".to_owned(),
        );
    }
    problems
}

pub(super) fn registry_problems(registry: &Registry, suite: &Suite) -> Vec<String> {
    let states_harm = registry.requirements.iter().any(|it| it.harm.is_some());
    let items: HashSet<String> = suite.checklist_items().collect();
    let mut problems = Vec::new();
    for requirement in &registry.requirements {
        let links = registry.citations.links(&requirement.section);
        let found = [
            gaps::requirement_problem(requirement, registry),
            unknown_source(requirement, registry, &items),
            (!registry.citations.is_empty() && links.contains(&None))
                .then(|| format!("citations.toml has no link for `{}`", requirement.section)),
            (states_harm && requirement.harm.is_none()).then(|| "`harm` is missing".to_owned()),
        ];
        let found = found.into_iter().flatten();
        problems.extend(found.map(|it| format!("requirement {}: {it}", requirement.id)));
    }
    problems
}

fn unknown_source(
    requirement: &Requirement,
    registry: &Registry,
    checklist: &HashSet<String>,
) -> Option<String> {
    let (items, vectors): (&[_], &[_]) = match &requirement.authority {
        Some(Authority::Checklist(names) | Authority::Vectors(names)) if names.is_empty() => {
            return Some("its `authority` is an empty list".to_owned());
        }
        Some(Authority::Checklist(items)) => (items, &[]),
        Some(Authority::Vectors(ids)) => (&[], ids),
        Some(Authority::Schema(_)) | None => (&[], &[]),
    };
    let mut items = items.iter().chain(&requirement.checklist);
    if let Some(item) = items.find(|it| !checklist.contains(*it)) {
        return Some(format!("there is no checklist item `{item}`"));
    }
    // An advisory rule may rest on an optional vector, which the mapping leaves out.
    let mut vectors = vectors.iter().filter(|_| requirement.level == Level::Must);
    let id = vectors.find(|id| !registry.vectors.0.contains_key(*id))?;
    Some(format!("official-vectors/*.toml has no vector `{id}`"))
}

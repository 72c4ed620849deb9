//! What a case rests on. A `must` may rest on nothing that is advisory or open.

use crate::suite::{Case, Catalog, Level, Registry, Requirement, Suite};

pub(super) fn problems(
    case: &Case,
    catalog: &Catalog,
    registry: &Registry,
    suite: &Suite,
) -> Vec<String> {
    let mut problems = unknown_names(case, registry, suite);
    if case.proves.trim().is_empty() {
        problems.push("`proves` is missing".to_owned());
    }
    problems.extend(missing_since(case, registry, suite));
    problems.extend(unmarked_split(case, catalog));
    if case.checks.level == Level::Must {
        problems.extend(weak_grounds(case, catalog, registry));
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
        .filter(|id| registry.gap(id).is_none())
        .map(|id| format!("unknown gap `{id}`"));
    let versions = case
        .since
        .iter()
        .chain(&case.until)
        .filter_map(|it| suite.version(&it.to_string()).err());
    let none = (case.requirements.is_empty() && !registry.requirements.is_empty())
        .then(|| "it names no requirement".to_owned());
    requirements
        .chain(gaps)
        .chain(versions)
        .chain(none)
        .collect()
}

fn missing_since(case: &Case, registry: &Registry, suite: &Suite) -> Option<String> {
    let first = registry.get(case.requirements.first()?)?;
    let since = first
        .since
        .as_ref()
        .filter(|since| case.since.as_ref().unwrap_or(&suite.versions[0]) < since)?;
    Some(format!(
        "`{}` holds from {since}, so the case needs that `since`",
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

fn is_open(gap: &str, registry: &Registry) -> bool {
    registry
        .gap(gap)
        .is_some_and(|gap| gap.settled_by.is_none())
}

fn weak_grounds(case: &Case, catalog: &Catalog, registry: &Registry) -> Vec<String> {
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
    let open = case.gaps.iter().filter(|id| is_open(id, registry));
    problems
        .extend(open.map(|id| format!("it is a `must` case, and takes a side on the gap `{id}`")));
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

pub(super) fn registry_problems(registry: &Registry) -> Vec<String> {
    let states_harm = registry.requirements.iter().any(|it| it.harm.is_some());
    let problem = |requirement: &Requirement| match &requirement.gap {
        Some(id) if registry.gap(id).is_none() => Some(format!("unknown gap `{id}`")),
        Some(id) if requirement.level == Level::Must && is_open(id, registry) => Some(format!(
            "it is a `must`, and takes a side on the gap `{id}`"
        )),
        _ if !registry.citations.is_empty()
            && registry
                .citations
                .links(&requirement.section)
                .contains(&None) =>
        {
            Some(format!(
                "citations.toml has no link for `{}`",
                requirement.section
            ))
        }
        _ => (states_harm && requirement.harm.is_none()).then(|| "`harm` is missing".to_owned()),
    };
    let requirements = registry.requirements.iter();
    requirements
        .filter_map(|it| Some(format!("requirement {}: {}", it.id, problem(it)?)))
        .collect()
}

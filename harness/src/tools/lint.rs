//! Finds what is wrong with a tree of cases, without running it.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use crate::error::Result;
use crate::pattern;
use crate::session::Filter;
use crate::suite::{Case, Catalog, Level, Library, Registry, Suite, Trial};

pub(crate) struct Linted {
    pub(crate) trials: usize,
    pub(crate) problems: BTreeSet<String>,
}

pub(crate) fn lint(library: &Library) -> Result<Linted> {
    let mut problems = BTreeSet::new();
    let mut trials = Vec::new();
    for case in library.load_each()? {
        match case {
            Ok(loaded) => trials.extend(loaded),
            Err(error) => drop(problems.insert(error.to_string())),
        }
    }
    if problems.is_empty() {
        Filter::default().apply(&trials)?;
    }
    match (library.catalog(trials.clone()), library.requirements()) {
        (Ok(catalog), Ok(registry)) => {
            for trial in &trials {
                let found = case_problems(&trial.case, &catalog, &registry, &library.suite)
                    .into_iter()
                    .chain(trial_problems(trial));
                problems
                    .extend(found.map(|problem| format!("{}: {problem}", trial.case.defined_in)));
            }
            problems.extend(registry_problems(&registry, &library.suite));
        }
        (Err(error), _) | (_, Err(error)) => drop(problems.insert(error.to_string())),
    }
    problems.extend(duplicates(&trials));
    Ok(Linted {
        trials: trials.len(),
        problems,
    })
}

fn case_problems(
    case: &Case,
    catalog: &Catalog,
    registry: &Registry,
    suite: &Suite,
) -> Vec<String> {
    let mut problems = Vec::new();
    if case.proves.trim().is_empty() {
        problems.push("`proves` is missing".to_owned());
    }
    if case.requirements.is_empty() && !registry.requirements.is_empty() {
        problems.push("it names no requirement".to_owned());
    }
    for id in case
        .requirements
        .iter()
        .filter(|id| registry.get(id).is_none())
    {
        problems.push(format!("unknown requirement `{id}`"));
    }
    let is_must = case.checks.level == Level::Must;
    if let Some(first) = case.requirements.first().and_then(|id| registry.get(id)) {
        if is_must && first.level == Level::Should {
            problems.push(format!(
                "it is a `must` case for `{}`, which is only a `should`",
                first.id
            ));
        }
        if let Some(since) = first
            .since
            .as_ref()
            .filter(|since| case.since.as_ref().unwrap_or(&suite.versions[0]) < since)
        {
            problems.push(format!(
                "`{}` holds from {since}, so the case needs that `since`",
                first.id
            ));
        }
    }
    problems.extend(
        case.since
            .iter()
            .chain(&case.until)
            .filter_map(|version| suite.version(&version.to_string()).err()),
    );
    let prerequisite = case
        .prerequisite
        .as_ref()
        .and_then(|name| catalog.prerequisites.get(name));
    if is_must && prerequisite.is_some_and(|trials| trials[0].case.checks.level == Level::Should) {
        problems.push("a `must` case has a `should` case as its prerequisite".to_owned());
    }
    problems
}

fn trial_problems(trial: &Trial) -> Vec<String> {
    let (checks, file) = (&trial.case.checks, &trial.operation().expected);
    let checks_wire = trial.operation().server
        && trial
            .case
            .inputs
            .server
            .expected_requests()
            .any(|it| !it.request.is_empty());
    let checks_more =
        checks.shape || checks.exit.is_some() || !checks.files.is_empty() || checks_wire;
    let is_idle = trial.is_draft() || pattern::asserts_nothing(&trial.expected) && !checks_more;
    let bad_schema = checks
        .shape
        .then(|| trial.operation().shape().err())
        .flatten();
    is_idle
        .then(|| format!("{file} asserts nothing"))
        .into_iter()
        .chain(bad_schema.map(|error| error.to_string()))
        .collect()
}

fn registry_problems(registry: &Registry, suite: &Suite) -> Vec<String> {
    let items: HashSet<String> = suite.checklist_items().collect();
    let claims = registry.requirements.iter().flat_map(|requirement| {
        requirement
            .checklist
            .iter()
            .map(move |item| (requirement, item))
    });
    let unknown = claims.filter(|(_, item)| !items.contains(*item));
    unknown
        .map(|(requirement, item)| {
            format!(
                "requirement {}: there is no checklist item `{item}`",
                requirement.id
            )
        })
        .collect()
}

fn duplicates(trials: &[Arc<Trial>]) -> Vec<String> {
    let mut seen = HashMap::<_, Vec<&Trial>>::new();
    let mut problems = Vec::new();
    for trial in trials {
        let alike = seen
            .entry((&trial.case.inputs.files, trial.operation_index))
            .or_default();
        if let Some(twin) = alike.iter().find(|other| other.is_same_test_as(trial)) {
            problems.push(format!(
                "{}: {} duplicates {}",
                trial.case.defined_in, trial.name, twin.name
            ));
        }
        alike.push(trial);
    }
    problems
}

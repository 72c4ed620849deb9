//! Finds mistakes in a folder of cases without running them.

mod contract;
mod gaps;
mod references;

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use crate::error::Result;
use crate::pattern;
use crate::session::Filter;
use crate::suite::{CONTRACT_FILE, Check, Library, Registry, Suite, Trial};
use crate::trial::checks;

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
    let home = library.home();
    let has_contract = !library.is_loose() && home.has(CONTRACT_FILE);
    let contract = has_contract
        .then(|| home.read_text(CONTRACT_FILE))
        .transpose()?;
    let contract = contract.as_deref().map(contract::Contract::new);
    match (library.catalog(trials.clone()), library.requirements()) {
        (Ok(catalog), Ok(registry)) => {
            for trial in &trials {
                let found = references::problems(&trial.case, &catalog, &registry, &library.suite)
                    .into_iter()
                    .chain(gaps::trial_problems(trial, &registry))
                    .chain(contract.iter().flat_map(|it| it.problems(trial)))
                    .chain(trial_problems(trial));
                problems
                    .extend(found.map(|problem| format!("{}: {problem}", trial.case.defined_in)));
            }
            problems.extend(references::registry_problems(&registry, &library.suite));
            problems.extend(gaps::gap_problems(&registry));
            if !library.is_loose() {
                problems.extend(check_problems(&library.suite, &registry));
            }
        }
        (Err(error), _) | (_, Err(error)) => drop(problems.insert(error.to_string())),
    }
    problems.extend(duplicates(&trials));
    Ok(Linted {
        trials: trials.len(),
        problems,
    })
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
    let checks_more = checks.shape
        || checks.exit.is_some()
        || !checks.files.is_empty()
        || checks_wire
        || checks.open_point.is_some();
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

fn check_problems(suite: &Suite, registry: &Registry) -> Vec<String> {
    let problem = |check: &Check| match registry.get(&check.requirement) {
        None => Some(format!(
            "suite.toml: the check `{}` names the unknown requirement `{}`",
            check.name, check.requirement
        )),
        Some(it) if it.level > check.level => Some(format!(
            "suite.toml: the check `{}` is a `must`, and `{}` only a `should`",
            check.name, it.id
        )),
        Some(_) => None,
    };
    let unknown_rule = checks::verify(suite).err().map(|error| error.to_string());
    suite
        .checks
        .iter()
        .filter_map(problem)
        .chain(unknown_rule)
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

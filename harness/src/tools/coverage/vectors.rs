//! Checks that the suite's own `must` cases require whatever the official vectors require.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use serde_json::Value;

use crate::suite::{Catalog, Level, MappedVector, Registry, Trial};

pub(crate) struct VectorRow {
    pub(crate) id: String,
    pub(crate) digest: String,
    pub(crate) cases: Vec<String>,
    /// Why it is not covered.
    pub(crate) problem: Option<String>,
}

/// One row for each vector that is not optional.
pub(super) fn rows(
    vectors: &[Arc<Trial>],
    catalog: &Catalog,
    registry: &Registry,
) -> Vec<VectorRow> {
    let mut by_case = HashMap::<&str, Vec<&Trial>>::new();
    for trial in catalog.trials.iter().filter(|it| it.case.alias.is_none()) {
        by_case.entry(&trial.case.name).or_default().push(trial);
    }
    let row = |vector: &Arc<Trial>| {
        let id = vector.case.alias.clone().unwrap_or_default();
        let mapped = registry.vectors.0.get(&id);
        VectorRow {
            id,
            digest: vector.vector_digest(),
            cases: mapped.map(|it| it.cases.clone()).unwrap_or_default(),
            problem: match mapped {
                Some(mapped) => check(vector, mapped, &by_case).err(),
                None => Some("official-vectors/*.toml does not list it".to_owned()),
            },
        }
    };
    let required = vectors
        .iter()
        .filter(|it| it.case.checks.level == Level::Must);
    required.map(row).collect()
}

fn check(
    vector: &Trial,
    mapped: &MappedVector,
    by_case: &HashMap<&str, Vec<&Trial>>,
) -> Result<(), String> {
    let digest = vector.vector_digest();
    if mapped.digest.as_ref().is_some_and(|it| *it != digest) {
        return Err(format!(
            "it has changed; check its cases, then set its digest to \"{digest}\""
        ));
    }
    let mut trials = Vec::<&Trial>::new();
    for name in &mapped.cases {
        match by_case.get(name.as_str()) {
            Some(own) if own[0].case.checks.level == Level::Must => trials.extend(own),
            Some(_) => return Err(format!("{name} is not a `must` case")),
            None => return Err(format!("there is no case {name}")),
        }
    }
    // A case that some executor skips does not cover a vector which that executor must pass.
    trials.retain(|trial| {
        let checks = &trial.case.checks;
        let is_also_required = |it| vector.case.checks.requires.contains(it);
        trial.operation_index == vector.operation_index
            && checks.requires.iter().all(is_also_required)
            && (checks.if_omitted.is_none() && !checks.if_disowned && trial.case.given.is_none())
    });
    let mut versions = vector
        .suite
        .versions
        .iter()
        .filter(|it| mapped.holds_for(it))
        .peekable();
    if versions.peek().is_none() {
        return Err("its `since` and `until` leave no version".to_owned());
    }
    for version in versions {
        let current = || trials.iter().filter(|it| it.case.holds_for(version));
        if current().next().is_none() {
            return Err(format!(
                "at {version}, none of its cases has a `{}` trial that runs whenever the vector does",
                vector.operation().name
            ));
        }
        let tested: BTreeSet<_> = current().flat_map(|it| codes_in(&it.expected)).collect();
        if let Some(code) = codes_in(&vector.expected).difference(&tested).next() {
            return Err(format!("at {version}, none of its cases expects {code}"));
        }
    }
    Ok(())
}

/// The error codes that an expected output names.
pub(crate) fn codes_in(expected: &Value) -> BTreeSet<&str> {
    let is_code = |text: &&str| {
        text.contains('_') && text.chars().all(|c| c.is_ascii_uppercase() || c == '_')
    };
    match expected {
        Value::Array(items) => items.iter().flat_map(codes_in).collect(),
        Value::Object(fields) => {
            let own = fields.get("code").and_then(Value::as_str).filter(is_code);
            fields.values().flat_map(codes_in).chain(own).collect()
        }
        _ => BTreeSet::new(),
    }
}

//! The specification's schemas must still accept what the reference prints and they accepted.

use std::collections::HashSet;

use jsonschema::{ValidationError, Validator};
use serde_json::{Value, json};

use super::evidence::Evidence;
use super::spec_files::SpecFiles;
use crate::error::Result;
use crate::gate::finding::{Finding, Findings, Kind};
use crate::gate::runner::Candidate;
use crate::gate::suite_changes::without_annotations;
use crate::phrase::counted;
use crate::suite::documents::Schema;

pub(super) fn review(
    spec_files: &SpecFiles,
    evidence: &Evidence,
    findings: &mut Findings,
) -> Result<()> {
    for schema in &spec_files.declared.schemas {
        let both = spec_files.json(&schema.file, findings).unwrap_or_default();
        let [old, new] = both.map(|it| it.map(without_annotations));
        if old == new {
            continue;
        }
        let objection = |message: &str| Finding::new(Kind::Schema, &schema.file, message);
        match [old, new].map(|it| it.as_ref().map(jsonschema::validator_for)) {
            [_, None] => findings.object(objection("is gone")),
            [old, Some(Err(cause))] => {
                findings.broken(&schema.file, cause, old.is_some_and(|it| it.is_err()));
            }
            [Some(Err(cause)), _] => findings.broken_in_base(&schema.file, cause),
            [None, _] => {}
            [Some(Ok(old)), Some(Ok(new))]
                if new.is_valid(&json!({})) && !old.is_valid(&json!({})) =>
            {
                findings.object(objection("now accepts an empty object"));
            }
            [Some(Ok(old)), Some(Ok(new))] => {
                compare(schema, [&old, &new], spec_files, evidence, findings)?
            }
        }
    }
    Ok(())
}

/// Each schema gets what the reference prints at its own side's version.
fn compare(
    schema: &Schema,
    [old, new]: [&Validator; 2],
    spec_files: &SpecFiles,
    evidence: &Evidence,
    findings: &mut Findings,
) -> Result<()> {
    let [then, now] = spec_files.versions;
    let (mut tried, mut refused) = (0, Vec::new());
    for side in evidence.collections()? {
        let mut trials = side.trials().to_vec();
        trials.retain(|it| it.operation().name == schema.operation);
        let answers = |version| {
            evidence
                .runner
                .answers(Candidate::reference(version), side, &trials)
        };
        let after = answers(now)?;
        let earlier = (then != now).then(|| answers(then)).transpose()?;
        let part = |answer: &'_ Option<Value>| answer.as_ref()?.pointer(&schema.at).cloned();
        let both = earlier.as_ref().unwrap_or(&after).iter().zip(&after);
        for (trial, (before, after)) in trials.iter().zip(both) {
            let Some((before, after)) = part(before).zip(part(after)) else {
                continue;
            };
            // Place by place, so that one old fault does not blind the check to all new ones.
            let place = |error: &ValidationError| error.instance_path().to_string();
            let old_faults: HashSet<_> = old.iter_errors(&before).map(|it| place(&it)).collect();
            let is_new = |error: &ValidationError| !old_faults.contains(&place(error));
            let error = new.iter_errors(&after).find(is_new);
            refused.extend(error.map(|it| format!("{}: at {}: {it}", trial.name, place(&it))));
            tried += 1;
        }
    }
    let outputs = counted(tried, "output");
    match refused.first() {
        Some(example) => {
            let count = refused.len();
            let message = format!("newly refuses {count} of the reference's {outputs}, such as");
            findings.object(Finding::new(Kind::Schema, &schema.file, message).showing(example));
        }
        None => {
            let message =
                format!("is changed, and refuses nothing new in the reference's {outputs}");
            findings.note(&schema.file, &message, "");
        }
    }
    Ok(())
}

//! Compares what the executor printed with the expected file.

use serde_json::Value;

use super::{Comparison, Judgement, diff};
use crate::error::Result;
use crate::pattern::{self, Difference, JsonPath, Rules, Step};
use crate::suite::{Operation, Violation};
use crate::trial::{Mismatch, Subject};

const MAX_SHAPE_ERRORS: usize = 10;

/// `is_late` says that by the executor's account, time ran out somewhere.
pub(super) fn judge(
    comparison: Comparison,
    output: &Value,
    is_late: bool,
    judgement: &mut Judgement,
) -> Result<()> {
    let Comparison {
        trial,
        observation,
        skips_advice,
    } = comparison;
    let operation = trial.operation();
    let expected = observation.placeholders.fill_pattern(&trial.expected);
    let mut differences = pattern::differences(
        &expected,
        output,
        Rules {
            skips_advice,
            ..operation.rules()
        },
    );
    if let Some(both) = accepts_and_rejects(&expected, output, operation)
        && differences.iter().all(|it| it.path != both.path)
    {
        differences.push(both);
    }
    let is_slowness = |difference: &Difference| {
        let overshoots = difference
            .expected
            .zip(difference.actual)
            .is_some_and(|(a, b)| pattern::overshoots(a, b));
        overshoots
            || is_late
                && operation
                    .verdicts
                    .iter()
                    .any(|place| place.matches(&difference.path))
    };
    judgement.may_be_slowness |= differences.iter().any(is_slowness);
    judgement.mismatches.extend(
        differences
            .iter()
            .map(|it| Mismatch::from_difference(Subject::Output, "$", it)),
    );
    if !differences.is_empty() {
        judgement.diff = diff::of_differences(output, &differences);
    } else if let Some((integer, printed)) =
        trial.long_integers.rounded_in(&observation.process.stdout)
    {
        judgement
            .mismatches
            .push(Mismatch::new(Subject::Output, "a number", integer, printed));
    }
    if trial.case.checks.shape {
        judgement
            .mismatches
            .extend(shape_mismatches(operation, output)?);
    }
    Ok(())
}

/// Detects a rejection that the case does not expect, or an answer printed together with a
/// rejection that it does expect.
fn accepts_and_rejects<'a>(
    expected: &Value,
    output: &'a Value,
    operation: &Operation,
) -> Option<Difference<'a>> {
    let objects = pattern::top_objects(expected);
    if objects.is_empty() || !operation.lists_refusals(output) {
        return None;
    }
    let is_listed = |key: &str| objects.iter().any(|fields| fields.contains_key(key));
    let path = |key: &str| JsonPath(vec![Step::Key(key.to_owned())]);
    let is_asked_beside_it = |key: &str| {
        objects
            .iter()
            .any(|it| it.contains_key(key) && it.contains_key(&operation.refusal))
    };
    let is_answer = |key: &str| {
        operation
            .rules()
            .whole
            .iter()
            .any(|place| place.matches(&path(key)))
    };
    let is_out_of_place = |(key, value): &(&String, &Value)| match is_listed(&operation.refusal) {
        true => is_answer(key) && !value.is_null() && !is_asked_beside_it(key),
        false => **key == operation.refusal,
    };
    let (key, value) = output.as_object()?.iter().find(is_out_of_place)?;
    Some(Difference {
        path: path(key),
        expected: None,
        actual: Some(value),
    })
}

pub(crate) fn shape_mismatches(operation: &Operation, output: &Value) -> Result<Vec<Mismatch>> {
    let mismatch = |Violation { pointer, message }| {
        let path = format!("${}", pointer.replace('/', "."));
        Mismatch::new(
            Subject::Output,
            path,
            "the shape of the suite's schema",
            message,
        )
    };
    Ok(operation
        .shape()?
        .violations(output)
        .into_iter()
        .take(MAX_SHAPE_ERRORS)
        .map(mismatch)
        .collect())
}

//! Checks, which are rules that a suite applies to the output of every trial. `suite.toml` declares
//! each check by naming a rule that is implemented here.

mod lace;

use serde_json::Value;

use super::judge::shape_mismatches;
use super::mismatch::{Mismatch, Subject};
use super::observation::Observation;
use crate::error::{Result, SetupError};
use crate::pattern;
use crate::suite::{Check, Suite, Trial};

const SHAPE_RULE: &str = "shape";

/// Refuses a suite that names a rule which this release lacks.
pub(crate) fn verify(suite: &Suite) -> Result<()> {
    let is_known = |rule: &str| rule == SHAPE_RULE || lace::rule(rule).is_some();
    match suite
        .checks
        .iter()
        .find_map(|check| Some((check, check.rule.as_ref().filter(|it| !is_known(it))?)))
    {
        Some((check, rule)) => Err(SetupError::new(format!(
            "suite.toml: the check `{}` names the unknown rule `{rule}`",
            check.name
        ))),
        None => Ok(()),
    }
}

/// The ways in which an answer violates a check. Empty if the check passes.
pub(crate) fn violations(
    check: &Check,
    trial: &Trial,
    observation: &Observation,
    output: &Value,
) -> Result<Vec<Mismatch>> {
    if let Some(expect) = &check.expect {
        let differences = pattern::differences(expect, output, pattern::Rules::default());
        return Ok(differences
            .iter()
            .map(|it| Mismatch::from_difference(Subject::Output, "$", it))
            .collect());
    }
    match check.rule.as_deref().and_then(lace::rule) {
        Some(rule) => Ok(rule(output, observation, &trial.suite)),
        None => shape_mismatches(trial.operation(), output),
    }
}

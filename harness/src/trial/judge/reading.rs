//! Finds which interpretation an executor chose for a point that the spec leaves open.

use serde_json::Value;

use super::{Judgement, wire};
use crate::pattern;
use crate::suite::{OpenPoint, Reading, Trial};
use crate::trial::Observation;

/// The first reading that matches. None matches after a crash, or if the output differs from the
/// expected file, which has what all readings share.
pub(crate) fn reading<'a>(
    point: &'a OpenPoint,
    trial: &Trial,
    observation: &Observation,
    judgement: &Judgement,
) -> Option<&'a Reading> {
    if !judgement.mismatches.is_empty() {
        return None;
    }
    let fill = |pattern: &Value| observation.placeholders.fill_pattern(pattern);
    let output_matches = |pattern: &Value| match &judgement.output {
        Some(output) => {
            pattern::differences(&fill(pattern), output, trial.operation().rules()).is_empty()
        }
        // The executor refused the input on stderr.
        None => trial.operation().rejects(pattern),
    };
    let requests_match = |pattern: &Value| wire::all_match(&fill(pattern), &observation.traffic);
    point.readings.iter().find(|reading| {
        reading.output.as_ref().is_none_or(output_matches)
            && reading.requests.as_ref().is_none_or(requests_match)
    })
}

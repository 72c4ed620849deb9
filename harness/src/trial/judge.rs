//! Compares what was observed in a trial with what was expected, and returns the mismatches. It has
//! no side effects.

mod crash;
mod diff;
mod files;
mod output;
mod process;
mod reading;
mod wire;

use serde_json::Value;

pub(crate) use diff::unified;
pub(super) use output::shape_mismatches;
pub(crate) use process::{abnormal_end, answer};
pub(crate) use reading::reading;

use super::mismatch::{Mismatch, Subject};
use super::observation::Observation;
use crate::error::Result;
use crate::executor::Ending;
use crate::pattern;
use crate::suite::Trial;

#[derive(Debug, Default)]
pub(crate) struct Judgement {
    pub(crate) mismatches: Vec<Mismatch>,
    /// A unified diff from the expected output to the actual one.
    pub(crate) diff: String,
    /// The executor's answer. A pass without one is a refusal on stderr.
    pub(crate) output: Option<Value>,
    /// Whether only `@should` parts differ.
    pub(crate) is_advice: bool,
    /// Whether a slow machine could have made a right executor fail in this way.
    pub(crate) may_be_slowness: bool,
}

/// One pass over the evidence, with or without the advisory parts.
#[derive(Clone, Copy)]
struct Comparison<'a> {
    trial: &'a Trial,
    observation: &'a Observation,
    skips_advice: bool,
}

/// Fails only when the suite's schema cannot be read.
pub(crate) fn judge(trial: &Trial, observation: &Observation) -> Result<Judgement> {
    let answer = answer(&observation.process);
    let mut judgement = Judgement::default();
    let abnormal_end = abnormal_end(trial, observation, answer.as_ref().ok());
    judgement
        .mismatches
        .extend(abnormal_end.or_else(|| process::wrong_exit_code(trial, &observation.process)));
    match answer {
        Ok(output) => judgement.output = Some(output),
        // After a crash or a hang, missing output and requests are only its echo.
        Err(_) if !judgement.mismatches.is_empty() => {
            judgement.may_be_slowness = may_have_missed_a_turn(trial, observation);
            return Ok(judgement);
        }
        Err(_) if trial.case.checks.stderr_refusal && process::is_refusal(observation) => {}
        Err(mismatch) => judgement.mismatches.push(mismatch),
    }
    judgement
        .mismatches
        .extend(process::missing_mentions(trial, observation));
    let comparison = Comparison {
        trial,
        observation,
        skips_advice: true,
    };
    comparison.run(&mut judgement)?;
    if judgement.mismatches.is_empty() && trial.case.checks.has_advice {
        Comparison {
            skips_advice: false,
            ..comparison
        }
        .run(&mut judgement)?;
        judgement.is_advice = !judgement.mismatches.is_empty();
    }
    judgement.may_be_slowness &= trial.case.timed
        && judgement
            .mismatches
            .iter()
            .all(|it| it.subject != Subject::Process);
    Ok(judgement)
}

/// On a busy machine, a call's short timeout can expire before its request is sent. The next call
/// then gets the reply that never comes, and a correct executor seems to hang.
fn may_have_missed_a_turn(trial: &Trial, observation: &Observation) -> bool {
    if !trial.case.timed || !matches!(observation.process.ending, Ending::TimedOut(_)) {
        return false;
    }
    let comparison = Comparison {
        trial,
        observation,
        skips_advice: true,
    };
    let mut of_requests = Judgement::default();
    wire::judge(comparison, false, &mut of_requests);
    let is_out_of_turn = |it: &Mismatch| it.path.starts_with("requests[");
    // A vector does not say which request it expects.
    let is_unknown = !trial.case.checks.requests && !observation.traffic.requests.is_empty();
    is_unknown || of_requests.mismatches.iter().any(is_out_of_turn)
}

impl Comparison<'_> {
    fn run(self, judgement: &mut Judgement) -> Result<()> {
        let mut is_late = false;
        if let Some(output) = judgement.output.take() {
            is_late = self
                .trial
                .operation()
                .late
                .as_ref()
                .is_some_and(|late| pattern::matches(late, &output));
            output::judge(self, &output, is_late, judgement)?;
            judgement.output = Some(output);
        }
        wire::judge(self, is_late, judgement);
        judgement.mismatches.extend(files::judge(self));
        Ok(())
    }
}

impl Judgement {
    /// Fails a refusal on stderr, for an executor that has answered nothing at all.
    pub(super) fn fail_blanket_refusal(&mut self) {
        self.mismatches.push(Mismatch::new(
            Subject::Process,
            "stdout",
            "a refusal of this input alone",
            "no output, whatever the input",
        ));
    }
}

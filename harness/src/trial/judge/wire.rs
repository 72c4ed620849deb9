//! Compares the requests that arrived with those that the case's `server.toml` expects.

use lace_mock_server::{
    Expectations, GAP_KEY, Request, Traffic, describe_request, request_differences,
};
use serde_json::Value;

use super::{Comparison, Judgement};
use crate::pattern::Step;
use crate::trial::{Mismatch, Subject};

/// `is_late` says that the executor reported a timeout somewhere.
pub(super) fn judge(comparison: Comparison, is_late: bool, judgement: &mut Judgement) {
    let (trial, observation) = (comparison.trial, comparison.observation);
    let (requests, faults) = (&observation.traffic.requests, &observation.traffic.faults);
    let mismatch = |expected: &str, actual: &str| {
        Mismatch::new(Subject::Request, "requests", expected, actual)
    };
    let not_http = faults.iter().map(|it| mismatch("HTTP requests", it));
    judgement.mismatches.extend(not_http);
    if !trial.case.checks.requests || !trial.operation().server {
        return;
    }
    let expectations = Expectations::new(&trial.case.inputs.server, &observation.placeholders);
    let (count, least) = (requests.len(), expectations.least());
    for (index, Request { method, target, .. }) in requests.iter().enumerate() {
        let Some(pattern) = expectations.pattern(index as u64) else {
            let actual = format!("{count}; the case did not script {method} {target}");
            let too_many = mismatch(&format!("at most {index}"), &actual);
            return judgement.mismatches.push(too_many);
        };
        judge_request(comparison, pattern, index, is_late, judgement);
    }
    if count < least {
        let too_few = mismatch(&format!("at least {least}"), &count.to_string());
        judgement.mismatches.push(too_few);
        judgement.may_be_slowness |= is_late;
    }
}

fn judge_request(
    comparison: Comparison,
    pattern: &Value,
    index: usize,
    is_late: bool,
    judgement: &mut Judgement,
) {
    let (requests, skips_advice) = (
        &comparison.observation.traffic.requests,
        comparison.skips_advice,
    );
    let seen = describe_request(&requests[index], requests[..index].last());
    let differences = request_differences(pattern, &seen, skips_advice);
    // A server that is starved while a call times out may notice the next call's request first.
    let fits = |other: &Request| {
        request_differences(pattern, &describe_request(other, None), skips_advice).is_empty()
    };
    judgement.may_be_slowness |=
        is_late && !differences.is_empty() && requests.get(index + 1).is_some_and(fits);
    for difference in differences {
        // A server that is slow to notice one request sees the next one too soon after it.
        judgement.may_be_slowness |= difference.path.0 == [Step::Key(GAP_KEY.to_owned())];
        judgement.mismatches.push(Mismatch::from_difference(
            Subject::Request,
            &format!("requests[{index}]"),
            &difference,
        ));
    }
}

/// Whether the list of requests that arrived matches a pattern.
pub(super) fn all_match(pattern: &Value, traffic: &Traffic) -> bool {
    let requests = &traffic.requests;
    let describe = |index: usize| describe_request(&requests[index], requests[..index].last());
    let seen = (0..requests.len()).map(describe).collect();
    request_differences(pattern, &seen, false).is_empty()
}

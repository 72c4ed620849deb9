//! Checks that the parts of a result agree with each other.

use serde_json::Value;

use super::result::{calls_made, items, violation};
use crate::suite::Scope;
use crate::trial::Mismatch;

pub(super) fn indexes(result: &Value) -> Vec<Mismatch> {
    let calls = items(&result["calls"]).iter().enumerate();
    calls
        .filter(|(index, call)| call["index"].as_f64().is_some_and(|it| it != *index as f64))
        .map(|(index, call)| violation(format_args!("calls[{index}].index"), index, &call["index"]))
        .collect()
}

/// Spec §7.
pub(super) fn outcomes(result: &Value) -> Vec<Mismatch> {
    let calls = items(&result["calls"]);
    let mut found = Vec::new();
    for (index, call) in calls.iter().enumerate() {
        let wanted = call_outcome_wanted(call, calls[..index].last());
        found.extend(
            wanted
                .map(|it| violation(format_args!("calls[{index}].outcome"), it, &call["outcome"])),
        );
    }
    let wanted = run_outcome_wanted(&result["outcome"], calls);
    found.extend(wanted.map(|it| violation("outcome", it, &result["outcome"])));
    found
}

fn has_failed_hard(call: &Value) -> bool {
    let is_hard = |it: &Value| {
        it["outcome"] == "failed" && (it["method"] == "expect" || it["kind"] == "expect")
    };
    items(&call["assertions"]).iter().any(is_hard)
}

/// What the call's outcome should have been, if it is wrong.
fn call_outcome_wanted(call: &Value, previous: Option<&Value>) -> Option<&'static str> {
    let must_skip = previous.is_some_and(|it| it["outcome"] == "skipped" || has_failed_hard(it));
    let has_failed_at_all = || {
        items(&call["assertions"])
            .iter()
            .any(|it| it["outcome"] == "failed")
    };
    match call["outcome"].as_str()? {
        "skipped" if previous.is_none_or(|it| it["outcome"] == "success") => {
            Some("a call that ran, since nothing before it failed")
        }
        "skipped" => None,
        _ if must_skip => Some("\"skipped\", after a hard failure"),
        "success" | "timeout" if has_failed_hard(call) => {
            Some("\"failure\", since an expect failed")
        }
        "success" if call.get("response") == Some(&Value::Null) => {
            Some("no success without a response")
        }
        "success" if call["error"].is_string() => Some("no success beside an error"),
        "failure" if call.get("error") == Some(&Value::Null) && !has_failed_at_all() => {
            Some("no failure without a failed assertion or an error")
        }
        _ => None,
    }
}

fn run_outcome_wanted(outcome: &Value, calls: &[Value]) -> Option<&'static str> {
    let any_is = |wanted: &str| calls.iter().any(|call| call["outcome"] == wanted);
    match outcome.as_str().filter(|_| !calls.is_empty())? {
        "success" | "timeout" if calls.iter().any(has_failed_hard) => {
            Some("\"failure\", since an expect failed")
        }
        "success" if any_is("skipped") => Some("no success with skipped calls"),
        "timeout" if !any_is("timeout") => Some("no timeout, since no call timed out"),
        "failure" if calls.iter().all(|call| call["outcome"] == "success") => {
            Some("\"success\", as every call has")
        }
        _ => None,
    }
}

/// Checks that a scope's record has the same number as the response, and an outcome that follows
/// from that number.
pub(super) fn scope_records(result: &Value, scopes: &[Scope]) -> Vec<Mismatch> {
    let mut found = Vec::new();
    for (index, call) in calls_made(result) {
        for (position, record) in items(&call["assertions"]).iter().enumerate() {
            let wrong = scope_record_fault(record, &call["response"], scopes);
            found.extend(wrong.map(|(key, wanted)| {
                violation(
                    format_args!("calls[{index}].assertions[{position}].{key}"),
                    wanted,
                    &record[key],
                )
            }));
        }
    }
    found
}

fn scope_record_fault(
    record: &Value,
    response: &Value,
    scopes: &[Scope],
) -> Option<(&'static str, String)> {
    let scope = scopes.iter().find(|scope| record["scope"] == scope.name)?;
    let field = scope.measures.as_ref()?;
    let (actual, measured) = (record["actual"].as_f64()?, response[field].as_f64()?);
    if actual != measured {
        return Some((
            "actual",
            format!("{}, the response's {field}", response[field]),
        ));
    }
    // A scope that is skipped may be recorded with any outcome.
    let expected = record["expected"]
        .as_f64()
        .filter(|_| !scope.skipped_at_zero || actual > 0.0)?;
    let op = record["op"].as_str()?;
    let holds = match op {
        "lt" => actual < expected,
        "lte" => actual <= expected,
        "eq" => actual == expected,
        "neq" => actual != expected,
        "gte" => actual >= expected,
        "gt" => actual > expected,
        _ => return None,
    };
    let wanted = if holds { "passed" } else { "failed" };
    (record["outcome"] != wanted).then(|| {
        (
            "outcome",
            format!("\"{wanted}\", for {actual} {op} {expected}"),
        )
    })
}

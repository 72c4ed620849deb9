//! The requests that arrived, against those that the server's script expects.

use lace_mock_server::{Request, Traffic};
use serde_json::{Map, Value, json};

use super::{Mismatch, Subject};
use crate::pattern::Placeholders;
use crate::pattern::{self, PathGlob, Rules};
use crate::suite::Trial;

const GAP_KEY: &str = "min_gap_ms";

pub(super) fn judge(
    trial: &Trial,
    traffic: &Traffic,
    placeholders: &Placeholders,
) -> Vec<Mismatch> {
    let mismatch = |expected: &str, actual: &str| {
        Mismatch::new(Subject::Request, "requests", expected, actual)
    };
    let mut mismatches: Vec<_> = traffic
        .faults
        .iter()
        .map(|fault| mismatch("HTTP requests", fault))
        .collect();
    if !trial.case.checks.requests || !trial.operation().server {
        return mismatches;
    }
    let (whole, caseless) = (
        PathGlob::keys(&["query", "cookies", "json", "form"]),
        PathGlob::keys(&["headers"]),
    );
    let rules = Rules {
        whole: &whole,
        caseless: &caseless,
        ..Rules::default()
    };

    let mut arrived = traffic.requests.iter().enumerate();
    let mut least = 0;
    for expected in trial.case.inputs.server.expected_requests() {
        least += expected.least;
        let pattern = placeholders.fill_pattern(&request_pattern(expected.request));
        for (index, request) in arrived.by_ref().take(expected.most.unwrap_or(usize::MAX)) {
            let seen = describe_request(
                request,
                index
                    .checked_sub(1)
                    .map(|previous| &traffic.requests[previous]),
            );
            let root = format!("requests[{index}]");
            let differences = pattern::differences(&pattern, &seen, rules);
            mismatches.extend(
                differences
                    .iter()
                    .map(|it| Mismatch::from_difference(Subject::Request, &root, it)),
            );
        }
    }
    let count = traffic.requests.len();
    if let Some((index, extra)) = arrived.next() {
        let actual = format!(
            "{count}; the case did not script {} {}",
            extra.method, extra.target
        );
        mismatches.push(mismatch(&format!("at most {index}"), &actual));
    } else if count < least {
        mismatches.push(mismatch(&format!("at least {least}"), &count.to_string()));
    }
    mismatches
}

fn request_pattern(request: &Map<String, Value>) -> Value {
    let mut pattern = request.clone();
    // An empty pattern would match only an empty object.
    pattern.entry("method").or_insert("@any".into());
    if let Some(least) = pattern.shift_remove(GAP_KEY) {
        pattern.insert("gap_ms".to_owned(), json!({ "@range": [least] }));
    }
    pattern.into()
}

/// A request under the keys that `server.toml` uses.
pub(crate) fn describe_request(request: &Request, previous: Option<&Request>) -> Value {
    let (path, query) = request
        .target
        .split_once('?')
        .unwrap_or((&request.target, ""));
    let decoded = |bytes: &[u8]| grouped(url::form_urlencoded::parse(bytes).into_owned());
    let cookies = request
        .header_values("cookie")
        .flat_map(|line| line.split(';'))
        .filter(|pair| !pair.trim().is_empty());
    let cookie = |pair: &str| {
        let (name, value) = pair.trim().split_once('=').unwrap_or((pair.trim(), ""));
        (name.to_owned(), value.to_owned())
    };
    let mut seen = json!({
        "origin": if request.other_origin { "other" } else { "main" },
        "method": request.method,
        "target": request.target,
        "path": path,
        "query": decoded(query.as_bytes()),
        "headers": grouped(request.headers.iter().map(|(name, value)| (name.to_ascii_lowercase(), value.clone()))),
        "cookies": grouped(cookies.map(cookie)),
        "body": String::from_utf8_lossy(&request.body),
        "form": decoded(&request.body),
    });
    if let Ok(value) = serde_json::from_slice(&request.body) {
        seen["json"] = value;
    }
    if let Some(previous) = previous {
        seen["gap_ms"] = json!(request.arrived.saturating_sub(previous.arrived).as_millis());
    }
    seen
}

/// A name that comes twice gives an array, so that the second cannot hide the first.
fn grouped(pairs: impl Iterator<Item = (String, String)>) -> Value {
    let mut fields = Map::new();
    for (name, value) in pairs {
        match fields.entry(name).or_insert(Value::Null) {
            slot @ Value::Null => *slot = value.into(),
            Value::Array(values) => values.push(value.into()),
            slot => *slot = json!([slot.take(), value]),
        }
    }
    fields.into()
}

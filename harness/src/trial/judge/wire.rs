//! The requests that arrived, against those that the server's script expects.

use lace_mock_server::{Request, Traffic};
use serde_json::{Map, Value, json};

use super::{Comparison, Judgement};
use crate::pattern::{self, PathGlob, Rules, Step};
use crate::trial::{Mismatch, Subject};

const GAP_KEY: &str = "min_gap_ms";
const SEEN_GAP_KEY: &str = "gap_ms";
const WHOLE: [&str; 4] = ["query", "cookies", "json", "form"];
const CASELESS: [&str; 2] = ["headers", "latin1_headers"];

/// `is_late` says that by the executor's account, time ran out somewhere.
pub(super) fn judge(comparison: Comparison, is_late: bool, judgement: &mut Judgement) {
    let (trial, traffic) = (comparison.trial, &comparison.observation.traffic);
    let mismatch = |expected: &str, actual: &str| {
        Mismatch::new(Subject::Request, "requests", expected, actual)
    };
    judgement.mismatches.extend(
        traffic
            .faults
            .iter()
            .map(|fault| mismatch("HTTP requests", fault)),
    );
    if !trial.case.checks.requests || !trial.operation().server {
        return;
    }
    let mut arrived = 0..traffic.requests.len();
    let mut least = 0;
    for expected in trial.case.inputs.server.expected_requests() {
        least += expected.least;
        let pattern = comparison
            .observation
            .placeholders
            .fill_pattern(&request_pattern(expected.request));
        for index in arrived.by_ref().take(expected.most.unwrap_or(usize::MAX)) {
            judge_request(comparison, &pattern, index, is_late, judgement);
        }
    }
    let count = traffic.requests.len();
    if let Some(index) = arrived.next() {
        let extra = &traffic.requests[index];
        let actual = format!(
            "{count}; the case did not script {} {}",
            extra.method, extra.target
        );
        judgement
            .mismatches
            .push(mismatch(&format!("at most {index}"), &actual));
    } else if count < least {
        judgement
            .mismatches
            .push(mismatch(&format!("at least {least}"), &count.to_string()));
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
    let whole = PathGlob::keys(&WHOLE);
    let caseless = PathGlob::keys(&CASELESS);
    let rules = Rules {
        whole: &whole,
        caseless: &caseless,
        skips_advice: comparison.skips_advice,
        ..Rules::default()
    };
    let requests = &comparison.observation.traffic.requests;
    let seen = describe_request(&requests[index], requests[..index].last());
    let differences = pattern::differences(pattern, &seen, rules);
    // A server that is starved while a call times out may notice the next call's request first.
    let fits = |other: &Request| {
        pattern::differences(pattern, &describe_request(other, None), rules).is_empty()
    };
    judgement.may_be_slowness |=
        is_late && !differences.is_empty() && requests.get(index + 1).is_some_and(fits);
    for difference in differences {
        // A server that is slow to notice one request sees the next one too soon after it.
        judgement.may_be_slowness |= difference.path.0 == [Step::Key(SEEN_GAP_KEY.to_owned())];
        judgement.mismatches.push(Mismatch::from_difference(
            Subject::Request,
            &format!("requests[{index}]"),
            &difference,
        ));
    }
}

/// Whether the list of requests that arrived matches a pattern.
pub(super) fn all_match(pattern: &Value, traffic: &Traffic) -> bool {
    let in_each = |keys: &[&str]| -> Vec<_> {
        let place = |key: &&str| PathGlob(vec![Step::AnyIndex, Step::Key((*key).to_owned())]);
        keys.iter().map(place).collect()
    };
    let (whole, caseless) = (in_each(&WHOLE), in_each(&CASELESS));
    let rules = Rules {
        whole: &whole,
        caseless: &caseless,
        ..Rules::default()
    };
    let requests = &traffic.requests;
    let describe = |index: usize| describe_request(&requests[index], requests[..index].last());
    let seen = (0..requests.len()).map(describe).collect();
    pattern::differences(pattern, &seen, rules).is_empty()
}

fn request_pattern(request: &Map<String, Value>) -> Value {
    let mut pattern = request.clone();
    // An empty pattern would match only an empty object.
    pattern.entry("method").or_insert("@any".into());
    if let Some(least) = pattern.shift_remove(GAP_KEY) {
        pattern.insert(SEEN_GAP_KEY.to_owned(), json!({ "@range": [least] }));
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
    let headers = |lines: &[(String, String)]| {
        grouped(
            lines
                .iter()
                .map(|(name, value)| (name.to_ascii_lowercase(), value.clone())),
        )
    };
    let mut seen = json!({
        "origin": if request.other_origin { "other" } else { "main" },
        "method": request.method,
        "target": request.target,
        "path": path,
        "query": decoded(query.as_bytes()),
        "headers": headers(&request.headers),
        "latin1_headers": headers(&request.latin1_headers),
        "connection": request.connection,
        "cookies": grouped(cookies.map(cookie)),
        "body": String::from_utf8_lossy(&request.body),
        "form": decoded(&request.body),
    });
    if let Some(value) = pattern::parse(&request.body) {
        seen["json"] = value;
    }
    if let Some(name) = &request.sni {
        seen["sni"] = name.as_str().into();
    }
    if let Some(previous) = previous {
        seen[SEEN_GAP_KEY] = json!(request.arrived.saturating_sub(previous.arrived).as_millis());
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

//! Checks a result's records of requests and responses against what the server really received and
//! sent.
//!
//! Because of retries, redirects and connection resets, the server can see more requests than the
//! result records. So a record is accepted if it matches any request or reply, as long as the calls
//! stay in order.

use lace_mock_server::{Request, Served};
use percent_encoding::percent_decode_str;
use serde_json::Value;
use url::{Position, Url};

use super::result::{calls_made, items, violation};
use crate::trial::{Mismatch, Observation, Subject};

/// Headers that an HTTP library may add, rewrite or hide.
const HTTP_LIBRARY_HEADERS: [&str; 8] = [
    "connection",
    "keep-alive",
    "content-length",
    "transfer-encoding",
    "content-encoding",
    "trailer",
    "host",
    "cookie",
];
/// Some HTTP libraries discard the reason phrase and look it up by status, so only the phrases on
/// which all their tables agree are compared.
const SETTLED_REASONS: [(u16, &str); 9] = [
    (200, "OK"),
    (201, "Created"),
    (204, "No Content"),
    (400, "Bad Request"),
    (401, "Unauthorized"),
    (403, "Forbidden"),
    (404, "Not Found"),
    (500, "Internal Server Error"),
    (503, "Service Unavailable"),
];

/// The key within a record, its expected value and its actual value.
type Fault = (String, String, String);

pub(super) fn requests(result: &Value, observation: &Observation) -> Vec<Mismatch> {
    let mut wire = observation.own_requests();
    let mut found = Vec::new();
    for (index, call) in calls_made(result) {
        let (record, hops) = (&call["request"], items(&call["redirects"]).len());
        let fault_at = |at: usize| {
            let whole_call = &wire[at..wire.len().min(at + 1 + hops)];
            line_fault(record, &wire[at], observation).or_else(|| headers_fault(record, whole_call))
        };
        let is_answered = call["response"].is_object();
        if let Some(at) = (0..wire.len()).find(|&at| fault_at(at).is_none()) {
            wire = &wire[if is_answered {
                wire.len().min(at + 1 + hops)
            } else {
                at
            }..];
            continue;
        }
        let nearest =
            (0..wire.len()).find(|&at| line_fault(record, &wire[at], observation).is_none());
        let fault = match nearest {
            Some(at) if is_answered || is_only_call_to(record, result) => fault_at(at),
            // Without a response, the request may never have left.
            _ if !is_answered => None,
            _ if wire.is_empty() => Some((
                "url".to_owned(),
                "a request that reached the server".to_owned(),
                record["url"].to_string(),
            )),
            _ => fault_at(0),
        };
        found.extend(fault.map(|(key, expected, actual)| {
            violation(
                format_args!("calls[{index}].request.{key}"),
                expected,
                actual,
            )
        }));
    }
    found
}

/// Whether no other call or hop could have sent a request to this URL.
fn is_only_call_to(record: &Value, result: &Value) -> bool {
    let mut calls = calls_made(result).map(|(_, call)| call);
    calls
        .clone()
        .filter(|call| call["request"]["url"] == record["url"])
        .count()
        == 1
        && calls.all(|call| !items(&call["redirects"]).contains(&record["url"]))
}

fn line_fault(record: &Value, request: &Request, observation: &Observation) -> Option<Fault> {
    let (method, text) = (record["method"].as_str()?, record["url"].as_str()?);
    if !method.eq_ignore_ascii_case(&request.method) {
        return Some((
            "method".to_owned(),
            format!("{}, as sent", request.method),
            record["method"].to_string(),
        ));
    }
    let port = observation.placeholders.fill(if request.other_origin {
        "{other_port}"
    } else {
        "{port}"
    });
    // Encoding and dot segments are the stack's business, so both sides lose them.
    let target = |url: &Url| {
        let target = url[Position::BeforePath..Position::AfterQuery].trim_end_matches('?');
        percent_decode_str(target).collect::<Vec<u8>>()
    };
    let sent = Url::parse(&format!("http://host{}", request.target)).ok()?;
    let is_same = Url::parse(text).is_ok_and(|url| {
        url.port().is_some_and(|it| it.to_string() == port) && target(&url) == target(&sent)
    });
    (!is_same).then(|| {
        (
            "url".to_owned(),
            format!("{} on port {port}, as sent", request.target),
            record["url"].to_string(),
        )
    })
}

/// The spec does not say which hop's headers are recorded, so any will do.
fn headers_fault(record: &Value, hops: &[Request]) -> Option<Fault> {
    record["headers"]
        .as_object()?
        .iter()
        .find_map(|(name, value)| {
            let lower = name.to_ascii_lowercase();
            let text = value
                .as_str()
                .map(str::trim)
                .filter(|text| is_plain(text) && !HTTP_LIBRARY_HEADERS.contains(&lower.as_str()))?;
            let sent = |hop: &Request| hop.header_values(name).collect::<Vec<_>>().join(", ");
            // A stack may add a charset to a type.
            let is_it =
                |line: &str| line == text || lower == "content-type" && line.starts_with(text);
            let is_sent = hops
                .iter()
                .any(|hop| hop.header_values(name).any(is_it) || sent(hop) == text);
            let seen = Some(sent(&hops[0])).filter(|it| !it.is_empty());
            (!is_sent).then(|| {
                (
                    format!("headers.{name}"),
                    seen.map_or("nothing, as sent".to_owned(), |it| {
                        format!("{it:?}, as sent")
                    }),
                    value.to_string(),
                )
            })
        })
}

/// Text that every stack passes through as it is.
fn is_plain(text: &str) -> bool {
    !text.is_empty()
        && text
            .bytes()
            .all(|byte| byte == b' ' || byte.is_ascii_graphic())
}

pub(super) fn responses(result: &Value, observation: &Observation) -> Vec<Mismatch> {
    let mut wire = observation.own_requests();
    let mut found = Vec::new();
    for (index, call) in calls_made(result).filter(|(_, call)| call["response"].is_object()) {
        wire = wire
            .get(items(&call["redirects"]).len()..)
            .unwrap_or_default();
        // A reply that is not on record was sent as raw bytes, or not at all.
        let fault = |request: &Request| response_fault(&call["response"], request.served.as_ref()?);
        let at = wire.iter().position(|request| fault(request).is_none());
        let first = wire.first().filter(|_| at.is_none()).and_then(fault);
        found.extend(first.map(|(key, expected, actual)| {
            violation(
                format_args!("calls[{index}].response.{key}"),
                format_args!("{expected}, as served"),
                actual,
            )
        }));
        wire = wire.get(at.unwrap_or(0) + 1..).unwrap_or_default();
    }
    found
}

fn response_fault(record: &Value, served: &Served) -> Option<Fault> {
    let fault =
        |key: &str, expected: String| Some((key.to_owned(), expected, record[key].to_string()));
    let differs = |key: &str, number: f64| record[key].as_f64().is_some_and(|it| it != number);
    if differs("status", served.status.into()) {
        return fault("status", served.status.to_string());
    }
    if SETTLED_REASONS.contains(&(served.status, &served.reason))
        && record["statusText"]
            .as_str()
            .is_some_and(|it| it != served.reason)
    {
        return fault("statusText", format!("{:?}", served.reason));
    }
    // A coded body has two sizes, and one over a limit of size or time need not be read to its end.
    let has_one_size = served.is_whole
        && lines(served, "content-encoding").is_empty()
        && !matches!(
            record["bodyNotCapturedReason"].as_str(),
            Some("bodyTooLarge" | "timeout")
        );
    if has_one_size && differs("sizeBytes", served.body_len as f64) {
        return fault("sizeBytes", served.body_len.to_string());
    }
    response_headers_fault(record["headers"].as_object()?, served)
}

fn lines<'a>(served: &'a Served, name: &str) -> Vec<&'a str> {
    let named = served
        .headers
        .iter()
        .filter(|(other, _)| other.eq_ignore_ascii_case(name));
    named.map(|(_, value)| value.trim()).collect()
}

fn response_headers_fault(
    recorded: &serde_json::Map<String, Value>,
    served: &Served,
) -> Option<Fault> {
    let names = served
        .headers
        .iter()
        .map(|(name, _)| name)
        .chain(recorded.keys());
    let mut names = names
        .map(|name| name.to_ascii_lowercase())
        .filter(|name| !HTTP_LIBRARY_HEADERS.contains(&name.as_str()));
    names.find_map(|name| {
        let value = recorded
            .iter()
            .find(|(key, _)| key.eq_ignore_ascii_case(&name))
            .map(|(_, value)| value);
        let expected = match (&lines(served, &name)[..], value) {
            ([], _) => "nothing".to_owned(),
            ([line], _) if !is_plain(line) => return None,
            ([line], Some(value)) if value == line || items(value) == [Value::from(*line)] => {
                return None;
            }
            // How repeated lines are recorded is open.
            ([_, _, ..], Some(_)) => return None,
            ([line, ..], _) => format!("{line:?}"),
        };
        Some((
            format!("headers.{name}"),
            expected,
            value.map_or("nothing".to_owned(), Value::to_string),
        ))
    })
}

/// Spec §3.6.
pub(super) fn user_agent(_: &Value, observation: &Observation) -> Vec<Mismatch> {
    let requests = observation.traffic.requests.iter().enumerate();
    requests
        .filter(|(_, request)| request.header_values("user-agent").next().is_none())
        .map(|(index, _)| {
            Mismatch::new(
                Subject::Request,
                format!("requests[{index}].headers.user-agent"),
                "a value",
                "nothing",
            )
        })
        .collect()
}

//! Adds the requests that arrived to a `server.toml`, and leaves the rest of its text as it is.

use std::collections::BTreeMap;

use lace_mock_server::{Script, describe_request};
use serde_json::{Map, Value};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::pattern::{Recorder, Rules};
use crate::suite::Trial;
use crate::trial::Observation;

const BODY_KEYS: [&str; 3] = ["json", "form", "body"];
/// The HTTP library sets these, even if the script mentions them.
const LIBRARY_HEADERS: [&str; 5] = [
    "host",
    "connection",
    "content-length",
    "transfer-encoding",
    "cookie",
];

type Fields = Map<String, Value>;

/// The file's new text, and the script that it is read as.
pub(super) fn record(trial: &Trial, runs: &[Observation; 2]) -> Option<(String, Script)> {
    let source = trial.case.server_source.as_ref();
    let source = source.filter(|_| trial.operation().server)?;
    let mut additions = additions(trial, runs);
    let edited = |additions: &[Fields]| {
        let text = with_additions(source, additions)?;
        let script = Script::from_toml(&text).ok()?;
        Some((text, script))
    };
    edited(&additions).or_else(|| {
        // An exchange with an `early` reply may not check the body.
        for fields in &mut additions {
            fields.retain(|key, _| !BODY_KEYS.contains(&key.as_str()));
        }
        edited(&additions)
    })
}

/// For each exchange, what all of its requests have in common and it does not yet check.
fn additions(trial: &Trial, runs: &[Observation; 2]) -> Vec<Fields> {
    let mut arrived = runs.each_ref().map(|run| patterns(trial, run).into_iter());
    let exchanges = trial.case.inputs.server.expected_requests();
    let additions = exchanges.map(|exchange| {
        let most = exchange.most.unwrap_or(usize::MAX);
        let requests = arrived.iter_mut().flat_map(|it| it.take(most));
        let common = requests.reduce(|mut common, other| {
            common.retain(|key, value| other.get(key) == Some(value));
            common
        });
        let has = |key: &str| exchange.request.contains_key(key);
        let mut fields = common.unwrap_or_default();
        fields.retain(|key, _| match key.as_str() {
            "path" | "query" => !has(key) && !has("target"),
            key if BODY_KEYS.contains(&key) => !BODY_KEYS.into_iter().any(has),
            key => !has(key),
        });
        fields
    });
    additions.collect()
}

/// Of each request, the parts that the script decides and the HTTP library does not.
fn patterns(trial: &Trial, run: &Observation) -> Vec<Fields> {
    let inputs = &trial.case.inputs;
    let texts = inputs
        .files
        .values()
        .map(|it| String::from_utf8_lossy(it).to_lowercase());
    let text: String = texts.collect();
    let is_from_script = |name: &str| {
        !LIBRARY_HEADERS.contains(&name)
            && (text.contains(&format!("\"{name}\"")) || text.contains(&format!("{name}:")))
    };
    let no_stand_ins = BTreeMap::new();
    let mut recorder = Recorder::new(Rules::default(), &no_stand_ins, &run.placeholders);
    let patterns = run.traffic.requests.iter().map(|request| {
        let mut seen = describe_request(request, None);
        if let Some(headers) = seen["headers"].as_object_mut() {
            headers.retain(|name, _| is_from_script(name));
        }
        let has_type = |part| {
            request
                .header_values("content-type")
                .any(|it| it.contains(part))
        };
        let body_key = match () {
            () if has_type("json") && seen.get("json").is_some() => "json",
            () if has_type("x-www-form-urlencoded") => "form",
            () => "body",
        };
        let origin = request.other_origin.then_some("origin");
        let keys = origin
            .into_iter()
            .chain(["method", "path", "query", "headers", "cookies"]);
        let keys = keys.chain((!request.body.is_empty()).then_some(body_key));
        keys.filter(|key| seen[key].as_object().is_none_or(|it| !it.is_empty()))
            .map(|key| (key.to_owned(), recorder.record(&seen[key])))
            .collect()
    });
    patterns.collect()
}

fn with_additions(source: &str, additions: &[Fields]) -> Option<String> {
    let document = DeTable::parse(source).ok()?;
    let exchanges = document.get_ref().get("exchange")?.get_ref().as_array()?;
    let exchanges: Vec<_> = exchanges.iter().zip(additions).collect();
    let mut text = source.to_owned();
    // From the end, so that the earlier positions stay valid.
    for (exchange, fields) in exchanges.into_iter().rev().filter(|it| !it.1.is_empty()) {
        let (at, added) = insertion(source, exchange, fields)?;
        text.insert_str(at, &added);
    }
    Some(text)
}

/// A table's span is its `[header]` or its `{ … }`. One that is made of dotted keys has neither.
fn insertion(
    source: &str,
    exchange: &Spanned<DeValue>,
    fields: &Fields,
) -> Option<(usize, String)> {
    let request = exchange.get_ref().get("request").map(Spanned::span);
    let (span, prefix) = match request.filter(|it| source[it.clone()].starts_with(['[', '{'])) {
        Some(span) => (span, ""),
        None => (exchange.span(), "request."),
    };
    let pair = |(key, value)| Some(format!("{prefix}{key} = {}", to_toml(value)?));
    let pairs: Vec<_> = fields.iter().filter_map(pair).collect();
    if let Some(inside) = source[span.clone()].strip_suffix('}') {
        let inside = inside.trim_end();
        let comma = if inside.ends_with(['{', ',']) {
            ""
        } else {
            ","
        };
        return Some((
            span.start + inside.len(),
            format!("{comma} {}", pairs.join(", ")),
        ));
    }
    let line_end = source[span.end..]
        .find('\n')
        .map_or(source.len(), |at| span.end + at);
    Some((line_end, format!("\n{}", pairs.join("\n"))))
}

fn to_toml(pattern: &Value) -> Option<toml::Value> {
    Some(match pattern {
        Value::Null => "@null".into(),
        Value::Array(items) => {
            toml::Value::Array(items.iter().map(to_toml).collect::<Option<_>>()?)
        }
        Value::Object(fields) => {
            let fields = fields
                .iter()
                .map(|(key, it)| Some((key.clone(), to_toml(it)?)));
            toml::Value::Table(fields.collect::<Option<_>>()?)
        }
        scalar => toml::Value::try_from(scalar).ok()?,
    })
}

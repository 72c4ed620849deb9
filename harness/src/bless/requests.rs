//! Adds the requests that arrived to a `server.toml`, and leaves the rest of its text as it is.

use lace_mock_server::Script;
use serde_json::{Map, Value};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::pattern::without_nulls;
use crate::suite::Trial;
use crate::trial::{Observation, request_patterns};

const BODY_KEYS: [&str; 3] = ["json", "form", "body"];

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
    let mut arrived = runs
        .each_ref()
        .map(|run| request_patterns(trial, run).into_iter());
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
    let pair = |(key, value)| {
        let value = toml::Value::try_from(without_nulls(value)).ok()?;
        Some(format!("{prefix}{key} = {value}"))
    };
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

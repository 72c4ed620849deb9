//! Adds the requests that arrived to a `server.toml`, and leaves the rest of its text as it is.

use lace_mock_server::Script;
use serde_json::{Map, Value};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::pattern::without_nulls;
use crate::suite::Trial;
use crate::trial::{Observation, request_patterns};

const BODY_KEYS: [&str; 3] = ["json", "form", "body"];

const HEADERS: &str = "headers";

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
    let files = trial.case.inputs.files.values();
    let text: String = files
        .map(|it| String::from_utf8_lossy(it).to_lowercase())
        .collect();
    let text: String = text.split_whitespace().collect();
    let is_written = |name: &str| {
        name != "host"
            && (text.contains(&format!("\"{name}\"")) || text.contains(&format!("{name}:")))
    };
    let mut arrived = runs
        .each_ref()
        .map(|run| request_patterns(run, is_written).into_iter());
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
        fields.retain(|key, value| match key.as_str() {
            HEADERS => {
                remove_checked_headers(value, exchange.request.get(key));
                value.as_object().is_some_and(|it| !it.is_empty())
            }
            "path" | "query" => !has(key) && !has("target"),
            key if BODY_KEYS.contains(&key) => !BODY_KEYS.into_iter().any(has),
            key => !has(key),
        });
        fields
    });
    additions.collect()
}

/// A matcher for the whole table is left to decide alone.
fn remove_checked_headers(seen: &mut Value, checked: Option<&Value>) {
    if let Some((seen, checked)) = seen.as_object_mut().zip(checked) {
        let decides =
            |key: &String, name: &str| key.starts_with('@') || key.eq_ignore_ascii_case(name);
        seen.retain(|name, _| {
            checked
                .as_object()
                .is_some_and(|it| !it.keys().any(|key| decides(key, name)))
        });
    }
}

fn with_additions(source: &str, additions: &[Fields]) -> Option<String> {
    let document = DeTable::parse(source).ok()?;
    let exchanges = document.get_ref().get("exchange")?.get_ref().as_array()?;
    let mut insertions = Vec::new();
    for (exchange, fields) in exchanges.iter().zip(additions) {
        let mut fields = fields.clone();
        let request = exchange.get_ref().get("request");
        if request.is_some_and(|it| it.get_ref().get(HEADERS).is_some())
            && let Some(Value::Object(headers)) = fields.shift_remove(HEADERS)
        {
            insertions.push(insertion(source, exchange, &["request", HEADERS], &headers));
        }
        if !fields.is_empty() {
            insertions.push(insertion(source, exchange, &["request"], &fields));
        }
    }
    // From the end, so that the earlier positions stay valid.
    insertions.sort();
    let mut text = source.to_owned();
    for (at, added) in insertions.into_iter().rev() {
        text.insert_str(at, &added);
    }
    Some(text)
}

/// Where and how to add fields to the table at `path`. A table's span is its `[header]` or its
/// `{ … }`. One that is made of dotted keys has neither, so they go into the nearest around it.
fn insertion(
    source: &str,
    exchange: &Spanned<DeValue>,
    path: &[&str],
    fields: &Fields,
) -> (usize, String) {
    let (mut table, mut span, mut prefix) = (Some(exchange), exchange.span(), String::new());
    for key in path {
        table = table.and_then(|it| it.get_ref().get(*key));
        match table.filter(|it| source[it.span()].starts_with(['[', '{'])) {
            Some(inner) => (span, prefix) = (inner.span(), String::new()),
            None => prefix += &format!("{key}."),
        }
    }
    let pair = |(key, value): (&String, &Value)| {
        let value = toml::Value::try_from(without_nulls(value)).ok()?;
        Some(
            match key.contains(|c: char| !c.is_ascii_alphanumeric() && c != '-') {
                true => format!("{prefix}{key:?} = {value}"),
                false => format!("{prefix}{key} = {value}"),
            },
        )
    };
    let pairs: Vec<_> = fields.iter().filter_map(pair).collect();
    if let Some(inside) = source[span.clone()].strip_suffix('}') {
        let inside = inside.trim_end();
        let comma = if inside.ends_with(['{', ',']) {
            ""
        } else {
            ","
        };
        return (
            span.start + inside.len(),
            format!("{comma} {}", pairs.join(", ")),
        );
    }
    let line_end = source[span.end..]
        .find('\n')
        .map_or(source.len(), |at| span.end + at);
    (line_end, format!("\n{}", pairs.join("\n")))
}

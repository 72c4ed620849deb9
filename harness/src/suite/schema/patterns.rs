//! Lets a schema's patterns use lookaround and backreferences, which boon's engine lacks. Each such
//! pattern is replaced by a list of the value's strings that match it.

use std::collections::BTreeSet;

use serde_json::Value;

/// Starts an alternative that matches nothing. The original follows it, which keeps the keys of
/// `patternProperties` distinct.
const ORIGINAL: &str = "original^";

const END_CHARS: usize = 200;

/// The schema, with patterns that are right for this value only.
pub(super) fn resolved_for(schema: &Value, value: &Value) -> Value {
    let (mut schema, mut texts) = (schema.clone(), BTreeSet::new());
    add_texts(value, &mut texts);
    resolve_all(&mut schema, &texts);
    schema
}

/// A pattern as the schema's author wrote it.
pub(super) fn as_written(pattern: &str) -> String {
    let encoded = pattern.rsplit_once(ORIGINAL).map(|(_, it)| it);
    let decoded = encoded.map(|it| percent_encoding::percent_decode_str(it).decode_utf8_lossy());
    decoded.unwrap_or(pattern.into()).into_owned()
}

fn add_texts<'a>(value: &'a Value, texts: &mut BTreeSet<&'a str>) {
    match value {
        Value::String(text) => _ = texts.insert(text),
        Value::Array(items) => items.iter().for_each(|it| add_texts(it, texts)),
        Value::Object(fields) => {
            texts.extend(fields.keys().map(String::as_str));
            fields.values().for_each(|it| add_texts(it, texts));
        }
        _ => {}
    }
}

fn resolve_all(schema: &mut Value, texts: &BTreeSet<&str>) {
    if let Some(Value::String(pattern)) = schema.get_mut("pattern") {
        *pattern = resolve(pattern, texts);
    }
    if let Some(Value::Object(by_pattern)) = schema.get_mut("patternProperties") {
        let entries = std::mem::take(by_pattern).into_iter();
        by_pattern.extend(entries.map(|(pattern, it)| (resolve(&pattern, texts), it)));
    }
    match schema {
        Value::Array(items) => items.iter_mut().for_each(|it| resolve_all(it, texts)),
        Value::Object(fields) => fields.values_mut().for_each(|it| resolve_all(it, texts)),
        _ => {}
    }
}

fn resolve(pattern: &str, texts: &BTreeSet<&str>) -> String {
    let (Err(_), Ok(regex)) = (regex::Regex::new(pattern), fancy_regex::Regex::new(pattern)) else {
        return pattern.to_owned();
    };
    let matching = texts
        .iter()
        .filter(|it| regex.is_match(it).unwrap_or(false));
    let listed: String = matching
        .map(|it| format!("^{}$|", identifying(it)))
        .collect();
    let encoded =
        percent_encoding::utf8_percent_encode(pattern, percent_encoding::NON_ALPHANUMERIC);
    format!("{listed}{ORIGINAL}{encoded}")
}

/// A long text would pass the engine's limit on size, so it is identified by its ends.
fn identifying(text: &str) -> String {
    let start = text.char_indices().nth(END_CHARS);
    match start.zip(text.char_indices().nth_back(END_CHARS)) {
        Some(((start, _), (end, _))) if start < end => {
            format!(
                "{}(?s:.*){}",
                regex::escape(&text[..start]),
                regex::escape(&text[end..])
            )
        }
        _ => regex::escape(text),
    }
}

//! Turns an executor's output into a pattern.

use std::collections::BTreeMap;

use serde_json::{Map, Value, json};

use super::compare::Walk;
use super::{EXACT, IGNORED, JsonPath, Matcher, PathGlob, Rules, Step, names_key};
use crate::Placeholders;

fn escape(text: &str) -> String {
    if text.starts_with('@') {
        format!("@{text}")
    } else {
        text.to_owned()
    }
}

/// The pattern that matches exactly this text.
pub fn literal(text: &str) -> Value {
    escape(text).into()
}

/// Makes a pattern of a value, with `convert` deciding what each string becomes.
pub fn map_strings(value: &Value, convert: &impl Fn(&str) -> Value) -> Value {
    match value {
        Value::String(text) => convert(text),
        Value::Array(items) => items
            .iter()
            .map(|item| map_strings(item, convert))
            .collect(),
        Value::Object(fields) => fields
            .iter()
            .map(|(key, value)| (escape(key), map_strings(value, convert)))
            .collect(),
        scalar => scalar.clone(),
    }
}

pub struct Recorder<'a> {
    walk: Walk<'a, 'a>,
    record_as: &'a BTreeMap<PathGlob, Value>,
    placeholders: &'a Placeholders,
}

impl<'a> Recorder<'a> {
    pub fn new(
        rules: Rules<'a>,
        record_as: &'a BTreeMap<PathGlob, Value>,
        placeholders: &'a Placeholders,
    ) -> Self {
        Self {
            walk: Walk {
                rules,
                path: JsonPath::default(),
                found: Vec::new(),
            },
            record_as,
            placeholders,
        }
    }

    /// A pattern for all of `actual`, except the parts that vary between runs or are unspecified.
    pub fn record(&mut self, actual: &Value) -> Value {
        let stand_in = self
            .record_as
            .iter()
            .find(|(place, _)| place.matches(&self.walk.path));
        match (stand_in, actual) {
            (Some((_, stand_in)), _) if stand_in == IGNORED || !actual.is_null() => {
                stand_in.clone()
            }
            (_, Value::Array(items)) => self.update_items(&[], items, false),
            (_, Value::Object(fields)) => self.update_fields(&Map::new(), fields, false),
            _ => map_strings(actual, &|text| literal(&self.placeholders.restore(text))),
        }
    }

    /// Changes only the plain values of `old` that no longer match. Matchers stay, matching or not.
    pub fn update(&mut self, old: &Value, actual: &Value, whole: bool) -> Value {
        let whole = whole || self.walk.is_at(self.walk.rules.whole);
        if self
            .walk
            .fits(&self.placeholders.fill_pattern(old), Some(actual), whole)
        {
            return old.clone();
        }
        match (Matcher::read(old), actual) {
            (Ok(Matcher::Exact(inner)), _) => json!({ EXACT: self.update(inner, actual, true) }),
            (Ok(Matcher::Object(listed)), Value::Object(fields)) => {
                self.update_fields(listed, fields, whole)
            }
            (Ok(Matcher::Array(listed)), Value::Array(items)) => {
                self.update_items(listed, items, whole)
            }
            _ if is_plain(old) => self.record(actual),
            _ => old.clone(),
        }
    }

    fn update_items(&mut self, listed: &[Value], items: &[Value], whole: bool) -> Value {
        let update = |(index, item)| {
            self.below(Step::Index(index), |recorder| match listed.get(index) {
                Some(old) => recorder.update(old, item, whole),
                None => recorder.record(item),
            })
        };
        items.iter().enumerate().map(update).collect()
    }

    fn update_fields(
        &mut self,
        listed: &Map<String, Value>,
        fields: &Map<String, Value>,
        whole: bool,
    ) -> Value {
        let caseless = self.walk.is_at(self.walk.rules.caseless);
        let same_key = |name: &str, key: &str| names_key(name, key, caseless);
        let mut updated = Map::new();
        for (name, old) in listed {
            let new = match fields.iter().find(|(key, _)| same_key(name, key)) {
                Some((key, value)) => self.below(Step::Key(key.clone()), |recorder| {
                    recorder.update(old, value, whole)
                }),
                None if is_plain(old) => continue,
                None => old.clone(),
            };
            updated.insert(name.clone(), new);
        }
        if whole || updated.is_empty() {
            for (key, value) in fields
                .iter()
                .filter(|(key, _)| !listed.keys().any(|name| same_key(name, key)))
            {
                let new = self.below(Step::Key(key.clone()), |recorder| recorder.record(value));
                if whole || new != IGNORED {
                    updated.insert(escape(key), new);
                }
            }
        }
        updated.into()
    }

    fn below(&mut self, step: Step, visit: impl FnOnce(&mut Self) -> Value) -> Value {
        self.walk.path.0.push(step);
        let pattern = visit(self);
        self.walk.path.0.pop();
        pattern
    }
}

fn is_plain(pattern: &Value) -> bool {
    matches!(
        Matcher::read(pattern),
        Ok(Matcher::Scalar(_) | Matcher::Text(_) | Matcher::Array(_) | Matcher::Object(_))
    )
}

/// The same pattern in a form that can be written in TOML, which has no null.
pub fn without_nulls(value: &Value) -> Value {
    match value {
        Value::Null => "@null".into(),
        Value::Array(items) => items.iter().map(without_nulls).collect(),
        Value::Object(fields) => fields
            .iter()
            .map(|(key, value)| (key, without_nulls(value)))
            .collect(),
        other => other.clone(),
    }
}

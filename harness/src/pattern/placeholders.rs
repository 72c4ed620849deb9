//! `{name}` placeholders, and their values for one trial.

use serde_json::Value;

use super::REGEX;

#[derive(Debug, Clone, Default)]
pub(crate) struct Placeholders(Vec<(String, String)>);

impl Placeholders {
    pub(crate) fn set(&mut self, name: &str, value: impl Into<String>) {
        self.0.push((format!("{{{name}}}"), value.into()));
    }

    /// The names of the placeholders in a text. `${name}` belongs to a shell.
    pub(crate) fn names_in(text: &str) -> impl Iterator<Item = &str> {
        text.match_indices('{')
            .filter(|(start, _)| !text[..*start].ends_with('$'))
            .filter_map(|(start, _)| {
                let (name, _) = text[start + 1..].split_once('}')?;
                (!name.is_empty()
                    && name
                        .bytes()
                        .all(|byte| byte.is_ascii_lowercase() || byte == b'_'))
                .then_some(name)
            })
    }

    /// A text with 0 for each placeholder, so that its syntax can be checked before a trial runs.
    pub(crate) fn zeroed(text: &str) -> String {
        Self::names_in(text).fold(text.to_owned(), |text, name| {
            text.replace(&format!("{{{name}}}"), "0")
        })
    }

    /// Works on bytes, in one pass: the rest of the file stays as it is, and a value is never
    /// searched for further placeholders.
    pub(crate) fn fill_bytes(&self, mut rest: &[u8]) -> Vec<u8> {
        let mut filled = Vec::with_capacity(rest.len());
        while let Some(start) = rest.iter().position(|&byte| byte == b'{') {
            filled.extend_from_slice(&rest[..start]);
            let found = self
                .0
                .iter()
                .find(|(marker, _)| rest[start..].starts_with(marker.as_bytes()));
            let (marker, value) = found.map_or(("{", "{"), |(marker, value)| (marker, value));
            filled.extend_from_slice(value.as_bytes());
            rest = &rest[start + marker.len()..];
        }
        filled.extend_from_slice(rest);
        filled
    }

    pub(crate) fn fill(&self, text: &str) -> String {
        String::from_utf8_lossy(&self.fill_bytes(text.as_bytes())).into_owned()
    }

    /// Fills the strings of a pattern. In a regular expression, a value stands for itself.
    pub(crate) fn fill_pattern(&self, pattern: &Value) -> Value {
        match pattern {
            Value::String(text) => self.fill(text).into(),
            Value::Array(items) => items.iter().map(|item| self.fill_pattern(item)).collect(),
            Value::Object(fields) => {
                let fill = |(key, value): (&String, &Value)| match key.as_str() {
                    REGEX => (key.clone(), self.escaped().fill_pattern(value)),
                    _ => (self.fill(key), self.fill_pattern(value)),
                };
                Value::Object(fields.iter().map(fill).collect())
            }
            other => other.clone(),
        }
    }

    /// The reverse of [`fill`](Self::fill), for the values that change from run to run.
    pub(crate) fn restore(&self, text: &str) -> String {
        self.0
            .iter()
            .fold(text.to_owned(), |text, (marker, value)| {
                match marker.as_str() {
                    "{origin}" | "{other_origin}" | "{script_dir}" => text.replace(value, marker),
                    _ if marker.ends_with("port}") => {
                        text.replace(&format!(":{value}"), &format!(":{marker}"))
                    }
                    _ => text,
                }
            })
    }

    fn escaped(&self) -> Self {
        Self(
            self.0
                .iter()
                .map(|(marker, value)| (marker.clone(), regex::escape(value)))
                .collect(),
        )
    }
}

//! The `{name}` placeholders that a case can use, and their values in one trial.

use std::collections::BTreeSet;

use regex::{Captures, Regex};
use serde_json::{Value, json};

use super::{REGEX, unescape};

/// On systems with more than one path separator, this marks a `/` written in a case.
const EITHER_SEPARATOR: &str = r"[/\\]";

#[derive(Debug, Clone, Default)]
pub struct Placeholders(Vec<Placeholder>);

#[derive(Debug, Clone)]
struct Placeholder {
    marker: String,
    value: String,
    /// For a path that an executor may print in several ways, a regular expression for them.
    spellings: Option<String>,
}

impl Placeholders {
    pub fn set(&mut self, name: &str, value: impl Into<String>) {
        self.add(name, value.into(), None);
    }

    /// For a folder that expected paths start with. `spellings` is a regular expression for the
    /// ways to write it, on a system that has several.
    pub fn set_folder(&mut self, name: &str, path: &str, spellings: Option<String>) {
        self.add(name, path.to_owned(), spellings);
    }

    fn add(&mut self, name: &str, value: String, spellings: Option<String>) {
        let marker = format!("{{{name}}}");
        self.0.retain(|it| it.marker != marker);
        self.0.push(Placeholder {
            marker,
            value,
            spellings,
        });
    }

    /// The names of the placeholders in a text. `${name}` belongs to a shell.
    pub fn names_in(text: &str) -> impl Iterator<Item = &str> {
        text.match_indices('{')
            .filter(|(start, _)| !text[..*start].ends_with('$'))
            .filter_map(|(start, _)| {
                let rest = &text[start + 1..];
                let end = rest.find(|c: char| !c.is_ascii_lowercase() && c != '_')?;
                (end > 0 && rest[end..].starts_with('}')).then(|| &rest[..end])
            })
    }

    /// A text with 0 for each placeholder, so that its syntax can be checked before a trial runs.
    pub fn zeroed(text: &str) -> String {
        let mut zeros = Self::default();
        for name in BTreeSet::from_iter(Self::names_in(text)) {
            zeros.set(name, "0");
        }
        zeros.fill(text)
    }

    /// Works on bytes, in one pass: the rest of the file stays as it is, and a value is never
    /// searched for further placeholders.
    pub(super) fn fill_bytes(&self, mut rest: &[u8]) -> Vec<u8> {
        let mut filled = Vec::with_capacity(rest.len());
        while let Some(start) = rest.iter().position(|&byte| byte == b'{') {
            filled.extend_from_slice(&rest[..start]);
            let found = self
                .0
                .iter()
                .find(|it| rest[start..].starts_with(it.marker.as_bytes()));
            let (marker, value) = found.map_or(("{", "{"), |it| (&it.marker, &it.value));
            filled.extend_from_slice(value.as_bytes());
            rest = &rest[start + marker.len()..];
        }
        filled.extend_from_slice(rest);
        filled
    }

    pub fn fill(&self, text: &str) -> String {
        String::from_utf8_lossy(&self.fill_bytes(text.as_bytes())).into_owned()
    }

    /// Leaves each of `paths` as it is, the earlier first, since a folder may be called `{port}`.
    pub fn fill_around(&self, text: &str, paths: &[String]) -> String {
        let Some((path, others)) = paths.split_first() else {
            return self.fill(text);
        };
        let pieces = text.split(path).map(|it| self.fill_around(it, others));
        pieces.collect::<Vec<_>>().join(path)
    }

    /// Substitutes placeholders in the strings of a pattern. In a regular expression, the value is
    /// escaped so that it matches literally.
    pub fn fill_pattern(&self, pattern: &Value) -> Value {
        match pattern {
            Value::String(text) if self.path_start(text).is_some() => {
                let source = self
                    .0
                    .iter()
                    .fold(regex::escape(unescape(text)), |source, it| {
                        source.replace(&regex::escape(&it.marker), &it.marker)
                    });
                json!({ REGEX: format!("^{}$", self.fill_regex(&source)) })
            }
            Value::String(text) => self.fill(text).into(),
            Value::Array(items) => items.iter().map(|item| self.fill_pattern(item)).collect(),
            Value::Object(fields) => {
                let fill = |(key, value): (&String, &Value)| match (key.as_str(), value) {
                    (REGEX, Value::String(source)) => (key.clone(), self.fill_regex(source).into()),
                    _ => (self.fill(key), self.fill_pattern(value)),
                };
                Value::Object(fields.iter().map(fill).collect())
            }
            other => other.clone(),
        }
    }

    fn fill_regex(&self, source: &str) -> String {
        let (before, path) = source.split_at(self.path_start(source).unwrap_or(source.len()));
        let mut source = before.to_owned();
        let mut chars = path.chars();
        while let Some(c) = chars.next() {
            match (c, (c == '\\').then(|| chars.next()).flatten()) {
                ('/', _) | (_, Some('/')) => source += EITHER_SEPARATOR,
                (_, escaped) => source.extend([c].into_iter().chain(escaped)),
            }
        }
        let as_regex = |it: &Placeholder| Placeholder {
            value: it
                .spellings
                .clone()
                .unwrap_or_else(|| regex::escape(&it.value)),
            ..it.clone()
        };
        Self(self.0.iter().map(as_regex).collect()).fill(&source)
    }

    /// Where a path with several spellings starts in a text.
    fn path_start(&self, text: &str) -> Option<usize> {
        let paths = self.0.iter().filter(|it| it.spellings.is_some());
        paths.filter_map(|it| text.find(&it.marker)).min()
    }

    /// The reverse of [`fill`](Self::fill), for the values that change from run to run.
    pub fn restore(&self, text: &str) -> String {
        self.0
            .iter()
            .fold(text.to_owned(), |text, it| it.restore(text))
    }

    pub(super) fn occur_in(&self, bytes: &[u8]) -> bool {
        let mut markers = self.0.iter().map(|it| it.marker.as_bytes());
        markers.any(|marker| bytes.windows(marker.len()).any(|it| it == marker))
    }

    /// Splits the placeholders into those whose value passes a test and the rest.
    pub(super) fn partition(&self, test: impl Fn(&str) -> bool) -> (Self, Self) {
        let (passing, others) = self.0.iter().cloned().partition(|it| test(&it.value));
        (Self(passing), Self(others))
    }

    pub(super) fn map(&self, convert: impl Fn(&str) -> String) -> Self {
        let mut converted = self.clone();
        for it in &mut converted.0 {
            it.value = convert(&it.value);
        }
        converted
    }
}

impl Placeholder {
    fn restore(&self, text: String) -> String {
        let Self { marker, value, .. } = self;
        let spelled = self
            .spellings
            .as_ref()
            .filter(|_| text.contains(['/', '\\']));
        if let Some(Ok(path)) = spelled.map(|it| Regex::new(&format!("{it}(.*)"))) {
            // With slashes, what is recorded holds on every system.
            let portable = |found: &Captures| format!("{marker}{}", found[1].replace('\\', "/"));
            return path.replace_all(&text, portable).into_owned();
        }
        match marker.as_str() {
            "{origin}" | "{other_origin}" | "{script_dir}" => text.replace(value, marker),
            _ if marker.ends_with("port}") => {
                text.replace(&format!(":{value}"), &format!(":{marker}"))
            }
            _ => text,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::matches;

    fn in_folder(path: &str, spellings: Option<&str>) -> Placeholders {
        let mut placeholders = Placeholders::default();
        placeholders.add("script_dir", path.to_owned(), spellings.map(str::to_owned));
        placeholders.set("port", "80");
        placeholders
    }

    #[test]
    fn a_backslash_is_a_separator_only_where_paths_have_several_spellings() {
        let windows = in_folder(r"C:\t", Some(r"C:[/\\]t"));
        let unix = in_folder("/t", None);
        let regex = json!({ REGEX: r"^{script_dir}\/{port}/[^/]\.y$" });
        for pattern in [json!("{script_dir}/{port}/x.y"), regex] {
            let fits = |it: &Placeholders, path| matches(&it.fill_pattern(&pattern), &json!(path));
            for path in [r"C:\t\80\x.y", r"C:\t/80\x.y", "C:/t/80/x.y"] {
                assert!(fits(&windows, path), "{path}");
            }
            for path in [
                r"C:\t\80\xzy",
                r"C:\t\80\x.yz",
                r"C:\t\80\\.y",
                r"\t\80\x.y",
            ] {
                assert!(!fits(&windows, path), "{path}");
            }
            assert!(fits(&unix, "/t/80/x.y") && !fits(&unix, r"/t/80\x.y"));
        }
        assert_eq!(windows.restore(r"C:/t\a\b"), "{script_dir}/a/b");
        assert_eq!(unix.restore(r"/t/a\b"), r"{script_dir}/a\b");
    }

    #[test]
    fn a_folder_may_be_named_like_a_placeholder() {
        let filled = in_folder("/t", None).fill_around("/{port}/x:{port}", &["/{port}".into()]);
        assert_eq!(filled, "/{port}/x:80");
    }
}

//! Converts a vector's `expected` field to a pattern.

use serde::Deserialize;
use serde_json::{Value, json};

use super::Kind;
use crate::pattern::{self, EXACT, IGNORED, PathGlob, REGEX, Step};

const DEFAULT_IGNORES: [&str; 12] = [
    "startedAt",
    "endedAt",
    "elapsedMs",
    "calls[*].startedAt",
    "calls[*].endedAt",
    "calls[*].request.bodyPath",
    "calls[*].request.headers.User-Agent",
    "calls[*].response.bodyPath",
    "calls[*].response.headers.content-length",
    "calls[*].response.headers.connection",
    "calls[*].response.dns",
    "calls[*].response.tls",
];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Expected {
    ast: Option<Value>,
    errors: Option<Vec<Diagnostic>>,
    warnings: Option<Vec<Diagnostic>>,
    result: Option<Value>,
    #[serde(default)]
    ignore: Vec<PathGlob>,
    #[serde(default)]
    no_default_ignores: bool,
}

/// The official harness compares only the code, so executors have never been required to match the
/// other fields.
#[derive(Deserialize)]
struct Diagnostic {
    code: String,
}

impl Expected {
    pub(super) fn to_pattern(&self, kind: Kind) -> Result<Value, String> {
        let codes = |list: &Option<Vec<Diagnostic>>| -> Value {
            list.iter()
                .flatten()
                .map(|diagnostic| json!({ "code": diagnostic.code }))
                .collect()
        };
        let expected = match (kind, &self.ast, &self.result) {
            (Kind::Parse, Some(ast), _) => json!({ "ast": self.document(ast, &[])? }),
            (Kind::Parse, None, _) if self.errors.is_some() => {
                json!({ "errors": codes(&self.errors) })
            }
            (Kind::Parse, ..) => return Err("`expected` needs `ast` or `errors`".into()),
            (Kind::Validate, ..) => {
                json!({ "errors": codes(&self.errors), "warnings": codes(&self.warnings) })
            }
            (Kind::Execute, _, Some(result)) => {
                json!({ EXACT: self.document(result, if self.no_default_ignores { &[] } else { &DEFAULT_IGNORES })? })
            }
            (Kind::Execute, ..) => return Err("`expected` needs `result`".into()),
        };
        pattern::check(&expected)?;
        Ok(expected)
    }

    fn document(&self, template: &Value, default_ignores: &[&str]) -> Result<Value, String> {
        let mut pattern = pattern::map_strings(template, &|text| match text {
            "IGNORED" => "@any".into(),
            "NON_NULL" => "@non-null".into(),
            _ => match text
                .strip_prefix("MATCH:/")
                .and_then(|rest| rest.strip_suffix('/'))
            {
                Some(expression) => json!({ REGEX: from_posix(expression) }),
                None => pattern::literal(text),
            },
        });
        for &path in default_ignores {
            ignore(&mut pattern, &PathGlob::try_from(path.to_owned())?.0);
        }
        self.ignore
            .iter()
            .for_each(|path| ignore(&mut pattern, &path.0));
        Ok(pattern)
    }
}

/// The official harness reads POSIX expressions. Inside their brackets, `\`, `[`, `&` and `~` are
/// ordinary characters, and so is a `]` that comes first.
fn from_posix(expression: &str) -> String {
    let (mut converted, mut rest) = (String::new(), expression);
    // The number of characters so far between the open brackets.
    let mut in_brackets = None;
    while let Some(c) = rest.chars().next() {
        let class = rest.strip_prefix("[:").and_then(|it| it.find(":]"));
        let mut length = c.len_utf8();
        match (in_brackets, c, class) {
            (None, '\\', _) => length += rest[1..].chars().next().map_or(0, char::len_utf8),
            (None, '[', _) => {
                length += usize::from(rest.starts_with("[^"));
                in_brackets = Some(0);
            }
            (None, ..) => {}
            (Some(1..), ']', _) => in_brackets = None,
            (Some(count), ..) => {
                match class {
                    Some(name_length) => length = name_length + "[::]".len(),
                    None if "\\[]&~".contains(c) => converted.push('\\'),
                    None => {}
                }
                in_brackets = Some(count + 1);
            }
        }
        converted.push_str(&rest[..length]);
        rest = &rest[length..];
    }
    converted
}

fn ignore(pattern: &mut Value, path: &[Step]) {
    match (path, pattern) {
        (_, Value::Object(fields)) if fields.contains_key(REGEX) => {}
        ([Step::Key(key)], Value::Object(fields)) => {
            fields.retain(|other, _| other == key || !other.eq_ignore_ascii_case(key));
            fields.insert(key.clone(), IGNORED.into());
        }
        ([Step::Key(key), rest @ ..], Value::Object(fields)) => fields
            .get_mut(key)
            .into_iter()
            .for_each(|it| ignore(it, rest)),
        ([Step::Index(index)], Value::Array(items)) => items
            .get_mut(*index)
            .into_iter()
            .for_each(|it| *it = IGNORED.into()),
        ([Step::Index(index), rest @ ..], Value::Array(items)) => items
            .get_mut(*index)
            .into_iter()
            .for_each(|it| ignore(it, rest)),
        ([Step::AnyIndex, rest @ ..], Value::Array(items)) => {
            items.iter_mut().for_each(|item| ignore(item, rest))
        }
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_mean_what_they_do_in_posix() {
        for (expression, text, other) in [
            ("^a[[]0]$", "a[0]", "a0"),
            ("^[]a]+$", "]a", "b"),
            ("^[^]a]$", "b", "]"),
            (r"^[\.]+$", r"\.", "a"),
            ("^[[:digit:]x]+$", "1x", ":"),
            (r"^\[[a&&b]\]$", "[&]", "[c]"),
        ] {
            let pattern = json!({ REGEX: from_posix(expression) });
            assert!(pattern::matches(&pattern, &text.into()), "{expression}");
            assert!(!pattern::matches(&pattern, &other.into()), "{expression}");
        }
    }
}

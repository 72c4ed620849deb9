//! Patterns: expected JSON that may contain matchers such as `@regex`, and how a value is compared
//! with one. The harness uses them for outputs and files, and the mock server for requests.
//!
//! This crate serves `lace-conformance` and `lace-mock-server`, and is not a stable API.

#![doc(hidden)]

mod compare;
mod json;
mod pairing;
mod pasting;
mod path;
mod placeholders;
mod record;

use serde_json::{Map, Value};

pub use compare::{Difference, Rules, allows_absence, differences, matches};
pub use json::{LongIntegers, Unambiguous, parse, representable};
pub use path::{JsonPath, PathGlob, Step};
pub use placeholders::Placeholders;
pub use record::{Recorder, literal, map_strings, without_nulls};

pub const REGEX: &str = "@regex";
pub const IGNORED: &str = "@ignored";
pub const EXACT: &str = "@exact";
const SHOULD: &str = "@should";

const TYPE_NAMES: [&str; 7] = [
    "string", "number", "integer", "boolean", "array", "object", "null",
];

/// How each matcher is written, for error messages.
const FORMS: [&str; 19] = [
    r#""@any""#,
    r#""@non-null""#,
    r#""@null""#,
    r#""@absent""#,
    r#""@ignored""#,
    r#""@timestamp""#,
    r#"{"@regex": TEXT}"#,
    r#"{"@range": [LEAST, MOST]}, with numbers or null"#,
    r#"{"@type": NAME}, with string, number, integer, boolean, array, object or null"#,
    r#"{"@length": PATTERN}"#,
    r#"{"@exact": PATTERN}"#,
    r#"{"@unordered": [PATTERN, …]}"#,
    r#"{"@contains": [PATTERN, …]}"#,
    r#"{"@each": PATTERN}"#,
    r#"{"@json": PATTERN}"#,
    r#"{"@any-of": [PATTERN, …]}"#,
    r#"{"@all-of": [PATTERN, …]}"#,
    r#"{"@not": PATTERN}"#,
    r#"{"@should": PATTERN}"#,
];

/// The outermost level of a pattern.
#[derive(Clone, Copy)]
pub enum Matcher<'a> {
    Scalar(&'a Value),
    Text(&'a str),
    Array(&'a [Value]),
    Object(&'a Map<String, Value>),
    Any,
    NonNull,
    Absent,
    Ignored,
    Timestamp,
    Regex(&'a str),
    Range(Option<f64>, Option<f64>),
    Type(&'a str),
    Length(&'a Value),
    Exact(&'a Value),
    Unordered(&'a [Value]),
    Contains(&'a [Value]),
    Each(&'a Value),
    Json(&'a Value),
    AnyOf(&'a [Value]),
    AllOf(&'a [Value]),
    Not(&'a Value),
    Should(&'a Value),
}

impl<'a> Matcher<'a> {
    pub fn read(pattern: &'a Value) -> Result<Self, String> {
        match pattern {
            Value::String(word) if is_matcher_name(word) => Self::read_word(word),
            Value::String(text) => Ok(Self::Text(unescape(text))),
            Value::Array(items) => Ok(Self::Array(items)),
            Value::Object(fields) => match fields.iter().find(|(key, _)| is_matcher_name(key)) {
                Some((name, argument)) if fields.len() == 1 => Self::read_call(name, argument),
                Some((name, _)) => Err(format!("`{name}` must be the only key of its object")),
                None => Ok(Self::Object(fields)),
            },
            scalar => Ok(Self::Scalar(scalar)),
        }
    }

    fn read_word(word: &str) -> Result<Self, String> {
        Ok(match word {
            "@any" => Self::Any,
            "@non-null" => Self::NonNull,
            "@null" => Self::Scalar(&Value::Null),
            "@absent" => Self::Absent,
            IGNORED => Self::Ignored,
            "@timestamp" => Self::Timestamp,
            _ => return Err(misuse(word)),
        })
    }

    fn read_call(name: &str, argument: &'a Value) -> Result<Self, String> {
        let is_bound = |bound: &Value| bound.is_number() || bound.is_null();
        Ok(match (name, argument) {
            (REGEX, Value::String(expression)) => Self::Regex(expression),
            ("@range", Value::Array(bounds))
                if matches!(bounds.len(), 1 | 2) && bounds.iter().all(is_bound) =>
            {
                Self::Range(bounds[0].as_f64(), bounds.get(1).and_then(Value::as_f64))
            }
            ("@type", Value::String(name)) if TYPE_NAMES.contains(&name.as_str()) => {
                Self::Type(name)
            }
            ("@length", _) => Self::Length(argument),
            (EXACT, _) => Self::Exact(argument),
            ("@unordered", Value::Array(items)) => Self::Unordered(items),
            ("@contains", Value::Array(items)) if !items.is_empty() => Self::Contains(items),
            ("@each", _) => Self::Each(argument),
            ("@json", _) => Self::Json(argument),
            ("@any-of", Value::Array(options)) if !options.is_empty() => Self::AnyOf(options),
            ("@all-of", Value::Array(parts)) if !parts.is_empty() => Self::AllOf(parts),
            ("@not", _) => Self::Not(argument),
            (SHOULD, _) => Self::Should(argument),
            _ => return Err(misuse(name)),
        })
    }

    fn parts(self) -> Vec<&'a Value> {
        match self {
            Self::Array(items) | Self::Unordered(items) | Self::Contains(items) => {
                items.iter().collect()
            }
            Self::AnyOf(items) | Self::AllOf(items) => items.iter().collect(),
            Self::Object(fields) => fields.values().collect(),
            Self::Length(inner)
            | Self::Exact(inner)
            | Self::Each(inner)
            | Self::Json(inner)
            | Self::Should(inner)
            | Self::Not(inner) => {
                vec![inner]
            }
            _ => Vec::new(),
        }
    }
}

/// The error for a matcher that does not exist, or that has the wrong argument.
fn misuse(name: &str) -> String {
    let name_in = |form: &'static str| form.split('"').nth(1).unwrap_or_default();
    match FORMS.into_iter().find(|it| name_in(it) == name) {
        Some(form) => format!("`{name}` is written as {form}"),
        None => format!(
            "unknown matcher `{name}`; for that text, write `@{name}`. The matchers are {}",
            FORMS.map(name_in).join(", ")
        ),
    }
}

fn is_matcher_name(text: &str) -> bool {
    text.starts_with('@') && !text.starts_with("@@")
}

fn unescape(text: &str) -> &str {
    if text.starts_with("@@") {
        &text[1..]
    } else {
        text
    }
}

/// Whether a key of a pattern matches this key of a value.
fn names_key(listed: &str, key: &str, caseless: bool) -> bool {
    if caseless {
        unescape(listed).eq_ignore_ascii_case(key)
    } else {
        unescape(listed) == key
    }
}

/// The objects that a pattern may ask for at its top, under any matchers that only combine.
pub fn top_objects(pattern: &Value) -> Vec<&Map<String, Value>> {
    match Matcher::read(pattern) {
        Ok(Matcher::Object(fields)) => vec![fields],
        Ok(
            matcher @ (Matcher::Exact(_)
            | Matcher::AllOf(_)
            | Matcher::AnyOf(_)
            | Matcher::Should(_)),
        ) => matcher.parts().into_iter().flat_map(top_objects).collect(),
        _ => Vec::new(),
    }
}

/// Rejects a pattern that contains a misspelt or malformed matcher, and says where that is.
pub fn check(pattern: &Value) -> Result<(), String> {
    let mut path = JsonPath::default();
    check_below(pattern, &mut path).map_err(|cause| match path.0.is_empty() {
        true => cause,
        false => format!("at ${path}: {cause}"),
    })
}

/// After an error, `path` leads to it.
fn check_below(pattern: &Value, path: &mut JsonPath) -> Result<(), String> {
    let matcher = Matcher::read(pattern)?;
    if let Matcher::Regex(expression) = matcher {
        regex_syntax::parse(&Placeholders::zeroed(expression)).map_err(|error| {
            let explained = error.to_string();
            let cause = explained.rsplit("error: ").next().unwrap_or_default();
            format!("bad regular expression `{expression}`: {cause}")
        })?;
    }
    if matches!(matcher, Matcher::Not(inner) if has_advice(inner)) {
        return Err(format!(
            "`{SHOULD}` cannot be used inside `@not`; put it outside"
        ));
    }
    let steps: Vec<_> = match matcher {
        Matcher::Object(fields) => fields.keys().cloned().map(Step::Key).collect(),
        Matcher::Array(items) => (0..items.len()).map(Step::Index).collect(),
        _ => Vec::new(),
    };
    let (mut steps, depth) = (steps.into_iter(), path.0.len());
    for part in matcher.parts() {
        path.0.extend(steps.next());
        check_below(part, path)?;
        path.0.truncate(depth);
    }
    Ok(())
}

/// Whether some part of a pattern is only advisory.
pub fn has_advice(pattern: &Value) -> bool {
    Matcher::read(pattern).is_ok_and(|matcher| {
        matches!(matcher, Matcher::Should(_)) || matcher.parts().into_iter().any(has_advice)
    })
}

/// Whether a value fails a pattern only by being more than its `@range` allows.
pub fn overshoots(pattern: &Value, actual: &Value) -> bool {
    matches!(
        (Matcher::read(pattern), actual.as_f64()),
        (Ok(Matcher::Range(_, Some(most))), Some(number)) if number > most
    )
}

/// Whether any value with the listed keys would match, ignoring `@should` parts.
pub fn asserts_nothing(pattern: &Value) -> bool {
    match Matcher::read(pattern) {
        Ok(Matcher::Any | Matcher::Ignored | Matcher::Should(_) | Matcher::Regex("" | ".*")) => {
            true
        }
        Ok(Matcher::Object(fields)) => !fields.is_empty() && fields.values().all(asserts_nothing),
        Ok(Matcher::AnyOf(options)) => options.iter().any(asserts_nothing),
        Ok(Matcher::AllOf(parts)) => parts.iter().all(asserts_nothing),
        Ok(Matcher::Each(inner)) => asserts_nothing(inner),
        _ => false,
    }
}

/// Whether a pattern requires something of a place, its `@should` parts aside.
pub fn constrains(pattern: &Value, place: &[Step]) -> bool {
    let Some((step, rest)) = place.split_first() else {
        return !asserts_nothing(pattern);
    };
    match (Matcher::read(pattern), step) {
        (Ok(Matcher::Should(_)) | Err(_), _) => false,
        (Ok(Matcher::Object(fields)), _) => fields.iter().any(|(key, inner)| {
            step.admits(&Step::Key(unescape(key).to_owned())) && constrains(inner, rest)
        }),
        (Ok(Matcher::Array(items)), Step::Index(index)) => {
            items.get(*index).is_some_and(|it| constrains(it, rest))
        }
        (
            Ok(
                matcher @ (Matcher::Array(_)
                | Matcher::Unordered(_)
                | Matcher::Contains(_)
                | Matcher::Each(_)),
            ),
            _,
        ) => matcher.parts().into_iter().any(|it| constrains(it, rest)),
        (Ok(matcher), _) => matcher.parts().into_iter().any(|it| constrains(it, place)),
    }
}

#[cfg(test)]
mod tests;

//! Evaluates one scope of `.expect()` or `.check()` (§4.3 to §4.5).

use std::borrow::Cow;

use lace_language::comparison::Comparison;
use lace_language::scope::Subject;
use lace_language::value::{NULL, Value};
use lace_validate::ast::{ExprKind, Scope};
use lace_validate::strings::size_in_bytes;

use crate::evaluate::compare;
use crate::http::Address;
use crate::response::Response;
use crate::schema;

pub(crate) struct Judgement<'a> {
    /// `None` is indeterminate.
    pub(crate) holds: Option<bool>,
    pub(crate) actual: Cow<'a, Value>,
    /// A hard failure even in `.check()`.
    pub(crate) is_fatal: bool,
}

impl<'a> Judgement<'a> {
    fn of(actual: &'a Value, holds: Option<bool>) -> Self {
        Self {
            holds,
            actual: Cow::Borrowed(actual),
            is_fatal: false,
        }
    }
}

/// The scope's `op`, or its default (§4.4).
pub(crate) fn operator(scope: &Scope) -> Comparison {
    let given = scope
        .op
        .as_ref()
        .and_then(|op| Comparison::named(&op.value));
    given.unwrap_or(scope.kind.value.default_op)
}

/// Which hop a `redirects` scope looks at.
pub(crate) fn hop(scope: &Scope) -> &str {
    scope.r#match.as_ref().map_or("any", |given| &given.value)
}

/// A `bodySize` value in bytes. Anything that is not a size is left as it is.
pub(crate) fn size_limit(expected: &Value) -> Cow<'_, Value> {
    expected
        .as_str()
        .and_then(size_in_bytes)
        .map_or(Cow::Borrowed(expected), |bytes| Cow::Owned(bytes.into()))
}

pub(crate) fn judge<'a>(scope: &Scope, expected: &Value, response: &'a Response) -> Judgement<'a> {
    let (op, this) = (operator(scope), &response.this);
    let against = |field: &str, expected: &Value| {
        Judgement::of(&this[field], compare(op, &this[field], expected))
    };
    match scope.kind.value.subject {
        Subject::Field(field) => against(field, expected),
        Subject::Status => match expected {
            Value::Array(codes) => {
                Judgement::of(&this["status"], Some(any_of(op, &this["status"], codes)))
            }
            code => against("status", code),
        },
        Subject::Body => body(scope, expected, response),
        Subject::Headers => Judgement::of(
            &this["headers"],
            Some(headers(op, &this["headers"], expected)),
        ),
        Subject::BodySize => against("size", &size_limit(expected)),
        Subject::TlsTime => against("tlsMs", expected),
        Subject::Redirects => redirects(hop(scope), &this["redirects"], expected),
    }
}

/// `neq` means none of them.
fn any_of(op: Comparison, actual: &Value, choices: &[Value]) -> bool {
    let (op, wanted) = positive(op);
    choices
        .iter()
        .any(|choice| op.holds(actual, choice) == Some(true))
        == wanted
}

/// Turns `neq` into an `eq` that must not hold.
fn positive(op: Comparison) -> (Comparison, bool) {
    if op == Comparison::Neq {
        (Comparison::Eq, false)
    } else {
        (op, true)
    }
}

fn body<'a>(scope: &Scope, expected: &Value, response: &'a Response) -> Judgement<'a> {
    let (op, raw) = (operator(scope), response.raw_body());
    if !matches!(&scope.value.value, ExprKind::FuncCall { name, .. } if name == "schema") {
        let holds = match expected {
            Value::Null | Value::String(_) => compare(op, raw, expected),
            _ if is_written_as_text(expected) => compare(op, raw, &expected.text().into()),
            _ => compare(op, &response.this["body"], expected),
        };
        return Judgement::of(raw, holds);
    }
    let is_strict = scope
        .mode
        .as_ref()
        .is_some_and(|mode| mode.value == "strict");
    let (_, must_conform) = positive(op);
    match schema::validate(expected, &raw.text(), is_strict) {
        Ok(None) => Judgement::of(&response.this["body"], Some(must_conform)),
        Ok(Some(violation)) => Judgement {
            holds: Some(!must_conform),
            actual: Cow::Owned(violation),
            is_fatal: false,
        },
        Err(obstacle) => Judgement {
            holds: Some(false),
            actual: Cow::Owned(obstacle),
            is_fatal: true,
        },
    }
}

/// A body or a header is text, so a number or a boolean is compared with it as text.
fn is_written_as_text(expected: &Value) -> bool {
    matches!(expected, Value::Number(_) | Value::Bool(_))
}

/// A repeated header matches by any of its lines, by all of them joined, or by an array of them.
fn headers(op: Comparison, actual: &Value, expected: &Value) -> bool {
    let (op, wanted) = positive(op);
    let matches = |(name, expected): (&String, &Value)| {
        let found = &actual[&name.to_ascii_lowercase()];
        let expected = match expected {
            _ if is_written_as_text(expected) => Cow::Owned(expected.text().into()),
            _ => Cow::Borrowed(expected),
        };
        let lines = found.as_array().unwrap_or_default();
        let joined = (!lines.is_empty()).then(|| {
            lines
                .iter()
                .map(Value::text)
                .collect::<Vec<_>>()
                .join(", ")
                .into()
        });
        lines
            .iter()
            .chain([found])
            .chain(&joined)
            .any(|candidate| op.holds(candidate, &expected) == Some(true))
    };
    expected
        .as_object()
        .is_some_and(|listed| listed.iter().all(matches) == wanted)
}

fn redirects<'a>(hop: &str, all: &'a Value, expected: &Value) -> Judgement<'a> {
    // Hops are absolute, and the examples of §4.3 name only their paths.
    let matches = |url: &Value| {
        url.as_str()
            .zip(expected.as_str())
            .is_some_and(|(url, expected)| {
                url == expected
                    || Address::parse(url).is_ok_and(|it| it.target() + it.fragment() == expected)
            })
    };
    let hops = all.as_array().unwrap_or_default();
    let chosen = match hop {
        "first" => hops.first(),
        "last" => hops.last(),
        _ => return Judgement::of(all, Some(hops.iter().any(matches))),
    };
    Judgement::of(chosen.unwrap_or(&NULL), Some(chosen.is_some_and(matches)))
}

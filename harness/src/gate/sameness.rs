//! Decides whether two trials have the same inputs and the same expected results.

use semver::Version;
use serde_json::Value;

use super::side::Sides;
use crate::pattern::{EXACT, IGNORED, REGEX};
use crate::suite::Trial;

pub(super) const EXPECTATION: &str = "what it expects";

/// The first part in which `new` differs from `old`, at one version or else as written.
pub(super) fn difference(
    sides: &Sides,
    old: &Trial,
    new: &Trial,
    version: Option<&Version>,
) -> Option<&'static str> {
    let filled = |trial: &Trial, version| {
        let constants = trial.suite.constants_at(version);
        constants.fill_pattern(&trial.expected)
    };
    let expects_the_same = || {
        old.long_integers == new.long_integers
            && (old.expected == new.expected
                || version.is_some_and(|it| filled(old, it) == filled(new, it)))
    };
    difference_in_terms(sides, old, new).or_else(|| (!expects_the_same()).then_some(EXPECTATION))
}

/// Whether both put the same question to an executor, whatever they make of the answer.
pub(super) fn has_same_inputs(old: &Trial, new: &Trial) -> bool {
    old.case.inputs.files == new.case.inputs.files
        && old.operation().name == new.operation().name
        && old.case.inputs == new.case.inputs
}

fn difference_in_terms(sides: &Sides, old: &Trial, new: &Trial) -> Option<&'static str> {
    let (a, b) = (&old.case, &new.case);
    if a.inputs.files != b.inputs.files {
        return Some("its script or input files");
    }
    let parts = [
        (a.inputs.server == b.inputs.server, "its server's script"),
        (has_same_inputs(old, new), "how the executor is started"),
        (a.checks.level == b.checks.level, "its level"),
        (
            (&a.checks.requires, &a.checks.if_omitted)
                == (&b.checks.requires, &b.checks.if_omitted),
            "which executors it applies to",
        ),
        (
            is_same_case(sides, a.given.as_ref(), b.given.as_ref()),
            "its `given`",
        ),
        (
            is_same_case(sides, a.prerequisite.as_ref(), b.prerequisite.as_ref()),
            "its prerequisite",
        ),
        (a.checks.has_advice == b.checks.has_advice, "what is advice"),
        (a.checks == b.checks, "what it checks"),
    ];
    let differing = parts.into_iter().find(|(is_same, _)| !is_same);
    differing.map(|(_, part)| part)
}

/// A case that others depend on may be renamed. A change to it is an objection of its own.
fn is_same_case(sides: &Sides, old: Option<&String>, new: Option<&String>) -> bool {
    let is_renamed = || {
        let olds = sides.base.catalog.prerequisites.get(old?)?;
        let news = sides.head.catalog.prerequisites.get(new?)?;
        let is_same = |(old, new): (&Trial, &Trial)| {
            old.case.has_same_versions_as(&new.case) && difference(sides, old, new, None).is_none()
        };
        let mut pairs = olds.iter().zip(news).map(|(old, new)| (&**old, &**new));
        Some(olds.len() == news.len() && pairs.all(is_same))
    };
    old == new || is_renamed() == Some(true)
}

/// Whether a vector's pattern leaves open a place that it used to pin. A vector compares whole, so
/// a key or an item that goes is not left open: it must now be absent.
pub(super) fn loosens(old: &Value, new: &Value) -> bool {
    let is_matcher = |name: &str| name.starts_with('@') && !name.starts_with("@@") && name != EXACT;
    match new {
        _ if old == new || old == IGNORED => false,
        Value::String(word) => is_matcher(word),
        Value::Object(fields) => fields
            .iter()
            .any(|(key, value)| is_matcher(key) || loosens(&old[key], value)),
        Value::Array(items) => (0..).zip(items).any(|(at, item)| loosens(&old[at], item)),
        _ => false,
    }
}

/// Whether a vector's pattern still pins all that it pinned, and differs only where it was open.
pub(super) fn tightens(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Object(olds), Value::Object(news)) => {
            news.keys().all(|key| olds.contains_key(key))
                && olds.iter().all(|(key, old)| match news.get(key) {
                    Some(new) => tightens(old, new),
                    None => old == IGNORED,
                })
        }
        (Value::Array(olds), Value::Array(news)) => {
            olds.len() == news.len() && olds.iter().zip(news).all(|(old, new)| tightens(old, new))
        }
        _ if old == "@non-null" => !new.is_null() && new != IGNORED && new != "@any",
        _ => old == new || old == IGNORED || old == "@any" && new != IGNORED,
    }
}

/// Whether two vectors' patterns pin different values at one place.
pub(super) fn conflicts(a: &Value, b: &Value) -> bool {
    let is_open =
        |it: &Value| it.as_str().is_some_and(|it| it.starts_with('@')) || it.get(REGEX).is_some();
    match (a, b) {
        _ if is_open(a) || is_open(b) => false,
        (Value::Object(fields), Value::Object(others)) => fields
            .iter()
            .any(|(key, it)| others.get(key).is_some_and(|other| conflicts(it, other))),
        (Value::Array(items), Value::Array(others)) => {
            items.len() != others.len() || items.iter().zip(others).any(|(a, b)| conflicts(a, b))
        }
        _ => a != b,
    }
}

/// Whether two trials name the same requirement or section.
pub(super) fn shares_a_citation(a: &Trial, b: &Trial) -> bool {
    let (a, b) = (&a.case, &b.case);
    a.requirements.iter().any(|it| b.requirements.contains(it))
        || a.citations.iter().any(|it| b.citations.contains(it))
}

//! The functions that every rule can call (§7).

use std::borrow::Cow;
use std::cmp::Ordering;

use lace_language::budget::{Budget, Exhausted};
use lace_language::comparison;
use lace_language::value::{NULL, Value};

use crate::rule_error::RuleError;

type Primitive = fn(&[Cow<Value>], &Budget) -> Result<Value, Exhausted>;

/// Each primitive, with its name and the number of its arguments.
pub(crate) const ALL: [(&str, usize, Primitive); 7] = [
    ("compare", 2, |given, _| {
        Ok(compare(&given[0], &given[1]).into())
    }),
    ("map_get", 2, |given, budget| {
        lookup(&given[0], [Some(&text(&given[1], budget)?), None], budget)
    }),
    ("map_match", 4, |given, budget| {
        let (actual, relation) = (text(&given[1], budget)?, compare(&given[1], &given[2]));
        lookup(&given[0], [Some(&actual), relation], budget)
    }),
    ("is_null", 1, |given, _| Ok(given[0].is_null().into())),
    ("type_of", 1, |given, _| Ok(given[0].type_name().into())),
    ("to_string", 1, |given, budget| {
        Ok(text(&given[0], budget)?.into())
    }),
    ("replace", 3, |given, budget| {
        replace(&given[0], &given[1], &given[2], budget)
    }),
];

/// `None` when there is no primitive of that name.
pub(crate) fn call(
    name: &str,
    arguments: &[Cow<Value>],
    budget: &Budget,
) -> Option<Result<Value, RuleError>> {
    let (_, arity, primitive) = ALL.into_iter().find(|primitive| primitive.0 == name)?;
    Some(if arguments.len() == arity {
        primitive(arguments, budget).map_err(RuleError::from)
    } else {
        Err(wrong_arity(name, arity, arguments.len()).into())
    })
}

pub(crate) fn wrong_arity(name: &str, wanted: usize, given: usize) -> String {
    format!("`{name}` takes {wanted} argument(s), not {given}")
}

fn compare(left: &Value, right: &Value) -> Option<&'static str> {
    if let (Value::Bool(left), Value::Bool(right)) = (left, right) {
        return Some(if left == right { "eq" } else { "neq" });
    }
    Some(match comparison::order(left, right)? {
        Ordering::Less => "lt",
        Ordering::Equal => "eq",
        Ordering::Greater => "gt",
    })
}

fn lookup(map: &Value, keys: [Option<&str>; 2], budget: &Budget) -> Result<Value, Exhausted> {
    let found = keys
        .into_iter()
        .flatten()
        .chain(["default"])
        .find_map(|key| map.get(key));
    budget.own(Cow::Borrowed(found.unwrap_or(&NULL)))
}

fn replace(
    subject: &Value,
    pattern: &Value,
    replacement: &Value,
    budget: &Budget,
) -> Result<Value, Exhausted> {
    if subject.is_null() || pattern.is_null() {
        return budget.own(Cow::Borrowed(subject));
    }
    let (subject, pattern, replacement) = (
        text(subject, budget)?,
        text(pattern, budget)?,
        text(replacement, budget)?,
    );
    budget.spend(
        subject
            .matches(&*pattern)
            .count()
            .saturating_mul(replacement.len()),
    )?;
    Ok(subject.replace(&*pattern, &replacement).into())
}

fn text<'v>(value: &'v Value, budget: &Budget) -> Result<Cow<'v, str>, Exhausted> {
    budget.spend_on(value)?;
    Ok(value.text())
}

//! Operations on JSON values that scripts and rules have in common.

use std::borrow::Cow;
use std::cmp::Ordering;

use serde_json::{Number, Value};

use crate::{json, number};

/// A null to borrow.
pub static NULL: Value = Value::Null;

/// Builds an object by moving its fields in, where `json!` would copy them.
pub fn object<const N: usize>(fields: [(&str, Value); N]) -> Value {
    Value::Object(
        fields
            .into_iter()
            .map(|(key, value)| (key.to_owned(), value))
            .collect(),
    )
}

/// Deep equality with no coercion, except that numbers compare by value.
pub fn equal(left: &Value, right: &Value) -> bool {
    match (left, right) {
        _ if number::is_number(left) => order(left, right) == Some(Ordering::Equal),
        (Value::Array(left), Value::Array(right)) => {
            left.len() == right.len() && left.iter().zip(right).all(|(a, b)| equal(a, b))
        }
        (Value::Object(left), Value::Object(right)) => {
            left.len() == right.len()
                && left
                    .iter()
                    .all(|(key, a)| right.get(key).is_some_and(|b| equal(a, b)))
        }
        _ => left == right,
    }
}

/// Orders two numbers or two strings. Nothing else has an order.
pub fn order(left: &Value, right: &Value) -> Option<Ordering> {
    match (left, right) {
        (Value::String(left), Value::String(right)) => Some(left.cmp(right)),
        _ => number::order(left, right),
    }
}

/// The name that the AST and `type_of` give to a value's type.
pub fn type_name(value: &Value) -> &'static str {
    match value {
        Value::Null => "null",
        Value::Bool(_) => "bool",
        _ if number::is_integer(value) => "int",
        Value::Number(_) => "float",
        _ if number::is_number(value) => "float",
        Value::String(_) => "string",
        Value::Array(_) => "array",
        Value::Object(_) => "object",
    }
}

/// A string as it is, and anything else as compact JSON.
pub fn text(value: &Value) -> Cow<'_, str> {
    match value {
        Value::String(text) => Cow::Borrowed(text),
        other => Cow::Owned(json::compact(other)),
    }
}

/// Applies `integer` to two integers. Other numbers, and integers for which it has no answer, go
/// through `float`. A result that is not finite, or an operand that is not a number, gives null.
pub fn arithmetic(
    left: &Value,
    right: &Value,
    integer: fn(i64, i64) -> Option<i64>,
    float: fn(f64, f64) -> f64,
) -> Value {
    if let Some(exact) = left
        .as_i64()
        .zip(right.as_i64())
        .and_then(|(a, b)| integer(a, b))
    {
        return exact.into();
    }
    let operands = number::approximate(left).zip(number::approximate(right));
    operands
        .and_then(|(a, b)| Number::from_f64(float(a, b)))
        .map_or(Value::Null, Value::Number)
}

/// Adds two numbers or joins two strings.
pub fn add(left: &Value, right: &Value) -> Value {
    match (left, right) {
        (Value::String(left), Value::String(right)) => [left.as_str(), right].concat().into(),
        _ => arithmetic(left, right, i64::checked_add, |a, b| a + b),
    }
}

/// Subtracts two numbers.
pub fn subtract(left: &Value, right: &Value) -> Value {
    arithmetic(left, right, i64::checked_sub, |a, b| a - b)
}

/// Multiplies two numbers.
pub fn multiply(left: &Value, right: &Value) -> Value {
    arithmetic(left, right, i64::checked_mul, |a, b| a * b)
}

/// Negates a number.
pub fn negate(operand: &Value) -> Value {
    if operand.as_i64().is_some_and(|small| small != i64::MIN)
        || operand.is_f64()
        || !number::is_number(operand)
    {
        return subtract(&Value::from(0), operand);
    }
    // Only its text can hold the result whole.
    let digits = text(operand);
    let negated = digits
        .strip_prefix('-')
        .map_or_else(|| format!("-{digits}"), str::to_owned);
    match negated.parse() {
        Ok(plain) if number::survives(&negated) => Value::Number(plain),
        _ => number::verbatim(&negated),
    }
}

/// One of the six comparison keywords.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Eq,
    Neq,
    Lt,
    Lte,
    Gt,
    Gte,
}

impl Comparison {
    pub const ALL: [Self; 6] = [
        Self::Eq,
        Self::Neq,
        Self::Lt,
        Self::Lte,
        Self::Gt,
        Self::Gte,
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|comparison| comparison.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Eq => "eq",
            Self::Neq => "neq",
            Self::Lt => "lt",
            Self::Lte => "lte",
            Self::Gt => "gt",
            Self::Gte => "gte",
        }
    }

    pub fn is_ordered(self) -> bool {
        !matches!(self, Self::Eq | Self::Neq)
    }

    /// `None` when an ordered comparison meets operands that have no order.
    pub fn holds(self, left: &Value, right: &Value) -> Option<bool> {
        Some(match self {
            Self::Eq => equal(left, right),
            Self::Neq => !equal(left, right),
            Self::Lt => order(left, right)?.is_lt(),
            Self::Lte => order(left, right)?.is_le(),
            Self::Gt => order(left, right)?.is_gt(),
            Self::Gte => order(left, right)?.is_ge(),
        })
    }
}

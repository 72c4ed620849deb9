//! The arithmetic that scripts and extension rules share. An operand of the wrong type gives null.

use crate::value::Value;

/// Applies `integer` to two integers. Other numbers, and integers for which it has no answer, go
/// through `float`. A result that is not finite is null.
pub fn calculate(
    left: &Value,
    right: &Value,
    integer: fn(i64, i64) -> Option<i64>,
    float: fn(f64, f64) -> f64,
) -> Value {
    let (Value::Number(left), Value::Number(right)) = (left, right) else {
        return Value::Null;
    };
    let integers = left.as_i64().zip(right.as_i64());
    match integers.and_then(|(a, b)| integer(a, b)) {
        Some(exact) => exact.into(),
        None => float(left.to_f64(), right.to_f64()).into(),
    }
}

/// Adds two numbers or joins two strings.
pub fn add(left: &Value, right: &Value) -> Value {
    match (left, right) {
        (Value::String(left), Value::String(right)) => [left.as_str(), right].concat().into(),
        _ => calculate(left, right, i64::checked_add, |a, b| a + b),
    }
}

pub fn subtract(left: &Value, right: &Value) -> Value {
    calculate(left, right, i64::checked_sub, |a, b| a - b)
}

pub fn multiply(left: &Value, right: &Value) -> Value {
    calculate(left, right, i64::checked_mul, |a, b| a * b)
}

pub fn negate(operand: &Value) -> Value {
    match operand {
        Value::Number(number) => Value::Number(number.negated()),
        _ => Value::Null,
    }
}

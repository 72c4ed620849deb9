//! Equality and order of values, and the six comparison operators.

use std::cmp::Ordering;

use crate::value::Value;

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

/// Deep equality with no coercion, except that numbers compare by value.
pub fn equal(left: &Value, right: &Value) -> bool {
    match (left, right) {
        (Value::Number(left), Value::Number(right)) => left.compare(right).is_eq(),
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
        (Value::Number(left), Value::Number(right)) => Some(left.compare(right)),
        _ => None,
    }
}

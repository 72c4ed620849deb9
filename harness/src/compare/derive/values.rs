//! Generates JSON values that satisfy a comparison or a schema.

use lace_language::comparison::Comparison::{self, Eq, Gt, Gte, Lt, Lte, Neq};
use lace_validate::ast::BinaryOp;
use serde_json::{Value, json};

pub(super) fn negated(op: Comparison) -> Comparison {
    [Neq, Eq, Gte, Gt, Lte, Lt][op as usize]
}

/// The same comparison with its operands swapped.
pub(super) fn mirrored(op: Comparison) -> Comparison {
    [Eq, Neq, Gt, Gte, Lt, Lte][op as usize]
}

/// A left operand with which the comparison is true.
pub(super) fn value_that_is(op: Comparison, right: &Value) -> Value {
    match (op, right) {
        (Neq | Gt, Value::Number(_)) => arithmetic(right, BinaryOp::Add, &json!(1)),
        (Lt, Value::Number(_)) => arithmetic(right, BinaryOp::Subtract, &json!(1)),
        (Neq, Value::Bool(truth)) => (!truth).into(),
        (Neq, _) => format!("not-{}", text_of(right)).into(),
        _ => right.clone(),
    }
}

pub(super) fn arithmetic(left: &Value, op: BinaryOp, right: &Value) -> Value {
    let result = match (left.as_f64().zip(right.as_f64()), op) {
        (Some((a, b)), BinaryOp::Add) => a + b,
        (Some((a, b)), BinaryOp::Subtract) => a - b,
        (Some((a, b)), BinaryOp::Multiply) => a * b,
        (Some((a, b)), BinaryOp::Divide) => a / b,
        _ => return Value::Null,
    };
    match result.fract() == 0.0 {
        true => (result as i64).into(),
        false => result.into(),
    }
}

pub(super) fn text_of(value: &Value) -> String {
    value
        .as_str()
        .map_or_else(|| value.to_string(), str::to_owned)
}

/// The value at a path, where a number is an index. It is created as null, unless something on the
/// way has another type already.
pub(super) fn slot<'a, 'k>(
    root: &'a mut Value,
    mut path: impl Iterator<Item = &'k str>,
) -> Option<&'a mut Value> {
    path.try_fold(root, |value, key| {
        let index = key.parse::<usize>().ok();
        if value.is_null() {
            *value = if index.is_some() {
                json!([])
            } else {
                json!({})
            };
        }
        match (value, index) {
            (Value::Object(fields), _) => Some(fields.entry(key).or_insert(Value::Null)),
            (Value::Array(items), Some(index)) => {
                items.resize(items.len().max(index + 1), Value::Null);
                items.get_mut(index)
            }
            _ => None,
        }
    })
}

/// The value at a path. One that is absent gets the default, and a null that is there stays.
pub(super) fn fill<'k>(
    root: &mut Value,
    path: impl Iterator<Item = &'k str> + Clone,
    default: Value,
) -> Value {
    let pointer: String = path.clone().map(|key| format!("/{key}")).collect();
    if root.pointer(&pointer).is_none()
        && let Some(value) = slot(root, path)
    {
        *value = default;
    }
    root.pointer(&pointer).cloned().unwrap_or_default()
}

/// A value that a simple JSON schema accepts.
pub(super) fn sample_of(schema: &Value) -> Value {
    if let Some(value) = schema.get("const").or_else(|| schema["enum"].get(0)) {
        return value.clone();
    }
    match schema["type"].get(0).unwrap_or(&schema["type"]).as_str() {
        Some("array") => schema.get("items").map(sample_of).into_iter().collect(),
        Some("string") => "text".into(),
        Some("integer" | "number") => schema.get("minimum").cloned().unwrap_or(json!(1)),
        Some("boolean") => true.into(),
        Some("null") => Value::Null,
        _ => {
            let properties = schema["properties"].as_object().into_iter().flatten();
            Value::Object(
                properties
                    .map(|(name, it)| (name.clone(), sample_of(it)))
                    .collect(),
            )
        }
    }
}

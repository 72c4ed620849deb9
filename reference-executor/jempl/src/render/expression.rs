//! Renders the nodes that give a plain value: text, keys, calls and operators.

use std::cmp::Ordering;
use std::rc::Rc;

use super::{Renderer, functions};
use crate::ast::{Node, Operator, Property};
use crate::error::{Error, Result};
use crate::value::Value;

impl<'a> Renderer<'a> {
    pub(super) fn interpolation(&mut self, parts: &'a [Node]) -> Result<Value> {
        let mut text = String::new();
        for part in parts {
            let value = self.value(part)?;
            self.budget.spend_on_text(value.extent().bytes)?;
            value.write_text(&mut text);
        }
        Ok(text.as_str().into())
    }

    pub(super) fn key(&mut self, property: &'a Property) -> Result<Rc<str>> {
        let Some(parsed_key) = &property.parsed_key else {
            return Ok(property.key.clone());
        };
        let value = self.value(parsed_key)?;
        self.budget.spend_on_text(value.extent().bytes)?;
        Ok(value.to_text())
    }

    pub(super) fn path_reference(&mut self, reference: &str) -> Result<Value> {
        let path = self.scope.path_of(reference)?;
        self.budget.spend_on_text(path.len())?;
        Ok(path.as_str().into())
    }

    pub(super) fn call(&mut self, name: &str, args: &'a [Node]) -> Result<Value> {
        let args = args
            .iter()
            .map(|arg| self.value(arg))
            .collect::<Result<Vec<_>>>()?;
        let result = functions::call(name, &args)?;
        self.budget.spend(result.as_array().map_or(0, <[_]>::len))?;
        self.budget
            .spend_on_text(result.as_text().map_or(0, str::len))?;
        Ok(result)
    }

    /// Both sides are evaluated, even where the left side decides `&&` or `||`.
    pub(super) fn binary(
        &mut self,
        op: Operator,
        left: &'a Node,
        right: &'a Node,
    ) -> Result<Value> {
        let (left, right) = (self.value(left)?, self.value(right)?);
        let ordered =
            |test: fn(Ordering) -> bool| Value::Bool(left.compare(&right).is_some_and(test));
        Ok(match op {
            Operator::Equal => Value::Bool(left.loosely_equals(&right)),
            Operator::NotEqual => Value::Bool(!left.loosely_equals(&right)),
            Operator::Greater => ordered(Ordering::is_gt),
            Operator::Less => ordered(Ordering::is_lt),
            Operator::GreaterOrEqual => ordered(Ordering::is_ge),
            Operator::LessOrEqual => ordered(Ordering::is_le),
            Operator::In => Value::Bool(contains(&right, &left)),
            Operator::Add => arithmetic(&left, &right, |left, right| left + right)?,
            Operator::Subtract => arithmetic(&left, &right, |left, right| left - right)?,
            Operator::And if left.is_truthy() => right,
            Operator::Or if !left.is_truthy() => right,
            Operator::And | Operator::Or => left,
        })
    }
}

fn contains(haystack: &Value, needle: &Value) -> bool {
    match (haystack, needle) {
        (Value::Array(items), _) => items.content.iter().any(|item| item.is_identical(needle)),
        (Value::Text(text), Value::Text(part)) => text.contains(&**part),
        _ => false,
    }
}

fn arithmetic(left: &Value, right: &Value, apply: fn(f64, f64) -> f64) -> Result<Value> {
    match (left, right) {
        (Value::Number(left), Value::Number(right)) => Ok(Value::Number(apply(*left, *right))),
        _ => Err(Error::Render(format!(
            "`+` and `-` need numbers, not {} and {}",
            left.kind(),
            right.kind()
        ))),
    }
}

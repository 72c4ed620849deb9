//! Turns a template into a tree: arrays, objects and the directives among their keys.

mod conditional;
mod expression;
mod json_condition;
mod loops;
mod partial;
mod scan;
mod text;

use std::rc::Rc;

use crate::ast::{Node, Property};
use crate::error::{Result, invalid};
use crate::value::{Object, Value};

pub(crate) fn template(value: &Value) -> Result<Node> {
    match value {
        Value::Text(source) => text::parse(source),
        Value::Array(items) => array(&items.content),
        Value::Object(fields) => object(&fields.content),
        _ => Ok(Node::Literal(value.clone())),
    }
}

fn array(values: &[Value]) -> Result<Node> {
    let item = |value| loops::parse(value)?.map_or_else(|| template(value), Ok);
    let items = values.iter().map(item).collect::<Result<Vec<_>>>()?;
    Ok(Node::Array {
        fast: items.iter().all(Node::is_fast),
        items,
    })
}

fn object(fields: &Object) -> Result<Node> {
    let when = fields
        .get("$when")
        .map(conditional::when)
        .transpose()?
        .map(Box::new);
    if let Some(name) = fields.get("$partial") {
        return partial::parse(name, fields, when);
    }
    let mut properties = Vec::with_capacity(fields.len());
    let mut entries = fields.iter().peekable();
    while let Some((key, value)) = entries.next() {
        if let Some(chain) = conditional::chain(key, value, &mut entries)? {
            properties.push(Property {
                key: key.clone(),
                parsed_key: None,
                value: chain,
            });
        } else if &**key != "$when" {
            refuse_misplaced_directive(key)?;
            properties.push(property(key.clone(), value)?);
        }
    }
    let fast = when.is_none() && properties.iter().all(|property| property.value.is_fast());
    Ok(Node::Object {
        properties,
        fast,
        when,
    })
}

fn property(key: Rc<str>, value: &Value) -> Result<Property> {
    let parsed_key = match text::parse(&key)? {
        Node::Literal(Value::Text(plain)) if plain == key => None,
        node => Some(node),
    };
    Ok(Property {
        key,
        parsed_key,
        value: template(value)?,
    })
}

fn refuse_misplaced_directive(key: &str) -> Result<()> {
    let problem = if key.starts_with("$elif ") || key.starts_with("$else") {
        "this branch must directly follow its `$if` or `$elif`"
    } else if key.starts_with("$when ") || key.starts_with("$when#") {
        "`$when` takes no id, and its condition goes in the value"
    } else if key == "$each" {
        "this directive belongs in an item of an array"
    } else if loops::is_for_key(key) {
        "a loop must be the only key of an item of an array"
    } else {
        return Ok(());
    };
    invalid(problem, key)
}

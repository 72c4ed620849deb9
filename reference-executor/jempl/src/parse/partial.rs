//! `$partial` and its inline data.

use super::{property, refuse_misplaced_directive};
use crate::ast::Node;
use crate::error::{Result, invalid};
use crate::value::{Object, Value};

pub(super) fn parse(name: &Value, fields: &Object, when: Option<Box<Node>>) -> Result<Node> {
    let Some(name) = name.as_text().filter(|name| !name.trim().is_empty()) else {
        return invalid("the name must be a string that is not empty", "$partial");
    };
    let mut properties = Vec::new();
    for (key, value) in fields
        .iter()
        .filter(|(key, _)| !matches!(&***key, "$partial" | "$when"))
    {
        if matches!(
            key.split([' ', '#']).next(),
            Some("$if" | "$elif" | "$else" | "$for")
        ) {
            return invalid(
                "this directive cannot be in the same object as `$partial`; put the partial in its body",
                key,
            );
        }
        refuse_misplaced_directive(key)?;
        let unescaped = key
            .strip_prefix(['\\', '$'])
            .filter(|rest| rest.starts_with('$'));
        properties.push(property(unescaped.unwrap_or(key).into(), value)?);
    }
    // Here, unlike in any other object, a replacement clears the flag too.
    let is_fast = |value: &Node| {
        value.is_fast() && !matches!(value, Node::Variable(_) | Node::Interpolation(_))
    };
    let fast = properties.iter().all(|property| is_fast(&property.value));
    let data = (!properties.is_empty()).then(|| {
        Box::new(Node::Object {
            properties,
            fast,
            when: None,
        })
    });
    Ok(Node::Partial {
        name: name.to_owned(),
        data,
        when,
    })
}

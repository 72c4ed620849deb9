//! `$for` and `$each`.

use super::{expression, object, scan, template};
use crate::ast::{Loop, Node};
use crate::error::{Result, invalid};
use crate::value::{Object, Value};

/// `None` when this item of an array is no loop.
pub(super) fn parse(item: &Value) -> Result<Option<Node>> {
    let Some(fields) = item.as_object() else {
        return Ok(None);
    };
    if let Some(header) = fields.get("$each") {
        return each(header, fields).map(Some);
    }
    let only_entry = fields.iter().next().filter(|_| fields.len() == 1);
    match only_entry.and_then(|(key, body)| Some((split_for(key)?, body))) {
        Some(((modifier, header), body)) => {
            build(header, template(body)?, modifier != "nested").map(Some)
        }
        None => Ok(None),
    }
}

pub(super) fn is_for_key(key: &str) -> bool {
    split_for(key).is_some()
}

/// The modifier and the header of `$for:MODIFIER HEADER`.
fn split_for(key: &str) -> Option<(&str, &str)> {
    match key.strip_prefix("$for")?.split_once(char::is_whitespace)? {
        ("", header) => Some(("", header)),
        (suffix, header) => Some((
            suffix
                .strip_prefix(':')
                .filter(|word| scan::is_word(word))?,
            header,
        )),
    }
}

fn each(header: &Value, fields: &Object) -> Result<Node> {
    let Some(header) = header.as_text() else {
        return invalid(
            "the value must be a string such as \"item in items\"",
            "$each",
        );
    };
    if fields.get("$partial").is_some() {
        return invalid(
            "`$partial` cannot be in the same object as `$each`; put it in the body of a `$for`",
            header,
        );
    }
    let mut body = Object::default();
    for (key, value) in fields.iter().filter(|(key, _)| &***key != "$each") {
        body.set(key.clone(), value.clone());
    }
    if body.len() == 0 {
        return invalid("`$each` needs other keys beside it as its body", header);
    }
    build(header, object(&body)?, true)
}

fn build(header: &str, body: Node, flatten: bool) -> Result<Node> {
    let Some((names, iterable)) = header.trim().split_once(" in ") else {
        return invalid(
            "a loop reads `item in items` or `item, index in items`",
            header,
        );
    };
    let name = |name: &str| match name.trim() {
        name if is_identifier(name) => Ok(name.to_owned()),
        _ => invalid(
            "a loop takes one or two variables, each a plain name",
            header,
        ),
    };
    let (item_var, index_var) = match names.split_once(',') {
        Some((item, index)) => (name(item)?, Some(name(index)?)),
        None => (name(names)?, None),
    };
    let iterable = expression::operand(iterable.trim(), 0)?;
    Ok(Node::Loop(Box::new(Loop {
        item_var,
        index_var,
        iterable,
        body,
        flatten,
    })))
}

fn is_identifier(name: &str) -> bool {
    scan::is_word(&name.replace('$', "_"))
        && !name.starts_with(|first: char| first.is_ascii_digit())
}

//! `$if`, `$elif`, `$else` and `$when`.

use std::iter::Peekable;
use std::rc::Rc;

use super::{expression, json_condition, scan, template};
use crate::ast::{Branch, Node};
use crate::error::{Result, invalid};
use crate::value::Value;

/// When `key` is an `$if`, parses it and takes the branches that follow it from `rest`.
pub(super) fn chain<'a>(
    key: &str,
    body: &Value,
    rest: &mut Peekable<impl Iterator<Item = (&'a Rc<str>, &'a Value)>>,
) -> Result<Option<Node>> {
    let Some((id, source)) = split_if(key) else {
        return Ok(None);
    };
    let suffix = id.map(|id| format!("#{id}")).unwrap_or_default();
    let (elif_prefix, else_key) = (format!("$elif{suffix} "), format!("$else{suffix}"));

    let mut branches = vec![Branch {
        condition: Some(condition(source, key)?),
        body: template(body)?,
    }];
    while let Some((key, body)) = rest.next_if(|(key, _)| key.starts_with(&elif_prefix)) {
        let source = without_colon(&key[elif_prefix.len()..]);
        branches.push(Branch {
            condition: Some(condition(source, key)?),
            body: template(body)?,
        });
    }
    if let Some((_, body)) = rest.next_if(|(key, _)| without_colon(key) == else_key) {
        branches.push(Branch {
            condition: None,
            body: template(body)?,
        });
    }
    Ok(Some(Node::Conditional {
        branches,
        id: id.map(str::to_owned),
    }))
}

pub(super) fn when(value: &Value) -> Result<Node> {
    match value {
        Value::Null => invalid("the condition is missing", "$when"),
        Value::Text(source) if source.trim().is_empty() => {
            invalid("the condition is empty", "$when")
        }
        Value::Text(source) => expression::condition(source, 0),
        _ => json_condition::parse(value, 0),
    }
}

/// The id and the condition of an `$if` key.
fn split_if(key: &str) -> Option<(Option<&str>, &str)> {
    let rest = key.strip_prefix("$if")?;
    if rest.is_empty() || rest.starts_with(' ') {
        return Some((None, without_colon(rest)));
    }
    let (id, source) = rest.strip_prefix('#')?.split_once(char::is_whitespace)?;
    scan::is_word(id).then_some((Some(id), source))
}

fn without_colon(key: &str) -> &str {
    key.strip_suffix(':').unwrap_or(key)
}

fn condition(source: &str, key: &str) -> Result<Node> {
    let source = source.trim();
    if source.is_empty() {
        invalid("the condition is missing", key)
    } else if scan::unquoted(source)
        .any(|at| matches!(source.as_bytes()[at..], [b'=' | b'!', b'=', b'=', ..]))
    {
        invalid("equality is written `==` or `!=`", key)
    } else if ["==", "!=", "<", ">", "<=", ">="]
        .iter()
        .any(|operator| source.ends_with(operator))
    {
        invalid("the comparison has no right operand", key)
    } else {
        expression::condition(source, 0)
    }
}

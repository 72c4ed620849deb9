//! Conditions, calls and operands. An expression is split at its loosest operator, because a
//! variable's name may contain almost any character and so cannot be read as a token.

use super::scan;
use crate::ast::{Node, Operator};
use crate::error::{Result, invalid};
use crate::limits;
use crate::path::{Path, unquote};
use crate::value::{Object, Value, parse_number};

/// Loosest first. Each groups to the right.
const OPERATORS: [(&str, Operator); 9] = [
    ("||", Operator::Or),
    ("&&", Operator::And),
    (">=", Operator::GreaterOrEqual),
    ("<=", Operator::LessOrEqual),
    ("==", Operator::Equal),
    ("!=", Operator::NotEqual),
    (">", Operator::Greater),
    ("<", Operator::Less),
    (" in ", Operator::In),
];

pub(super) fn condition(source: &str, depth: usize) -> Result<Node> {
    let source = source.trim();
    let depth = deeper(depth, source)?;
    if let Some(inside) = scan::parenthesised(source) {
        return condition(inside, depth);
    }
    let split = OPERATORS
        .into_iter()
        .find_map(|(token, op)| Some((scan::positions(source, token).next()?, token, op)));
    if let Some((at, token, op)) = split.or_else(|| last_arithmetic(source)) {
        let (left, right) = (&source[..at], &source[at + token.len()..]);
        return Ok(Node::binary(
            op,
            condition(left, depth)?,
            condition(right, depth)?,
        ));
    }
    if [" * ", " / ", " % "]
        .iter()
        .any(|token| scan::positions(source, token).next().is_some())
    {
        return invalid(
            "`+` and `-` are the only arithmetic; call a function",
            source,
        );
    }
    match source.strip_prefix('!') {
        Some(negated) => Ok(Node::Not(Box::new(condition(negated, depth)?))),
        None => operand(source, depth),
    }
}

/// A call, a literal or a variable.
pub(super) fn operand(source: &str, depth: usize) -> Result<Node> {
    if let Some(call) = call(source, depth)? {
        return Ok(call);
    }
    let literal = match source {
        "[]" => Some(Vec::new().into()),
        "{}" => Some(Object::default().into()),
        _ => word_or_string(source).or_else(|| {
            parse_number(source)
                .filter(|n| n.is_finite())
                .map(Value::Number)
        }),
    };
    match literal {
        Some(value) => Ok(Node::Literal(value)),
        None if scan::has_unpaired_bracket(source) => {
            invalid("the brackets do not pair up", source)
        }
        None => Ok(Node::Variable(Path::new(source))),
    }
}

/// `None` unless all of `source` is one call.
pub(super) fn call(source: &str, depth: usize) -> Result<Option<Node>> {
    let (name, rest) = source.split_at(source.find('(').unwrap_or_default());
    let Some(list) = scan::parenthesised(rest).filter(|_| scan::is_word(name)) else {
        return Ok(None);
    };
    let depth = deeper(depth, source)?;
    let mut args = Vec::new();
    let mut start = 0;
    for comma in scan::positions(list, ",") {
        args.push(argument(list[start..comma].trim(), depth)?);
        start = comma + 1;
    }
    let last = list[start..].trim();
    if !last.is_empty() {
        args.push(argument(last, depth)?);
    }
    Ok(Some(Node::Function {
        name: name.to_owned(),
        args,
    }))
}

/// An argument may add and subtract, but has no other operator and only plain decimal numbers.
fn argument(source: &str, depth: usize) -> Result<Node> {
    if last_arithmetic(source).is_some() {
        return condition(source, depth);
    }
    if let Some(call) = call(source, depth)? {
        return Ok(call);
    }
    let literal = word_or_string(source).or_else(|| plain_decimal(source));
    Ok(literal.map_or_else(|| Node::Variable(Path::new(source)), Node::Literal))
}

fn last_arithmetic(source: &str) -> Option<(usize, &'static str, Operator)> {
    [(" + ", Operator::Add), (" - ", Operator::Subtract)]
        .into_iter()
        .filter_map(|(token, op)| Some((scan::positions(source, token).last()?, token, op)))
        .max_by_key(|(at, ..)| *at)
}

fn word_or_string(source: &str) -> Option<Value> {
    match source {
        "true" => Some(Value::Bool(true)),
        "false" => Some(Value::Bool(false)),
        "null" => Some(Value::Null),
        _ => unquote(source).map(Value::from),
    }
}

fn plain_decimal(source: &str) -> Option<Value> {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let is_plain = source
        .strip_prefix('-')
        .unwrap_or(source)
        .splitn(2, '.')
        .all(is_digits);
    source.parse().ok().filter(|_| is_plain).map(Value::Number)
}

pub(super) fn deeper(depth: usize, source: &str) -> Result<usize> {
    if depth >= limits::EXPRESSION_DEPTH {
        let problem = format!(
            "the expression is deeper than the limit of {} levels",
            limits::EXPRESSION_DEPTH
        );
        return invalid(&problem, source);
    }
    Ok(depth + 1)
}

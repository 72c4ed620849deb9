//! The structured form of a `$when` condition, which yields the same nodes as the written form.

use super::expression::deeper;
use crate::ast::{Node, Operator};
use crate::error::{Result, invalid};
use crate::path::Path;
use crate::value::Value;

pub(super) fn parse(value: &Value, depth: usize) -> Result<Node> {
    let depth = deeper(depth, "$when")?;
    let fields = match value {
        Value::Object(fields) => &fields.content,
        Value::Array(_) => {
            return invalid(
                "an array in a condition must be wrapped in `literal`",
                "$when",
            );
        }
        _ => return Ok(Node::Literal(value.clone())),
    };
    let mut operators = fields
        .iter()
        .filter(|(key, _)| &***key != "args" || fields.get("call").is_none());
    let (Some((name, operand)), None) = (operators.next(), operators.next()) else {
        return invalid(
            "a condition object must contain exactly one operator",
            "$when",
        );
    };
    let pair = |op| match operand.as_array() {
        Some([left, right]) => Ok(Node::binary(op, parse(left, depth)?, parse(right, depth)?)),
        _ => invalid("this operator takes an array of two operands", name),
    };
    let series = |op| match operand.as_array() {
        Some([first, rest @ ..]) => {
            // Each further operand puts the first one level deeper.
            let depth = depth + rest.len();
            rest.iter().try_fold(parse(first, depth)?, |left, right| {
                Ok(Node::binary(op, left, parse(right, depth)?))
            })
        }
        _ => invalid(
            "this operator takes an array of one or more conditions",
            name,
        ),
    };
    let text = || match operand.as_text() {
        Some(text) if !text.trim().is_empty() => Ok(text),
        _ => invalid("this operator takes a string that is not empty", name),
    };
    match &**name {
        "var" => Ok(Node::Variable(Path::new(text()?))),
        "literal" => Ok(Node::Literal(operand.clone())),
        "not" => Ok(Node::Not(Box::new(parse(operand, depth)?))),
        "call" => Ok(Node::Function {
            name: text()?.to_owned(),
            args: arguments(fields.get("args"), depth)?,
        }),
        "all" => series(Operator::And),
        "any" => series(Operator::Or),
        "eq" => pair(Operator::Equal),
        "neq" => pair(Operator::NotEqual),
        "gt" => pair(Operator::Greater),
        "gte" => pair(Operator::GreaterOrEqual),
        "lt" => pair(Operator::Less),
        "lte" => pair(Operator::LessOrEqual),
        "in" => pair(Operator::In),
        "add" => pair(Operator::Add),
        "sub" => pair(Operator::Subtract),
        _ => invalid("there is no such condition operator", name),
    }
}

fn arguments(args: Option<&Value>, depth: usize) -> Result<Vec<Node>> {
    match args {
        None | Some(Value::Null) => Ok(Vec::new()),
        Some(Value::Array(args)) => args.content.iter().map(|arg| parse(arg, depth)).collect(),
        Some(_) => invalid("a call's arguments must be an array", "args"),
    }
}

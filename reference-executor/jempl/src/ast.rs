//! The syntax tree, and the form in which `parse` prints it.

use std::rc::Rc;

use crate::path::Path;
use crate::value::Value;

#[derive(Debug)]
pub(crate) enum Node {
    Literal(Value),
    Variable(Path),
    /// Its literal parts are printed as bare strings.
    Interpolation(Vec<Node>),
    Function {
        name: String,
        args: Vec<Node>,
    },
    Binary {
        op: Operator,
        left: Box<Node>,
        right: Box<Node>,
    },
    Not(Box<Node>),
    Conditional {
        branches: Vec<Branch>,
        id: Option<String>,
    },
    Loop(Box<Loop>),
    Object {
        properties: Vec<Property>,
        fast: bool,
        when: Option<Box<Node>>,
    },
    Array {
        items: Vec<Node>,
        fast: bool,
    },
    Partial {
        name: String,
        data: Option<Box<Node>>,
        when: Option<Box<Node>>,
    },
    PathReference(String),
}

/// The discriminants are the AST's codes, of which 9 is not used.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Operator {
    Equal = 0,
    NotEqual = 1,
    Greater = 2,
    Less = 3,
    GreaterOrEqual = 4,
    LessOrEqual = 5,
    And = 6,
    Or = 7,
    In = 8,
    Add = 10,
    Subtract = 11,
}

#[derive(Debug)]
pub(crate) struct Branch {
    /// `None` for `$else`.
    pub(crate) condition: Option<Node>,
    pub(crate) body: Node,
}

#[derive(Debug)]
pub(crate) struct Loop {
    pub(crate) item_var: String,
    pub(crate) index_var: Option<String>,
    pub(crate) iterable: Node,
    pub(crate) body: Node,
    pub(crate) flatten: bool,
}

#[derive(Debug)]
pub(crate) struct Property {
    pub(crate) key: Rc<str>,
    /// Present when the key holds a replacement or an escape.
    pub(crate) parsed_key: Option<Node>,
    pub(crate) value: Node,
}

impl Node {
    pub(crate) fn binary(op: Operator, left: Self, right: Self) -> Self {
        Self::Binary {
            op,
            left: Box::new(left),
            right: Box::new(right),
        }
    }

    /// Whether the array or object that holds this node can be `fast`.
    pub(crate) fn is_fast(&self) -> bool {
        match self {
            Self::Object { fast, .. } | Self::Array { fast, .. } => *fast,
            Self::Function { .. }
            | Self::Conditional { .. }
            | Self::Loop(_)
            | Self::Partial { .. } => false,
            _ => true,
        }
    }

    pub(crate) fn to_value(&self) -> Value {
        let code = |number: usize| ("type", Value::from(number));
        let when_field =
            |when: Option<&Self>| ("whenCondition", when.map_or(Value::Missing, Self::to_value));
        match self {
            Self::Literal(value) => [code(0), ("value", value.clone())].into(),
            Self::Variable(path) => [code(1), ("path", path.source().into())].into(),
            Self::Interpolation(parts) => {
                let part = |part: &Self| match part {
                    Self::Literal(text) => text.clone(),
                    _ => part.to_value(),
                };
                [code(2), ("parts", list(parts, part))].into()
            }
            Self::Function { name, args } => [
                code(3),
                ("name", name.as_str().into()),
                ("args", list(args, Self::to_value)),
            ]
            .into(),
            Self::Binary { op, left, right } => [
                code(4),
                ("op", (*op as usize).into()),
                ("left", left.to_value()),
                ("right", right.to_value()),
            ]
            .into(),
            Self::Not(operand) => {
                [code(5), ("op", 0.into()), ("operand", operand.to_value())].into()
            }
            Self::Conditional { branches, id } => [
                code(6),
                (
                    "conditions",
                    list(branches, |branch| {
                        branch
                            .condition
                            .as_ref()
                            .map_or(Value::Null, Self::to_value)
                    }),
                ),
                ("bodies", list(branches, |branch| branch.body.to_value())),
                ("id", id.as_deref().map_or(Value::Null, Value::from)),
            ]
            .into(),
            Self::Loop(each) => [
                code(7),
                ("itemVar", each.item_var.as_str().into()),
                (
                    "indexVar",
                    each.index_var.as_deref().map_or(Value::Null, Value::from),
                ),
                ("iterable", each.iterable.to_value()),
                ("body", each.body.to_value()),
                ("flatten", Value::Bool(each.flatten)),
            ]
            .into(),
            Self::Object {
                properties,
                fast,
                when,
            } => [
                code(8),
                ("properties", list(properties, Property::to_value)),
                ("fast", Value::Bool(*fast)),
                when_field(when.as_deref()),
            ]
            .into(),
            Self::Array { items, fast } => [
                code(9),
                ("items", list(items, Self::to_value)),
                ("fast", Value::Bool(*fast)),
            ]
            .into(),
            Self::Partial { name, data, when } => [
                code(10),
                ("name", name.as_str().into()),
                ("data", data.as_deref().map_or(Value::Null, Self::to_value)),
                when_field(when.as_deref()),
            ]
            .into(),
            Self::PathReference(path) => [code(11), ("path", path.as_str().into())].into(),
        }
    }
}

impl Property {
    fn to_value(&self) -> Value {
        [
            ("key", Value::Text(self.key.clone())),
            (
                "parsedKey",
                self.parsed_key
                    .as_ref()
                    .map_or(Value::Missing, Node::to_value),
            ),
            ("value", self.value.to_value()),
        ]
        .into()
    }
}

fn list<T>(items: &[T], to_value: impl Fn(&T) -> Value) -> Value {
    items.iter().map(to_value).collect::<Vec<_>>().into()
}

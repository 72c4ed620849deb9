//! The syntax tree.

mod json;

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
    /// Present when the key contains a replacement or an escape.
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

    /// Whether the array or object that contains this node can be `fast`.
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
}

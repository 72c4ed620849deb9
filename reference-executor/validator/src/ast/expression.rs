//! Expressions and their operators.

use lace_language::comparison::Comparison;
use lace_language::value::Value;

use super::{Field, Located};

pub type Expr = Located<ExprKind>;

impl Expr {
    /// The text, not interpolated, if the expression was written as a string.
    pub fn written_string(&self) -> Option<String> {
        match &self.value {
            ExprKind::Literal(value) => value.as_str().map(str::to_owned),
            ExprKind::ScriptVar(variable) if variable.quoted => Some(format!("${}", variable.name)),
            ExprKind::RunVar(variable) if variable.quoted => Some(format!("$${}", variable.name)),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub enum ExprKind {
    Binary {
        op: BinaryOp,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    Unary {
        op: UnaryOp,
        operand: Box<Expr>,
    },
    ThisRef {
        path: Vec<String>,
    },
    PrevRef {
        path: Vec<Step>,
    },
    FuncCall {
        name: String,
        args: Vec<Expr>,
    },
    ScriptVar(Variable),
    RunVar(Variable),
    Literal(Box<Value>),
    ObjectLit {
        entries: Vec<Field>,
    },
    ArrayLit {
        items: Vec<Expr>,
    },
}

#[derive(Debug)]
pub struct Variable {
    pub name: String,
    pub path: Vec<Step>,
    /// Written as a string that contains nothing else, such as `"$name"`.
    pub quoted: bool,
}

#[derive(Debug)]
pub enum Step {
    Field { name: String },
    Index { index: u64 },
}

#[derive(Clone, Copy, Debug)]
pub enum UnaryOp {
    Not,
    Negate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Or,
    And,
    Compare(Comparison),
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// The precedence of an operator, lowest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precedence {
    Or,
    And,
    Equality,
    Ordering,
    Sum,
    Product,
}

impl BinaryOp {
    pub(crate) fn named(name: &str) -> Option<Self> {
        let others = [
            Self::Or,
            Self::And,
            Self::Add,
            Self::Subtract,
            Self::Multiply,
            Self::Divide,
            Self::Remainder,
        ];
        Comparison::named(name)
            .map(Self::Compare)
            .or_else(|| others.into_iter().find(|op| op.name() == name))
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Or => "or",
            Self::And => "and",
            Self::Compare(comparison) => comparison.name(),
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
        }
    }

    pub(crate) fn precedence(self) -> Precedence {
        match self {
            Self::Or => Precedence::Or,
            Self::And => Precedence::And,
            Self::Compare(comparison) if comparison.is_ordered() => Precedence::Ordering,
            Self::Compare(_) => Precedence::Equality,
            Self::Add | Self::Subtract => Precedence::Sum,
            Self::Multiply | Self::Divide | Self::Remainder => Precedence::Product,
        }
    }
}

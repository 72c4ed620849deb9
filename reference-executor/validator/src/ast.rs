//! The syntax tree. It keeps repeated and misordered parts, so that the checks can report them,
//! and serialises to the shape of `schemas/ast.json`.

mod json;

use lace_extensions::value::Comparison;
use serde::Serialize;
use serde_json::Value;

/// A place in the source. Both count from 1, and a column counts characters.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// A value with the place where it starts.
#[derive(Debug, Serialize)]
#[serde(transparent)]
pub struct Located<T> {
    pub value: T,
    #[serde(skip)]
    pub at: Position,
}

#[derive(Debug, Serialize)]
pub struct Call {
    pub method: &'static str,
    pub url: Located<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub config: Option<Config>,
    #[serde(serialize_with = "json::chain")]
    pub chain: Vec<Located<Link>>,
}

/// `key: value` pairs in source order.
#[derive(Debug, Default)]
pub struct Fields(pub Vec<Field>);

#[derive(Debug, Serialize)]
pub struct Field {
    pub key: Located<String>,
    pub value: Expr,
}

impl Fields {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

#[derive(Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Config {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub headers: Option<Fields>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub body: Option<Body>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cookies: Option<Fields>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cookie_jar: Option<Located<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clear_cookies: Option<Located<Vec<String>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub redirects: Option<Redirects>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub security: Option<Security>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timeout: Option<Timeout>,
    #[serde(skip_serializing_if = "Fields::is_empty")]
    pub extensions: Fields,
}

#[derive(Debug, Serialize)]
#[serde(tag = "type", content = "value", rename_all = "lowercase")]
pub enum Body {
    Json(Expr),
    Form(Expr),
    Raw(Located<String>),
}

#[derive(Debug, Default, Serialize)]
pub struct Redirects {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub follow: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max: Option<Located<u64>>,
    #[serde(skip_serializing_if = "Fields::is_empty")]
    pub extensions: Fields,
}

#[derive(Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Security {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reject_invalid_certs: Option<bool>,
    #[serde(skip_serializing_if = "Fields::is_empty")]
    pub extensions: Fields,
}

#[derive(Debug, Default, Serialize)]
pub struct Timeout {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ms: Option<Located<u64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub action: Option<Located<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub retries: Option<Located<u64>>,
    #[serde(skip_serializing_if = "Fields::is_empty")]
    pub extensions: Fields,
}

/// One chain method.
#[derive(Debug)]
pub enum Link {
    Scopes(Severity, Vec<Scope>),
    Assert(Assert),
    Store(Fields),
    Wait(u64),
}

impl Link {
    /// The methods in the order that §2.3 fixes.
    pub const ORDER: [&str; 5] = ["expect", "check", "assert", "store", "wait"];

    pub fn rank(&self) -> usize {
        match self {
            Self::Scopes(Severity::Expect, _) => 0,
            Self::Scopes(Severity::Check, _) => 1,
            Self::Assert(_) => 2,
            Self::Store(_) => 3,
            Self::Wait(_) => 4,
        }
    }

    pub fn name(&self) -> &'static str {
        Self::ORDER[self.rank()]
    }
}

/// Whether a failure is hard or soft.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Expect,
    Check,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Expect => "expect",
            Self::Check => "check",
        }
    }
}

#[derive(Debug, Serialize)]
pub struct Scope {
    #[serde(skip)]
    pub name: Located<&'static str>,
    pub value: Expr,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub op: Option<Located<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub r#match: Option<Located<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mode: Option<Located<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub options: Option<Fields>,
}

#[derive(Debug, Default, Serialize)]
pub struct Assert {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expect: Option<Vec<Condition>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub check: Option<Vec<Condition>>,
}

impl Assert {
    /// Each condition with its clause and its index there, the hard ones first.
    pub fn conditions(&self) -> impl Iterator<Item = (Severity, usize, &Condition)> {
        [(Severity::Expect, &self.expect), (Severity::Check, &self.check)].into_iter().flat_map(|(severity, clause)| {
            clause.iter().flatten().enumerate().map(move |(index, condition)| (severity, index, condition))
        })
    }
}

#[derive(Debug, Serialize)]
pub struct Condition {
    pub condition: Expr,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub options: Option<Fields>,
}

/// The `scope` and the bare name of a `.store()` key (§4.6).
pub fn store_target(key: &str) -> (StoreScope, &str) {
    match key.strip_prefix("$$") {
        Some(name) => (StoreScope::Run, name),
        None => (StoreScope::Writeback, key.strip_prefix('$').unwrap_or(key)),
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum StoreScope {
    Run,
    Writeback,
}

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

#[derive(Debug, Serialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum ExprKind {
    Binary { op: BinaryOp, left: Box<Expr>, right: Box<Expr> },
    Unary { op: UnaryOp, operand: Box<Expr> },
    ThisRef { path: Vec<String> },
    PrevRef { path: Vec<Step> },
    FuncCall { name: String, args: Vec<Expr> },
    ScriptVar(Variable),
    RunVar(Variable),
    #[serde(serialize_with = "json::literal")]
    Literal(Box<Value>),
    ObjectLit { entries: Vec<Field> },
    ArrayLit { items: Vec<Expr> },
}

#[derive(Debug, Serialize)]
pub struct Variable {
    pub name: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub path: Vec<Step>,
    /// Written as a string that holds nothing else, such as `"$name"`.
    #[serde(skip)]
    pub quoted: bool,
}

#[derive(Debug, Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum Step {
    Field { name: String },
    Index { index: u64 },
}

#[derive(Clone, Copy, Debug, Serialize)]
pub enum UnaryOp {
    #[serde(rename = "not")]
    Not,
    #[serde(rename = "-")]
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

/// How tightly an operator binds, loosest first.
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
        let others = [Self::Or, Self::And, Self::Add, Self::Subtract, Self::Multiply, Self::Divide, Self::Remainder];
        Comparison::named(name).map(Self::Compare).or_else(|| others.into_iter().find(|op| op.name() == name))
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

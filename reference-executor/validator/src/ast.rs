//! The syntax tree. It keeps repeated and misordered parts, so that the checks can report them,
//! and serialises to the shape of `schemas/ast.json`.

mod expression;
mod json;

use serde::Serialize;

pub(crate) use expression::Precedence;
pub use expression::{BinaryOp, Expr, ExprKind, Step, UnaryOp, Variable};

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
        [
            (Severity::Expect, &self.expect),
            (Severity::Check, &self.check),
        ]
        .into_iter()
        .flat_map(|(severity, clause)| {
            clause
                .iter()
                .flatten()
                .enumerate()
                .map(move |(index, condition)| (severity, index, condition))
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

//! The syntax tree. It keeps repeated and misordered parts, so that the checks can report them.

mod expression;
mod json;

use lace_language::scope;
use serde::Serialize;

pub(crate) use expression::Precedence;
pub use expression::{BinaryOp, Expr, ExprKind, Step, UnaryOp, Variable};
pub use json::ToJson;

/// Where a token is in the source. Lines and columns count from 1, and a column counts characters.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Position {
    pub line: u32,
    pub column: u32,
    #[serde(skip)]
    pub(crate) start: u32,
    #[serde(skip)]
    pub(crate) end: u32,
}

impl Position {
    /// The token's bytes in the source, for a tool that rewrites it. A string includes its quotes.
    pub fn span(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A value with the position of its first token.
#[derive(Debug)]
pub struct Located<T> {
    pub value: T,
    pub at: Position,
}

#[derive(Debug)]
pub struct Call {
    pub method: &'static str,
    pub url: Located<String>,
    pub config: Option<Config>,
    pub chain: Vec<Located<Link>>,
}

/// `key: value` pairs in source order.
#[derive(Debug, Default)]
pub struct Fields(pub Vec<Field>);

#[derive(Debug)]
pub struct Field {
    pub key: Located<String>,
    pub value: Expr,
}

impl Fields {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

#[derive(Debug, Default)]
pub struct Config {
    pub headers: Option<Fields>,
    pub body: Option<Body>,
    pub cookies: Option<Fields>,
    pub cookie_jar: Option<Located<String>>,
    pub clear_cookies: Option<Located<Vec<String>>>,
    pub redirects: Option<Redirects>,
    pub security: Option<Security>,
    pub timeout: Option<Timeout>,
    pub extensions: Fields,
}

#[derive(Debug)]
pub enum Body {
    Json(Expr),
    Form(Expr),
    Raw(Located<String>),
}

#[derive(Debug, Default)]
pub struct Redirects {
    pub follow: Option<bool>,
    pub max: Option<Located<u64>>,
    pub extensions: Fields,
}

#[derive(Debug, Default)]
pub struct Security {
    pub reject_invalid_certs: Option<bool>,
    pub extensions: Fields,
}

#[derive(Debug, Default)]
pub struct Timeout {
    pub ms: Option<Located<u64>>,
    pub action: Option<Located<String>>,
    pub retries: Option<Located<u64>>,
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

#[derive(Debug)]
pub struct Scope {
    pub kind: Located<&'static scope::Scope>,
    pub value: Expr,
    pub op: Option<Located<String>>,
    pub r#match: Option<Located<String>>,
    pub mode: Option<Located<String>>,
    pub options: Option<Fields>,
}

#[derive(Debug, Default)]
pub struct Assert {
    pub expect: Option<Vec<Condition>>,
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

#[derive(Debug)]
pub struct Condition {
    pub condition: Expr,
    pub options: Option<Fields>,
}

/// The `scope` and the bare name of a `.store()` key (§4.6).
pub fn store_target(key: &str) -> (StoreScope, &str) {
    match key.strip_prefix("$$") {
        Some(name) => (StoreScope::Run, name),
        None => (StoreScope::Writeback, key.strip_prefix('$').unwrap_or(key)),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StoreScope {
    Run,
    Writeback,
}

impl StoreScope {
    pub fn name(self) -> &'static str {
        match self {
            Self::Run => "run",
            Self::Writeback => "writeback",
        }
    }
}

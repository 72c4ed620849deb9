//! What a rule can read at each hook.

use serde_json::{Value, json};

use super::super::gap::{self, GapId};
use super::{Author, DEPENDENCY, MAIN};
use Type::{Any, Bool, Int, List, Text};

pub(super) const HOOKS: [&str; 12] = [
    "before script",
    "script",
    "before call",
    "call",
    "before expect",
    "expect",
    "before check",
    "check",
    "before assert",
    "assert",
    "before store",
    "store",
];

/// Only `Any` may be null, and nothing is computed from it that depends on its type.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Type {
    Int,
    Float,
    Text,
    Bool,
    /// An array of integers.
    List,
    Any,
}

/// What a statement may use, and where it is.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub(super) values: Vec<(String, Type)>,
    /// The bindings that `set` may change.
    pub(super) variables: Vec<(String, Type)>,
    /// Arrays of records, each with an `outcome`.
    pub(super) records: Vec<&'static str>,
    /// What the function gives. A rule has none.
    pub(super) gives: Option<Type>,
    pub(super) may_emit: bool,
    pub(super) indent: String,
    /// Under an inline `when`, which a blank line would end.
    pub(super) is_guarded: bool,
}

/// The hooks, by commas, that can read a value. `*x` is the hook `x` and the one before it.
type Readable = (&'static str, &'static str, Type);

const IN_CHAIN: &str = "*expect,*check,*assert,*store";
const IN_CALL: &str = "*call,*expect,*check,*assert,*store";
const ANYWHERE: &str = "*script,*call,*expect,*check,*assert,*store";

const READABLE: [Readable; 40] = [
    (ANYWHERE, "prev.runVars.numbers", List),
    (ANYWHERE, "prev.runVars.none", List),
    (ANYWHERE, "prev?.outcome", Text),
    (ANYWHERE, "prev.calls[0]?.outcome", Any),
    ("*script", "script.callCount", Int),
    ("*script", "type_of(script.startedAt)", Text),
    ("*script", "is_null(script.endedAt)", Bool),
    ("script", "result.outcome", Text),
    ("script", "result.calls[0].response.status", Any),
    (
        "script",
        r#"result.calls[? $.outcome neq "success"]?.index"#,
        Any,
    ),
    (IN_CALL, "call.index", Int),
    ("before call", "type_of(call.request.method)", Text),
    ("before call", "call.request.url", Any),
    ("*call", "call.config.redirects.follow", Any),
    ("*call", "call.config.timeout.action", Any),
    ("*call", "call.response?.status", Any),
    ("call", "call.outcome", Text),
    ("call", r#"call.response.headers["x-kind"]"#, Text),
    (
        "call",
        r#"call.assertions[? $.outcome eq "failed"]?.method"#,
        Any,
    ),
    (IN_CHAIN, "this.status", Int),
    (IN_CHAIN, "this.body.name", Text),
    (IN_CHAIN, "this.body.live", Bool),
    (IN_CHAIN, "this.body.items", List),
    ("*expect,*check", "scope.name", Text),
    ("*expect,*check", "scope.value", Int),
    ("*expect,*check", "scope.op", Text),
    ("before expect,before check", "scope.outcome", Any),
    ("expect,check", "scope.actual", Int),
    ("expect,check", "scope.outcome", Text),
    ("*assert", "condition.index", Int),
    ("*assert", "condition.kind", Text),
    ("*assert", "type_of(condition.expression)", Text),
    ("before assert", "condition.outcome", Any),
    ("assert", "condition.actualLhs", Any),
    ("assert", "condition.actualRhs", Any),
    ("assert", "condition.outcome", Text),
    ("*store", "entry.key", Text),
    ("*store", "entry.value", Any),
    ("*store", "entry.scope", Text),
    ("before store", "entry.written", Any),
];

const READABLE_ONCE_SETTLED: [(GapId, Readable); 4] = [
    (
        gap::METHOD_IN_HOOK,
        ("before call", "call.request.method", Text),
    ),
    (
        gap::LAYOUT_OF_EXPRESSION,
        ("*assert", "condition.expression", Text),
    ),
    (
        gap::WRITTEN_AFTER_SOFT_FAILURE,
        ("store", "entry.written", Bool),
    ),
    (
        gap::RESULT_BEFORE_SCRIPT_HOOK,
        (IN_CALL, "type_of(result.runVars)", Text),
    ),
];

/// The rule language has no literal for an array, so rules take theirs from here.
pub(super) fn previous_run_vars() -> Value {
    json!({ "numbers": [3, 0, 2], "none": [] })
}

fn covers(list: &str, hooks: &[&str]) -> bool {
    hooks.iter().all(|hook| {
        let block = hook.trim_start_matches("before ");
        list.split(',')
            .any(|it| it == *hook || it.strip_prefix('*') == Some(block))
    })
}

impl Author<'_, '_> {
    pub(super) fn rule_scope(&self, hooks: &[&str]) -> Scope {
        let settled = READABLE_ONCE_SETTLED
            .into_iter()
            .filter(|(gap, _)| self.generator.is_settled(*gap));
        let mut all: Vec<_> = READABLE
            .into_iter()
            .chain(settled.map(|it| it.1))
            .map(|(hooks, text, kind)| (hooks, text.to_owned(), kind))
            .collect();
        if !self.may_fail {
            all.push(("store", "entry.written".into(), Bool));
        }
        if self.generator.is_since(7) {
            all.push(("call", "call.error".into(), Any));
            all.push((
                "script",
                format!(r#"result.runVars["{}.k0"]"#, self.extension),
                Any,
            ));
        }
        if self.extension == MAIN {
            all.push((
                ANYWHERE,
                format!(r#"require["{DEPENDENCY}"]["{DEPENDENCY}.k0"]"#),
                Any,
            ));
        }
        for field in &self.declarations.fields {
            if field.target.is_option() || self.generator.is_since(7) {
                all.push((
                    field.target.hooks,
                    format!("{}?.{}", field.target.path, field.name),
                    Any,
                ));
            }
        }
        let readable = all.into_iter().filter(|(list, ..)| covers(list, hooks));
        let values = readable.map(|(_, text, kind)| (text, kind));
        let records = [("script", "result.calls"), ("call", "call.assertions")];
        Scope {
            values: values.chain(self.declarations.settings.clone()).collect(),
            records: records
                .into_iter()
                .filter(|it| covers(it.0, hooks))
                .map(|it| it.1)
                .collect(),
            may_emit: true,
            ..Scope::default()
        }
    }
}

//! The functions that a script can call (§8).

use crate::version::SpecVersion;

static FUNCTIONS: &[Function] = &[
    Function {
        name: "json",
        since: SpecVersion::FIRST,
        builtin: Builtin::Json,
        parameters: Parameters::ObjectLiteral,
        usage: Usage::Anywhere,
    },
    Function {
        name: "form",
        since: SpecVersion::FIRST,
        builtin: Builtin::Form,
        parameters: Parameters::ObjectLiteral,
        usage: Usage::Anywhere,
    },
    Function {
        name: "schema",
        since: SpecVersion::FIRST,
        builtin: Builtin::Schema,
        parameters: Parameters::ScriptVariable,
        usage: Usage::Anywhere,
    },
    Function {
        name: "count",
        since: SpecVersion::new(0, 9, 4),
        builtin: Builtin::Count,
        parameters: Parameters::Expressions(1),
        usage: Usage::AssertOnly,
    },
    Function {
        name: "includes",
        since: SpecVersion::new(0, 9, 4),
        builtin: Builtin::Includes,
        parameters: Parameters::Expressions(2),
        usage: Usage::AssertOnly,
    },
];

#[derive(Debug)]
pub struct Function {
    pub name: &'static str,
    /// The release that introduced it.
    pub since: SpecVersion,
    pub builtin: Builtin,
    pub parameters: Parameters,
    pub usage: Usage,
}

/// The executor matches on this, so a new function does not compile until it is implemented.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Json,
    Form,
    Schema,
    Count,
    Includes,
}

/// The arguments that the validator accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parameters {
    /// One object literal.
    ObjectLiteral,
    /// One `$variable`.
    ScriptVariable,
    /// This many expressions of any kind.
    Expressions(usize),
}

/// Where a script may call a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    /// In any expression. The grammar makes the names of these functions keywords.
    Anywhere,
    /// Only in the conditions of `.assert()`.
    AssertOnly,
}

impl Function {
    pub fn named(name: &str, version: SpecVersion) -> Option<&'static Self> {
        FUNCTIONS
            .iter()
            .find(|function| function.name == name && function.since <= version)
    }
}

//! The TOML structure of a `.laceext` file (§2) and of its companion `.config` (§2.3).

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::{Spanned, Table};

pub(crate) const SECTIONS: [&str; 6] = [
    "extension",
    "schema",
    "types",
    "result",
    "functions",
    "rules",
];

/// Where an extension may register a field (§3.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Target {
    /// The `options` of a scope.
    ScopeOptions,
    /// The `options` of a condition.
    ConditionOptions,
    /// A call's `timeout`.
    Timeout,
    /// A call's `redirects`.
    Redirects,
    /// A call's `security`.
    Security,
    /// A call's config itself.
    Call,
}

/// The names of a file's top-level sections.
pub(crate) type Sections = BTreeMap<String, IgnoredAny>;

#[derive(Deserialize)]
pub(crate) struct Manifest {
    pub(crate) extension: Header,
    #[serde(default)]
    pub(crate) schema: BTreeMap<Target, BTreeMap<String, Field>>,
    #[serde(default)]
    pub(crate) types: BTreeMap<String, TypeDefinition>,
    #[serde(default)]
    pub(crate) result: ResultAdditions,
    #[serde(default)]
    pub(crate) functions: BTreeMap<String, Function>,
    #[serde(default)]
    pub(crate) rules: Rules,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Header {
    pub(crate) name: String,
    pub(crate) version: String,
    #[serde(default)]
    pub(crate) require: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Field {
    pub(crate) r#type: String,
    /// Documentation only: a default is never injected (§3.1).
    #[serde(default, rename = "default")]
    _default: Option<IgnoredAny>,
    #[serde(default)]
    pub(crate) required: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TypeDefinition {
    pub(crate) r#type: Option<String>,
    pub(crate) one_of: Option<Vec<Variant>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Variant {
    pub(crate) tag: String,
    /// A table, since the order of the fields is the order of the constructor's arguments.
    #[serde(default)]
    pub(crate) fields: Table,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ResultAdditions {
    pub(crate) actions: BTreeMap<String, Action>,
    pub(crate) types: BTreeMap<String, Record>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Action {
    pub(crate) r#type: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Record {
    pub(crate) fields: Table,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Function {
    #[serde(default)]
    pub(crate) params: Vec<String>,
    pub(crate) body: Spanned<String>,
    #[serde(default)]
    pub(crate) exposed: bool,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Rules {
    pub(crate) rule: Vec<Rule>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Rule {
    pub(crate) name: String,
    pub(crate) on: Spanned<Vec<String>>,
    pub(crate) body: Spanned<String>,
}

#[derive(Deserialize)]
pub(crate) struct Companion {
    pub(crate) extension: Header,
    #[serde(default)]
    pub(crate) config: Table,
}

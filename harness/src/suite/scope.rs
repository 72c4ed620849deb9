//! The `[[scope]]` tables of a `suite.toml`: what the checks and the fuzzer know about each scope.

use semver::Version;
use serde::Deserialize;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(
    not(feature = "cli"),
    expect(dead_code, reason = "most keys are for the fuzzer")
)]
pub(crate) struct Scope {
    pub(crate) name: String,
    pub(crate) since: Option<Version>,
    /// The number in a recorded response that the scope's `actual` must equal.
    pub(crate) measures: Option<String>,
    /// The scope is skipped when that number is 0.
    #[serde(default)]
    pub(crate) skipped_at_zero: bool,
    /// Values for the fuzzer, as source text. Without any, it does not use the scope.
    #[serde(default)]
    pub(crate) examples: Vec<String>,
    /// Whether the fuzzer may give an example any `op`.
    #[serde(default)]
    pub(crate) takes_op: bool,
    /// The fuzzer does not use the scope while this gap is open.
    pub(crate) gap: Option<String>,
    /// The spec does not say whether its record comes before those of later scopes.
    #[serde(default)]
    pub(crate) order_is_open: bool,
    pub(crate) rare: Option<RareExamples>,
}

/// Values that the fuzzer uses one time in three.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(
    not(feature = "cli"),
    expect(dead_code, reason = "it is for the fuzzer")
)]
pub(crate) struct RareExamples {
    pub(crate) examples: Vec<String>,
    /// They are not used while this gap is open.
    pub(crate) gap: Option<String>,
    /// They get no `op` while this gap is open.
    pub(crate) op_gap: Option<String>,
}

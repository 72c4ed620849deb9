//! What the generators of calls and of expressions share.

use semver::Version;
use serde_json::Value;

use super::dice::Dice;
use super::syntax::Syntax;
use crate::executor::Executor;
use crate::suite::Suite;

pub(super) struct Generator<'a> {
    pub(super) dice: Dice,
    pub(super) dialect: &'a Dialect,
    /// Whether the script will be run, where a variable may be missing.
    pub(super) will_run: bool,
    pub(super) is_in_chain: bool,
    pub(super) is_in_assert: bool,
}

#[derive(Clone)]
pub(super) struct Call {
    pub(super) syntax: Syntax,
    pub(super) replies: Vec<Value>,
}

/// The part of Lace that an executor claims.
pub(super) struct Dialect {
    pub(super) operations: Vec<&'static str>,
    pub(super) has_count: bool,
    pub(super) checks_after_failed_expect: bool,
    pub(super) has_actions: bool,
}

impl Dialect {
    pub(super) fn of(executor: &Executor, suite: &Suite) -> Self {
        let is_supported = |name: &&str| {
            suite
                .operations
                .iter()
                .any(|it| it.name == *name && executor.supports(it))
        };
        Self {
            operations: ["parse", "validate", "run", "run"]
                .into_iter()
                .filter(is_supported)
                .collect(),
            has_count: executor.spec >= Version::new(0, 9, 4),
            checks_after_failed_expect: executor.spec >= Version::new(0, 9, 7),
            has_actions: !executor.omit.iter().any(|feature| feature == "actions"),
        }
    }
}

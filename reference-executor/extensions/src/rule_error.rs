//! The error that stops a rule while it runs.

use lace_language::budget::Exhausted;

/// A run-time error, which ends the rule.
pub(crate) struct RuleError {
    /// The file and line of the innermost statement.
    pub(crate) place: String,
    pub(crate) message: String,
    pub(crate) is_limit: bool,
}

impl RuleError {
    pub(crate) fn limit(message: String) -> Self {
        Self {
            is_limit: true,
            ..message.into()
        }
    }
}

impl From<String> for RuleError {
    fn from(message: String) -> Self {
        Self {
            place: String::new(),
            message,
            is_limit: false,
        }
    }
}

impl From<Exhausted> for RuleError {
    fn from(limit: Exhausted) -> Self {
        Self::limit(limit.to_string())
    }
}

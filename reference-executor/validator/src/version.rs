//! The version of the specification to follow.

use crate::printer::Parentheses;

const NEWEST_PATCH: u8 = 7;

/// A version from 0.9.0 to 0.9.7.
#[derive(Clone, Copy)]
pub struct SpecVersion {
    patch: u8,
}

impl SpecVersion {
    pub fn from_environment() -> Result<Self, String> {
        let Some(given) = std::env::var_os("LACE_SPEC_VERSION").filter(|given| !given.is_empty())
        else {
            return Ok(Self {
                patch: NEWEST_PATCH,
            });
        };
        match (0..=NEWEST_PATCH).find(|patch| given == *format!("0.9.{patch}")) {
            Some(patch) => Ok(Self { patch }),
            None => Err(format!(
                "LACE_SPEC_VERSION is {given:?}; it must be from 0.9.0 to 0.9.{NEWEST_PATCH}"
            )),
        }
    }

    /// The AST's version followed the specification's until 0.9.4, and has stayed there.
    pub fn of_ast(self) -> String {
        format!("0.9.{}", self.patch.min(4))
    }

    /// A recorded expression must parse again from 0.9.6.
    pub fn parentheses(self) -> Parentheses {
        if self.patch >= 6 {
            Parentheses::Recorded
        } else {
            Parentheses::Omitted
        }
    }
}

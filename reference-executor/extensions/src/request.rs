//! A request to load an extension, and the error when that fails.

use std::path::PathBuf;

use lace_language::value::Map;

/// An extension to activate.
pub struct Request {
    /// The name that its file must declare.
    pub name: String,
    /// A path or a `builtin:` name. `None` means the bundled extension of that name.
    pub location: Option<String>,
    /// The folder that a relative path starts from.
    pub base: PathBuf,
    /// The extension's table in `lace.config`.
    pub overrides: Map,
}

/// Why start-up failed. The message names the file and, where there is one, the rule and the line.
#[derive(Debug, thiserror::Error)]
pub enum LoadError {
    /// A rule names no hook, which has an error code of its own.
    #[error("{0}")]
    UnknownHook(String),
    /// Any other fault.
    #[error("{0}")]
    Invalid(String),
}

impl From<String> for LoadError {
    fn from(message: String) -> Self {
        Self::Invalid(message)
    }
}

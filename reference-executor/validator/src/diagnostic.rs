//! Errors and warnings, with the codes of `error-codes.json`.

use serde::Serialize;

use crate::ast::Position;
use crate::omissions::Omissions;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum Code {
    ParseError,
    AtLeastOneCall,
    EmptyChain,
    ChainOrder,
    ChainDuplicate,
    EmptyScopeBlock,
    EmptyAssertBlock,
    EmptyStoreBlock,
    ThisOutOfScope,
    PrevWithoutResults,
    UnknownFunction,
    ExpressionSyntax,
    VariableUnknown,
    RunVarReassigned,
    SchemaVarUnknown,
    RedirectsMaxLimit,
    TimeoutMsLimit,
    TimeoutRetriesRequiresRetry,
    TimeoutActionInvalid,
    ClearCookiesWrongJar,
    CookieJarNamedEmpty,
    CookieJarFormat,
    OpValueInvalid,
    MaxBodyFormat,
    ExtFieldInactive,
    HighCallCount,
    ExtHookNameUnknown,
    FuncArgType,
    /// Not in the registry, which has no code for a missing `required` field.
    ExtFieldRequired,
    /// Not in the registry: a file, a setting or an extension could not be loaded.
    StartupError,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Diagnostic {
    pub code: Code,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub call_index: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub chain_method: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub field: Option<String>,
    #[serde(flatten)]
    pub at: Option<Position>,
    pub message: String,
}

impl Diagnostic {
    pub fn new(code: Code, message: String) -> Self {
        Self {
            code,
            call_index: None,
            chain_method: None,
            field: None,
            at: None,
            message,
        }
    }

    /// One line of text: `FILE:LINE:COLUMN: CODE: message`.
    pub fn describe(&self, file: &std::path::Path) -> String {
        let code = serde_json::to_value(self.code).unwrap_or_default();
        let place = self
            .at
            .map(|at| format!("{}:{}:{}: ", file.display(), at.line, at.column));
        format!(
            "{}{}: {}",
            place.unwrap_or_default(),
            code.as_str().unwrap_or_default(),
            self.message
        )
    }
}

/// What `validate` prints.
#[derive(Debug, Default, Serialize)]
pub struct Report {
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
}

impl Report {
    /// With no extension loaded, this is the one `EXT_*` code that a script can still get (§16.1).
    pub fn without(mut self, omitted: Omissions) -> Self {
        self.warnings
            .retain(|warning| !omitted.extensions || warning.code != Code::ExtFieldInactive);
        self
    }

    pub(crate) fn add(&mut self, diagnostic: Diagnostic) {
        match diagnostic.code {
            Code::PrevWithoutResults | Code::ExtFieldInactive | Code::HighCallCount => {
                self.warnings.push(diagnostic)
            }
            _ => self.errors.push(diagnostic),
        }
    }
}

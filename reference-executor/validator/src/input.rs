//! Reads script and JSON files, and refuses those that are too large.

mod drawing;
mod json_hint;

use std::path::{Path, PathBuf};

use lace_language::json::{self, JsonError};
use lace_language::value::Value;
use lace_language::version::SpecVersion;

use crate::ast::Call;
use crate::parser::{self, SyntaxError};

const MAX_SCRIPT_BYTES: u64 = 1 << 20;
const MAX_JSON_BYTES: u64 = 16 << 20;

pub struct Source {
    pub path: PathBuf,
    pub text: String,
}

impl Source {
    pub fn read(path: &Path) -> Result<Self, String> {
        let text = lace_text::read(path, MAX_SCRIPT_BYTES).map_err(|error| error.to_string())?;
        Ok(Self {
            path: path.to_owned(),
            text,
        })
    }

    /// Parses the script, and draws a syntax error if standard error is a terminal.
    pub fn parse(&self, version: SpecVersion) -> Result<Vec<Call>, SyntaxError> {
        parser::parse(&self.text, version)
            .inspect_err(|error| drawing::draw_on_terminal(self, error))
    }
}

/// Reads a file that must contain `wanted`, or `null`, which harnesses write for an absent input.
pub fn read_json<T>(
    path: Option<&Path>,
    wanted: &str,
    convert: impl FnOnce(Value) -> Option<T>,
) -> Result<Option<T>, String> {
    let Some(path) = path else { return Ok(None) };
    let text = lace_text::read(path, MAX_JSON_BYTES).map_err(|error| error.to_string())?;
    let describe = |error: JsonError| {
        format!(
            "{}: {error}{}",
            path.display(),
            json_hint::hint(&error, &text)
        )
    };
    match json::parse(&text).map_err(describe)? {
        Value::Null => Ok(None),
        value => convert(value)
            .map(Some)
            .ok_or_else(|| format!("{}: the file must contain {wanted}", path.display())),
    }
}

/// Reads the file of `--prev-results`.
pub fn read_prev(path: Option<&Path>) -> Result<Option<Value>, String> {
    read_json(path, "the result of an earlier run", |result| {
        result.into_object().map(Value::from)
    })
}

//! Reads scripts and JSON, within limits.

mod drawing;

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::ast::Call;
use crate::parser::{self, SyntaxError};

const MAX_SCRIPT_BYTES: u64 = 1 << 20;
const MAX_JSON_BYTES: u64 = 16 << 20;
/// Parsed JSON takes up to a hundred times the space of its text, so its values are counted first.
pub const MAX_JSON_VALUES: usize = 250_000;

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
    pub fn parse(&self) -> Result<Vec<Call>, SyntaxError> {
        parser::parse(&self.text).inspect_err(|error| drawing::draw_on_terminal(self, error))
    }
}

#[derive(Debug, thiserror::Error)]
pub enum JsonError {
    #[error("not valid JSON: {0}")]
    Invalid(serde_json::Error),
    #[error("the JSON holds more than the limit of {MAX_JSON_VALUES} values")]
    TooManyValues,
}

pub fn parse_json(text: &str) -> Result<Value, JsonError> {
    let (mut values, mut in_string, mut escaped) = (0, false, false);
    for byte in text.bytes() {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            b'"' => in_string = !in_string,
            b',' | b'[' | b'{' if !in_string => values += 1,
            _ => {}
        }
    }
    if values > MAX_JSON_VALUES {
        return Err(JsonError::TooManyValues);
    }
    serde_json::from_str(text).map_err(JsonError::Invalid)
}

/// Reads a file that must hold `wanted`, or `null`, which harnesses write for an absent input.
pub fn read_json<T>(
    path: Option<&Path>,
    wanted: &str,
    convert: impl FnOnce(Value) -> Option<T>,
) -> Result<Option<T>, String> {
    let Some(path) = path else { return Ok(None) };
    let text = lace_text::read(path, MAX_JSON_BYTES).map_err(|error| error.to_string())?;
    match parse_json(&text).map_err(|error| format!("{}: {error}", path.display()))? {
        Value::Null => Ok(None),
        value => convert(value)
            .map(Some)
            .ok_or_else(|| format!("{}: the file must hold {wanted}", path.display())),
    }
}

/// Reads the file of `--prev-results`.
pub fn read_prev(path: Option<&Path>) -> Result<Option<Value>, String> {
    read_json(path, "the result of an earlier run", |result| {
        result.is_object().then_some(result)
    })
}

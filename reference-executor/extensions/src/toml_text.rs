//! Reads TOML, with errors that name the file and the line.

use lace_language::value::Value;
use serde::de::DeserializeOwned;
use toml_parser::lexer::TokenKind;

use crate::spelling::{nearest, suggestion};

/// The largest `.laceext`, `.config` or `lace.config` file, in bytes.
pub const MAX_FILE_BYTES: u64 = 1 << 20;

/// Parses `text`, which came from `file`.
pub fn parse<T: DeserializeOwned>(file: &str, text: &str) -> Result<T, String> {
    toml::from_str(text).map_err(|error| match error.span() {
        Some(span) => {
            let line = line_at(text, span.start);
            let hint = lace_text::paste_hint(text.lines().nth(line - 1).unwrap_or_default())
                + &spelling_hint(error.message());
            format!("{file}:{line}: {}{hint}", error.message())
        }
        None => format!("{file}: {}", error.message()),
    })
}

/// serde puts an unknown key in backticks, and then each key that it knows.
fn spelling_hint(message: &str) -> String {
    let mut names = message.split('`').skip(1).step_by(2);
    let unknown = names.next().filter(|_| message.starts_with("unknown "));
    suggestion(unknown.and_then(|name| nearest(name, names)))
}

/// Converts a TOML value. A date becomes its text.
pub fn to_value(value: toml::Value) -> Value {
    match value {
        toml::Value::String(text) => text.into(),
        toml::Value::Integer(number) => number.into(),
        toml::Value::Float(number) => number.into(),
        toml::Value::Boolean(flag) => flag.into(),
        toml::Value::Datetime(date) => date.to_string().into(),
        toml::Value::Array(items) => items.into_iter().map(to_value).collect(),
        toml::Value::Table(table) => table
            .into_iter()
            .map(|(key, item)| (key, to_value(item)))
            .collect(),
    }
}

pub(crate) fn line_at(text: &str, offset: usize) -> usize {
    1 + text
        .bytes()
        .take(offset)
        .filter(|&byte| byte == b'\n')
        .count()
}

/// The first line that breaks an inline table, which TOML 1.1 allows and §2.1 does not.
pub(crate) fn broken_inline_table(text: &str) -> Option<usize> {
    let mut open = Vec::new();
    for token in toml_parser::Source::new(text).lex() {
        match token.kind() {
            kind @ (TokenKind::LeftCurlyBracket | TokenKind::LeftSquareBracket) => open.push(kind),
            TokenKind::RightCurlyBracket | TokenKind::RightSquareBracket => drop(open.pop()),
            TokenKind::Newline if open.last() == Some(&TokenKind::LeftCurlyBracket) => {
                return Some(line_at(text, token.span().start()));
            }
            _ => {}
        }
    }
    None
}

//! Reads the TOML of a `server.toml`, and finds the line that a problem is on.

use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue, Deserializer};

use super::problem::Problem;

/// Reading and comparing values recurses, and a deeper one could overflow the stack.
const MAX_DEPTH: usize = 160;

pub(super) fn parse<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, String> {
    let at = |offset: Option<usize>, cause: &str| match offset {
        Some(offset) => {
            let (line, column) = line_and_column(text, offset);
            format!("line {line}, column {column}: {cause}")
        }
        None => cause.to_owned(),
    };
    let explain = |error: toml::de::Error| at(error.span().map(|it| it.start), error.message());
    let mut table = DeTable::parse(text).map_err(explain)?;
    for (_, value) in table.get_mut().iter_mut() {
        to_json_types(value, text, 1).map_err(|(offset, cause)| at(Some(offset), &cause))?;
    }
    T::deserialize(Deserializer::from(table)).map_err(explain)
}

/// The line of the problem's key, or of the nearest table around it.
pub(super) fn line_of(text: &str, exchange: usize, problem: &Problem) -> Option<usize> {
    let root = DeTable::parse(text).ok()?;
    let mut value = root.get_ref().get("exchange")?.get_ref().get(exchange)?;
    let mut offset = value.span().start;
    for name in &problem.keys {
        let table = value.get_ref().as_table();
        let Some((key, inner)) = table.and_then(|it| it.get_key_value(name.as_str())) else {
            break;
        };
        (offset, value) = (key.span().start, inner);
    }
    Some(line_and_column(text, offset).0)
}

/// Turns each date into the text that it was written as, and refuses what JSON cannot hold. An
/// error has the value's offset.
fn to_json_types<'a>(
    value: &mut Spanned<DeValue<'a>>,
    text: &'a str,
    depth: usize,
) -> Result<(), (usize, String)> {
    let span = value.span();
    if depth > MAX_DEPTH {
        let cause = format!("the value is nested more than {MAX_DEPTH} levels deep");
        return Err((span.start, cause));
    }
    let inner = |value| to_json_types(value, text, depth + 1);
    match value.get_mut() {
        date @ DeValue::Datetime(_) => *date = DeValue::String(text[span].into()),
        DeValue::Float(number) if number.as_str().ends_with(['f', 'n']) => {
            let cause = format!("JSON has no number `{number}`; write it as a string");
            return Err((span.start, cause));
        }
        DeValue::Array(items) => items.iter_mut().try_for_each(inner)?,
        DeValue::Table(fields) => fields.iter_mut().map(|(_, it)| it).try_for_each(inner)?,
        _ => {}
    }
    Ok(())
}

fn line_and_column(text: &str, offset: usize) -> (usize, usize) {
    let before = (0..=offset)
        .rev()
        .find_map(|end| text.get(..end))
        .unwrap_or_default();
    let line = before.rsplit('\n').next().unwrap_or_default();
    (before.matches('\n').count() + 1, line.chars().count() + 1)
}

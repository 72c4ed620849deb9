//! Parses JSON within a limit, keeping each number as it is written.

use std::ops::Range;

use lace_extensions::number;
use serde::de::IgnoredAny;
use serde_json::Value;

/// Parsed JSON takes up to a hundred times the space of its text, so its values are counted first.
pub const MAX_JSON_VALUES: usize = 250_000;

#[derive(Debug, thiserror::Error)]
pub enum JsonError {
    #[error("not valid JSON: {0}")]
    Invalid(serde_json::Error),
    #[error("the JSON holds more than the limit of {MAX_JSON_VALUES} values")]
    TooManyValues,
}

impl JsonError {
    /// A sentence to append, for the slips that people make in a file that they write as JSON.
    pub(super) fn hint(&self, text: &str) -> String {
        let Self::Invalid(cause) = self else {
            return String::new();
        };
        let mut lines = text.split_inclusive('\n');
        let start: usize = lines
            .by_ref()
            .take(cause.line().saturating_sub(1))
            .map(str::len)
            .sum();
        let at = text.floor_char_boundary(start + cause.column().saturating_sub(1));
        let (before, rest) = text.split_at(at);
        let starts = |marks: &[&str]| marks.iter().any(|mark| rest.starts_with(mark));
        match () {
            () if text.trim().is_empty() => ". The file is empty",
            () if starts(&["//", "/*", "#"]) => ". JSON has no comments",
            () if starts(&["NaN", "Infinity"]) => ". JSON has no NaN or Infinity; write null",
            () if starts(&["'"]) => ". JSON strings take double quotes",
            () if starts(&["}", "]"]) && before.trim_end().ends_with(',') => {
                ". Remove the comma before it"
            }
            () => return lace_text::paste_hint(lines.next().unwrap_or_default()),
        }
        .to_owned()
    }
}

pub fn parse_json(text: &str) -> Result<Value, JsonError> {
    let fragile = fragile_numbers(text)?;
    if fragile.is_empty() {
        return serde_json::from_str(text).map_err(JsonError::Invalid);
    }
    // Checked first, so that an error names its place in the text as it was given.
    serde_json::from_str::<IgnoredAny>(text).map_err(JsonError::Invalid)?;
    let (mut protected, mut copied) = (String::new(), 0);
    for Range { start, end } in fragile {
        protected += &text[copied..start];
        protected += &number::verbatim(&text[start..end]).to_string();
        copied = end;
    }
    serde_json::from_str(&(protected + &text[copied..])).map_err(JsonError::Invalid)
}

/// Counts the values, and finds the numbers that serde_json would change.
fn fragile_numbers(text: &str) -> Result<Vec<Range<usize>>, JsonError> {
    let (mut values, mut in_string, mut escaped) = (0, false, false);
    let mut fragile = Vec::new();
    let mut bytes = text.bytes().enumerate().peekable();
    while let Some((start, byte)) = bytes.next() {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            b'"' => in_string = !in_string,
            _ if in_string => {}
            b',' | b'[' | b'{' => values += 1,
            b'-' | b'0'..=b'9' => {
                let mut end = start + 1;
                while bytes
                    .next_if(|(_, next)| b"0123456789.eE+-".contains(next))
                    .is_some()
                {
                    end += 1;
                }
                // Past one number for each value the text is not JSON, which the parser will say.
                if fragile.len() <= values && !number::survives(&text[start..end]) {
                    fragile.push(start..end);
                }
            }
            _ => {}
        }
        if values > MAX_JSON_VALUES {
            return Err(JsonError::TooManyValues);
        }
    }
    Ok(fragile)
}

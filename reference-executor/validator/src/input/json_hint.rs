//! Explains the common mistakes in a JSON file that was written by hand.

use lace_language::json::JsonError;

/// A sentence to append to the error message, or an empty string.
pub(super) fn hint(error: &JsonError, text: &str) -> String {
    let JsonError::Invalid(cause) = error else {
        return String::new();
    };
    let mut lines = text.split_inclusive('\n');
    let start: usize = lines
        .by_ref()
        .take(cause.line().saturating_sub(1))
        .map(str::len)
        .sum();
    let at = text.len().min(start + cause.column().saturating_sub(1));
    let at = (0..=at).rfind(|&it| text.is_char_boundary(it)).unwrap_or(0);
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

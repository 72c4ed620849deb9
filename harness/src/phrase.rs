//! Formats text for messages: counts with plural nouns, and safe versions of untrusted text.

use lace_text::printable;

/// Escapes untrusted text so that it cannot send commands to a terminal or a CI runner. GitHub's
/// runner treats `##[` anywhere in a line, and `::` at the start of a line, as a command.
pub(crate) fn inert(text: &str) -> String {
    let line = |line: &str| match line.trim_start().starts_with("::") {
        true => line.replacen("::", ":\\:", 1),
        false => line.to_owned(),
    };
    let lines = printable(text)
        .replace("##[", "##\\[")
        .replace("##vso[", "##vso\\[");
    lines.split('\n').map(line).collect::<Vec<_>>().join("\n")
}

pub(crate) fn one_line(text: &str) -> String {
    inert(text).replace('\n', "\\n")
}

pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// At most about `most` characters: the start and the end of a longer text.
pub(crate) fn clipped(text: &str, most: usize) -> String {
    let start = text.char_indices().nth(most * 2 / 3);
    match start.zip(text.char_indices().nth_back(most / 3)) {
        Some(((start, _), (end, _))) if start < end => {
            format!("{}…{}", &text[..start], &text[end..])
        }
        _ => text.to_owned(),
    }
}

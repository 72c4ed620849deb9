//! Small pieces of English that every layer above puts in its messages.

use lace_text::printable;

/// Users' text, unable to drive a terminal or a CI runner. GitHub's obeys `##[` anywhere in a line,
/// and `::` at its start.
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

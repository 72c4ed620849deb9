//! Small pieces of English that every layer above puts in its messages.

use lace_text::printable;

pub(crate) fn one_line(text: &str) -> String {
    printable(text).replace('\n', "\\n")
}

pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

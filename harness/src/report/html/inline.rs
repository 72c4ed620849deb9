//! Converts a sentence from a suite, such as a requirement, to HTML.

use lace_text::printable;
use maud::{Markup, html};

/// Text between backticks is set as code. Nothing else is markup.
pub(super) fn sentence(text: &str) -> Markup {
    let text = printable(text);
    let pieces: Vec<_> = text.split('`').collect();
    html! {
        @for (index, piece) in pieces.iter().enumerate() {
            @if index % 2 == 0 { (piece) }
            @else if index + 1 == pieces.len() { "`" (piece) }
            @else { code { (piece) } }
        }
    }
}

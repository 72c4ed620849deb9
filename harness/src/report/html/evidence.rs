//! Formats the details of one failure as HTML.

use lace_text::printable;
use maud::{Markup, html};

use super::inline::sentence;
use crate::trial::Mismatch;
use crate::verdict::Failure;

const MISMATCHES_IN_VIEW: usize = 5;
/// A longer block starts folded.
const LINES_IN_VIEW: usize = 14;

pub(super) fn render(failure: &Failure) -> Markup {
    let (first, others) = failure
        .mismatches
        .split_at(failure.mismatches.len().min(MISMATCHES_IN_VIEW));
    let table = |mismatches: &[Mismatch]| {
        html! {
            table.mismatches {
                tr { th { "Where" } th { "Expected" } th { "Actual" } }
                @for it in mismatches {
                    tr title=(printable(&it.to_string())) { td { (printable(&it.path)) } td.expected { (printable(&it.expected)) } td.actual { (printable(&it.actual)) } }
                }
            }
        }
    };
    html! {
        @if !first.is_empty() { (table(first)) }
        @if !others.is_empty() { details.block { summary { (others.len()) " more" } (table(others)) } }
        @if let Some(hint) = &failure.hint { p { "Hint: " (sentence(hint)) } }
        @for given in &failure.inputs { (text_block(&given.name, &given.text)) }
        (block("Difference in the output", &failure.diff, diff(&failure.diff)))
        (text_block("The executor says", &failure.remarks.join("\n")))
        (text_block("stderr", &failure.stderr))
        (text_block("Requests", &failure.requests.join("\n")))
        @if !failure.rerun.is_empty() {
            div.repeat { pre { (printable(&failure.rerun)) } button.copy type="button" { "Copy command" } }
        }
    }
}

fn text_block(title: &str, text: &str) -> Markup {
    block(title, text, html! { (printable(text)) })
}

fn block(title: &str, text: &str, body: Markup) -> Markup {
    html! {
        @if !text.is_empty() {
            details.block open[text.lines().count() <= LINES_IN_VIEW] { summary { (printable(title)) } pre { (body) } }
        }
    }
}

/// The style sheet writes each side's name in the margin.
fn diff(text: &str) -> Markup {
    html! {
        @for line in text.lines() {
            @let (side, rest) = match line.split_at_checked(1) {
                Some(("-", rest)) => ("expected", rest),
                Some(("+", rest)) => ("actual", rest),
                Some((" ", rest)) => ("same", rest),
                _ => ("same", "…"),
            };
            span.diff.(side) { (printable(rest)) "\n" }
        }
    }
}

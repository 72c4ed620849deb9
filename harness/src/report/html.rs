//! The HTML report. It is one static page that lists the areas, each of which expands into its
//! requirements, trials and failure details. Its script only filters the rows and stores the
//! current view in the URL.

mod cells;
mod evidence;
mod inline;
mod rows;
mod tree;

use std::path::Path;

use lace_text::printable;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::{progress, summary};
use crate::phrase::clipped;
use crate::verdict::{Report, Verdict};

const MAX_NAME_CHARS: usize = 32;
/// With more executors than this, the filter compares each only with the first.
const MAX_FOR_ALL_PAIRS: usize = 6;

pub(crate) fn render(reports: &[Report]) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta name="generator" content="lace-conformance";
                title { "Conformance report" }
                style { (PreEscaped(include_str!("html/page.css"))) }
            }
            body style=(format!("--executors: {}", reports.len())) {
                h1 { "Conformance report" }
                div.cards { @for (number, report) in (1..).zip(reports) { (card(number, report)) } }
                (cells::legend())
                div #top {}
                (bar(reports))
                main {
                    @for area in &tree::areas(reports) { (rows::area(area, reports)) }
                    (rows::open_points(reports))
                    p #nothing hidden { "No row matches." }
                }
                script type="module" { (PreEscaped(include_str!("html/page.js"))) }
            }
        }
    };
    page.into_string() + "\n"
}

fn bar(reports: &[Report]) -> Markup {
    let count = reports.len();
    let firsts = if count > MAX_FOR_ALL_PAIRS { 1 } else { count };
    let pairs = (1..=firsts).flat_map(|a| (a + 1..=count).map(move |b| (a, b)));
    html! {
        div.bar {
            div.controls {
                input #search type="search" autocomplete="off" placeholder="Search rules, trials and output" aria-label="Search";
                select #show autocomplete="off" aria-label="Rows to show" {
                    option value="" { "All rows" }
                    option value="failures" { "Failures" }
                    @if count > 1 { option value="differences" { "Differences" } }
                    @for (a, b) in pairs.filter(|_| count > 2) {
                        option value=(format!("{a}-{b}")) { "Differences between " (a) " and " (b) }
                    }
                }
                output #shown {}
            }
            div.line.heading {
                span.title { "Area, requirement or trial" }
                @for (number, report) in (1..).zip(reports) {
                    span.cell title=(printable(&report.executor)) { (name(number, report)) }
                }
            }
        }
    }
}

fn card(number: usize, report: &Report) -> Markup {
    let label = Verdict::of(report).label;
    html! {
        section.card {
            h2 { (name(number, report)) }
            p.verdict.(label.word()) { (label) }
            p.quiet { (summary::subject(report)) ". " (summary::tally(report)) "." }
            @if short_name(&report.executor) != report.executor {
                p.quiet { code { (printable(&report.executor)) } }
            }
            @if let Some(step) = progress::next_step(report) {
                p { "Next: stage " (step.number) ", " (rows::link_to(&step.trial.name, &step.stage.name)) }
            }
            @for line in report.trials.iter().filter_map(summary::second_try).chain(summary::stale_known_failures(report)) {
                p.advisory { (printable(&line)) }
            }
        }
    }
}

fn name(number: usize, report: &Report) -> Markup {
    html! { span.number { (number) } span.name { (printable(&short_name(&report.executor))) } }
}

/// An executor given by `-c` is named by its whole command. This drops the folders and the flags.
fn short_name(name: &str) -> String {
    if name.chars().count() <= MAX_NAME_CHARS {
        return name.to_owned();
    }
    let words = name.split_whitespace().filter(|it| !it.starts_with('-'));
    let files = words.filter_map(|word| {
        Path::new(word.trim_matches(['\'', '"']))
            .file_name()?
            .to_str()
    });
    clipped(&files.collect::<Vec<_>>().join(" "), MAX_NAME_CHARS)
}

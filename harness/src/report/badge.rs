//! An SVG badge, with a row for each executor: the spec, the verdict, and what was run.

use maud::html;

use super::summary;
use crate::phrase::{counted, one_line};
use crate::verdict::{Label, Report, Verdict};

const ROW_HEIGHT: usize = 20;
const CHARACTER_WIDTH: usize = 7;
const PADDING: usize = 12;
const GREY: &str = "#555";

pub(crate) fn render(reports: &[Report]) -> String {
    let rows: Vec<_> = reports
        .iter()
        .map(|report| cells(report, reports.len() > 1))
        .collect();
    let width = |column: usize| {
        let longest = rows.iter().map(|row| row[column].0.chars().count()).max();
        longest.unwrap_or(0) * CHARACTER_WIDTH + PADDING
    };
    let start = |column: usize| (0..column).map(width).sum::<usize>();
    let badge = html! {
        svg xmlns="http://www.w3.org/2000/svg" role="img" class="lace-conformance" width=(start(3)) height=(rows.len() * ROW_HEIGHT)
            font-family="Verdana,DejaVu Sans,sans-serif" font-size="11" text-anchor="middle" {
            @for (index, (row, report)) in rows.iter().zip(reports).enumerate() {
                g transform=(format!("translate(0 {})", index * ROW_HEIGHT)) {
                    title {
                        (row[0].0) ": " (Verdict::of(report).label) ". " (summary::subject(report)) ". " (summary::tally(report)) "."
                        @for line in report.trials.iter().filter_map(summary::second_try) { " " (one_line(&line)) "." }
                    }
                    @for (column, (text, colour)) in row.iter().enumerate() {
                        rect x=(start(column)) width=(width(column)) height=(ROW_HEIGHT) fill=(colour) {}
                        text x=(start(column) + width(column) / 2) y="14" fill="#fff" { (text) }
                    }
                }
            }
        }
    };
    badge.into_string() + "\n"
}

fn cells(report: &Report, names_executor: bool) -> [(String, &'static str); 3] {
    let executor = if names_executor {
        format!("{}, ", report.executor)
    } else {
        String::new()
    };
    let label = Verdict::of(report).label;
    let run = counted(
        report.own_trials().filter(|it| it.status.has_run()).count(),
        "trial",
    );
    [
        (
            one_line(&format!("{executor}{}", summary::spec(report))),
            GREY,
        ),
        (label.word().to_owned(), colour(&label, report.is_bundled)),
        (
            one_line(&format!("{run} of {}", summary::cases(report))),
            GREY,
        ),
    ]
}

/// Green is used only for the whole bundled suite, because any other folder could contain very few
/// cases.
fn colour(label: &Label, is_bundled: bool) -> &'static str {
    match label {
        Label::Compliant if is_bundled => "#1a7f37",
        Label::Compliant => "#0969da",
        Label::Partial(_) => "#9a6700",
        Label::NonCompliant => "#cf222e",
        Label::Incomplete(_) => "#6e7781",
    }
}

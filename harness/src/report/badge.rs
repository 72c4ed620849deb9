//! An SVG badge, with a row for each executor.

use maud::html;

use crate::phrase::one_line;
use crate::verdict::{Label, Report};

const ROW_HEIGHT: usize = 20;
const CHARACTER_WIDTH: usize = 7;
const PADDING: usize = 12;

pub(crate) fn render(reports: &[Report]) -> String {
    let title = |report: &Report| {
        let executor = if reports.len() > 1 {
            format!("{}, ", report.executor)
        } else {
            String::new()
        };
        one_line(&format!("{executor}{} {}", report.suite, report.spec))
    };
    let width = |text: &str| text.chars().count() * CHARACTER_WIDTH + PADDING;
    let left = reports
        .iter()
        .map(|report| width(&title(report)))
        .max()
        .unwrap_or(0);
    let right = reports
        .iter()
        .map(|report| width(report.label().word()))
        .max()
        .unwrap_or(0);
    let badge = html! {
        svg xmlns="http://www.w3.org/2000/svg" role="img" width=(left + right) height=(reports.len() * ROW_HEIGHT)
            font-family="Verdana,DejaVu Sans,sans-serif" font-size="11" text-anchor="middle" {
            @for (row, report) in reports.iter().enumerate() {
                @let label = report.label();
                g transform=(format!("translate(0 {})", row * ROW_HEIGHT)) {
                    title { (title(report)) ": " (label) }
                    rect width=(left) height=(ROW_HEIGHT) fill="#555" {}
                    rect x=(left) width=(right) height=(ROW_HEIGHT) fill=(colour(&label)) {}
                    text x=(left / 2) y="14" fill="#fff" { (title(report)) }
                    text x=(left + right / 2) y="14" fill="#fff" { (label.word()) }
                }
            }
        }
    };
    badge.into_string() + "\n"
}

fn colour(label: &Label) -> &'static str {
    match label {
        Label::Compliant => "#1a7f37",
        Label::Partial(_) => "#9a6700",
        Label::NonCompliant => "#cf222e",
        Label::Incomplete(_) => "#6e7781",
    }
}

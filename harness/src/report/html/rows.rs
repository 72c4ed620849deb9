//! The rows of the HTML report. Each is a `<details>` element, whose `data-id` identifies it in the
//! URL.

use lace_text::printable;
use maud::{Markup, html};
use url::form_urlencoded::byte_serialize;

use super::cells::{self, Mark};
use super::inline::sentence;
use super::tree::{Area, Rank, Requirement, TrialRow};
use super::{evidence, name};
use crate::phrase::counted;
use crate::report::open_points::{self, Row};
use crate::verdict::{Report, Statement, TrialReport};

const FAILURES_IN_VIEW: usize = 6;
const OPEN_POINTS: &str = "open points";

pub(super) fn link_to(trial_name: &str, text: &str) -> Markup {
    let id: String = byte_serialize(trial_name.as_bytes()).collect();
    html! { a href=(format!("#open={id}")) { (printable(text)) } }
}

fn line(title: Markup, rows: &[TrialRow], reports: &[Report]) -> Markup {
    let blocks = (0..reports.len()).map(|column| rows.iter().map(|it| it.blocks[column]).sum());
    html! {
        summary.line {
            span.title {
                (title)
                (cells::difference_mark(rows, reports))
                @if let Some(count @ 1..) = blocks.max() { " " span.blocks { "blocks " (counted(count, "trial")) } }
            }
            (cells::all(rows, reports))
        }
    }
}

pub(super) fn area(area: &Area, reports: &[Report]) -> Markup {
    html! {
        details.area data-id=(area.name) {
            (line(html! { strong { (printable(area.name)) } }, &area.trials, reports))
            @for it in &area.requirements { (requirement(area, it, reports)) }
        }
    }
}

fn requirement(area: &Area, requirement: &Requirement, reports: &[Report]) -> Markup {
    let Requirement { id, trials } = requirement;
    let statement = reports
        .iter()
        .find_map(|report| report.requirements.get(*id));
    let title = html! {
        @if let Some(statement) = statement { span.statement { (sentence(&statement.text)) } }
        code { (printable(id)) }
        @if let Some(statement) = statement {
            " " span.quiet { (printable(&statement.source())) @if let Some(harm) = statement.harm { " · harm: " (harm.word()) } }
        }
    };
    let (failing, others) = trials.split_at(trials.partition_point(|it| it.rank != Rank::Fine));
    let (first, later) = failing.split_at(failing.len().min(FAILURES_IN_VIEW));
    let rest = html! { @for row in others { (trial(row, false, reports)) } };
    html! {
        details.requirement.failing[!failing.is_empty()] data-id=(format!("{} {id}", area.name)) {
            (line(title, trials, reports))
            @if let Some(statement) = statement { (sources(statement)) }
            @for (index, row) in first.iter().enumerate() { (trial(row, index == 0, reports)) }
            @if !later.is_empty() {
                details.others { summary { (later.len()) " more that fail" } @for row in later { (trial(row, false, reports)) } }
            }
            @if failing.is_empty() { (rest) }
            @else if !others.is_empty() {
                details.others { summary { (counted(others.len(), "trial")) " that no executor fails" } (rest) }
            }
        }
    }
}

fn sources(statement: &Statement) -> Markup {
    html! {
        @if let Some(note) = &statement.prose_note { p.note { (sentence(note)) } }
        // A stored report may contain any text, and only a web address is safe to follow.
        @for link in statement.links.iter().filter(|link| link.starts_with("https://")) {
            p.note { a href=(printable(link)) { (printable(link)) } }
        }
    }
}

fn trial(row: &TrialRow, is_open: bool, reports: &[Report]) -> Markup {
    let TrialReport { name, proves, .. } = row.sample;
    let title = html! { span.statement.quiet { (sentence(proves)) } code { (printable(name)) } };
    let outcomes = (1..).zip(reports).zip(&row.outcomes);
    let mut failures: Vec<_> = outcomes
        .filter_map(|((number, report), trial)| Some((number, report, (*trial)?)))
        .filter(|(.., trial)| trial.status.is_failure())
        .collect();
    failures.sort_by_key(|(_, report, trial)| Mark::of_trial(trial, report));
    html! {
        details.trial open[is_open] data-id=(name) {
            (line(title, std::slice::from_ref(row), reports))
            @for (index, (number, report, trial)) in failures.iter().enumerate() {
                (failure(*number, report, trial, index == 0))
            }
            @if failures.iter().any(|(.., trial)| trial.failure.is_some()) { (other_requirements(row.sample, reports)) }
            @if failures.is_empty() {
                p.note { "No executor fails it. " code { "lace-conformance show " (printable(name)) } " prints its files." }
            }
        }
    }
}

fn other_requirements(trial: &TrialReport, reports: &[Report]) -> Markup {
    let statement = |id| Some((id, reports.iter().find_map(|it| it.requirements.get(id))?));
    html! {
        @for (id, statement) in trial.requirements.iter().skip(1).filter_map(statement) {
            p.note.quiet {
                "Also relies on " code { (printable(id)) } " (" (printable(&statement.source())) "): " (sentence(&statement.text))
                @if let Some(note) = &statement.prose_note { " " (sentence(note)) }
            }
        }
    }
}

fn failure(number: usize, report: &Report, trial: &TrialReport, is_open: bool) -> Markup {
    let (sign, word, _) = Mark::of_trial(trial, report).facts();
    html! {
        details.failure open[is_open] {
            summary {
                (name(number, report)) " " b.(word) { (sign) " " (word) }
                @if trial.known { " (known failure)" }
                @if let Some(extent) = trial.extent() { ", " (printable(&extent)) }
            }
            @match (&trial.failure, &trial.blocked_by) {
                (Some(failure), _) => (evidence::render(failure)),
                (None, Some(blocker)) => p { "blocked by " (link_to(blocker, blocker)) },
                (None, None) => p { (printable(&trial.headline())) },
            }
        }
    }
}

pub(super) fn open_points(reports: &[Report]) -> Markup {
    let rows = open_points::rows(reports);
    let differing = rows.iter().filter(|it| it.differs()).count();
    html! {
        @if !rows.is_empty() {
            details.area data-id=(OPEN_POINTS) {
                summary.line {
                    span.title {
                        strong { (OPEN_POINTS) }
                        @if differing > 0 { " " b.differs { "≠ in " (differing) " of " (rows.len()) } }
                        span.statement.quiet { "The spec allows several readings here. None affects the verdict." }
                    }
                }
                @for row in &rows { (open_point(row, reports)) }
            }
        }
    }
}

fn open_point(row: &Row, reports: &[Report]) -> Markup {
    let gap = row.readings.iter().flatten().next().map(|it| &it.gap);
    let statement = reports.iter().find_map(|report| report.gaps.get(gap?));
    html! {
        details.requirement data-id=(format!("{OPEN_POINTS} {}", row.trial)) {
            summary.line {
                span.title {
                    @if let Some(statement) = statement { span.statement { (sentence(&statement.topic)) } }
                    code { (printable(row.trial)) }
                    @if let Some(harm) = row.harm { " " span.quiet { "can change " (harm.what_changes()) } }
                    @if row.differs() { " " b.differs title="The executors differ" { "≠" } }
                }
                @for (number, reading) in (1..).zip(&row.readings) {
                    span.cell.score data-result=[reading.map(|it| &it.name)] {
                        span.number { (number) } (sentence(reading.map_or("– skipped", |it| &it.name)))
                    }
                }
            }
            @if let Some(statement) = statement { p.note { (sentence(&statement.open)) } }
            @for ((number, report), reading) in (1..).zip(reports).zip(&row.readings) {
                @if let Some(reading) = reading { p.note { (name(number, report)) ": " (sentence(&reading.means)) } }
            }
        }
    }
}

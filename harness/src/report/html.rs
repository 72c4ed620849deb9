//! One self-contained page: requirements against executors.

use std::collections::{BTreeMap, HashMap};

use lace_text::printable;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::{causes, summary};
use crate::verdict::{Failure, Report, Statement, Status, TrialReport, Verdict};

/// For one requirement, each executor's trials.
type Row<'a> = Vec<Vec<&'a TrialReport>>;

/// In the order of the text report's causes, and then by id.
fn rows(reports: &[Report]) -> Vec<(&str, Row<'_>)> {
    let mut rows = BTreeMap::<&str, Row>::new();
    let mut ranks = HashMap::new();
    for (column, report) in reports.iter().enumerate() {
        for trial in &report.trials {
            let others = trial.requirements.iter().skip(1).map(String::as_str);
            for id in [trial.cause()].into_iter().chain(others) {
                rows.entry(id)
                    .or_insert_with(|| vec![Vec::new(); reports.len()])[column]
                    .push(trial);
            }
        }
        for (position, cause) in causes::of(report, |_| true).iter().enumerate() {
            let rank = (!cause.binds, cause.harm, position);
            for id in cause.requirements() {
                ranks
                    .entry(id)
                    .and_modify(|best| *best = rank.min(*best))
                    .or_insert(rank);
            }
        }
    }
    let mut rows = Vec::from_iter(rows);
    rows.sort_by_key(|(id, _)| (!ranks.contains_key(id), ranks.get(id).copied()));
    rows
}

pub(crate) fn render(reports: &[Report]) -> String {
    let rows = rows(reports);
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
                div.bar {
                    div.controls {
                        input #search type="search" placeholder="Search requirements and cases" aria-label="Search";
                        label { input #failures-only type="checkbox"; " Failures only" }
                        output #shown {}
                    }
                    div.line.heading {
                        span { "Requirement" }
                        @for (number, report) in (1..).zip(reports) {
                            span.cell { span.number { (number) } span.name { (printable(&report.executor)) } }
                        }
                    }
                }
                main { @for (id, row) in &rows { (requirement(id, row, reports)) } }
                script { (PreEscaped(include_str!("html/page.js"))) }
            }
        }
    };
    page.into_string() + "\n"
}

fn card(number: usize, report: &Report) -> Markup {
    let label = Verdict::of(report).label;
    html! {
        section.card {
            h2 { span.number { (number) } (printable(&report.executor)) }
            p.verdict.(label.word()) { (label) }
            p.quiet { (summary::subject(report)) ". " (summary::tally(report)) "." }
            @for line in report.trials.iter().filter_map(summary::second_try).chain(summary::stale_known_failures(report)) {
                p.advisory { (printable(&line)) }
            }
        }
    }
}

fn requirement(id: &str, row: &Row, reports: &[Report]) -> Markup {
    let statement: Option<&Statement> = reports
        .iter()
        .find_map(|report| report.requirements.get(id));
    let trials = || row.iter().flatten();
    let cases: BTreeMap<&str, &str> = trials()
        .map(|trial| (trial.name.as_str(), trial.proves.as_str()))
        .collect();
    html! {
        details.requirement.failing[trials().any(|trial| trial.status == Status::Failed)] {
            summary.line {
                span {
                    code { (printable(id)) }
                    @if let Some(statement) = statement {
                        " " span.quiet { (printable(&statement.source())) @if let Some(harm) = statement.harm { " · harm: " (harm.word()) } }
                        span.statement { (printable(&statement.text)) @if let Some(note) = &statement.prose_note { " " (printable(note)) } }
                    }
                }
                @for (trials, report) in row.iter().zip(reports) { (score(trials, report)) }
            }
            // A stored report may hold any text, and only a web address is safe to follow.
            @for link in statement.iter().flat_map(|it| &it.links).filter(|link| link.starts_with("https://")) {
                p { a href=(printable(link)) { (printable(link)) } }
            }
            ul { @for (name, proves) in cases { li { code { (printable(name)) } " " span.quiet { (printable(proves)) } } } }
            @for (trials, report) in row.iter().zip(reports) {
                @for trial in trials.iter().filter(|trial| trial.status.is_failure()) {
                    section.failure {
                        h3 {
                            (printable(&report.executor)) ": " code { (printable(&trial.name)) }
                            @if let Some(excuse) = report.standing(trial).excuse() { " (" (excuse) ")" }
                            @if let Some(extent) = trial.extent() { ", " (printable(&extent)) }
                        }
                        @match &trial.failure {
                            Some(failure) => (evidence(failure)),
                            None => p { (printable(&trial.headline())) },
                        }
                    }
                }
            }
        }
    }
}

fn score(trials: &[&TrialReport], report: &Report) -> Markup {
    let count = |status| trials.iter().filter(|trial| trial.status == status).count();
    let (passed, failed) = (count(Status::Passed), count(Status::Failed));
    let (class, text) = match (passed, failed, count(Status::Blocked)) {
        (0, 0, 0) => ("none", "–".to_owned()),
        (0, 0, _) => ("none", "blocked".to_owned()),
        (_, 0, 0) => ("passed", format!("✓ {passed}/{passed}")),
        (_, _, blocked) => {
            let counts = trials
                .iter()
                .any(|trial| trial.status == Status::Failed && report.binds(trial));
            let (class, mark) = if counts {
                ("failed", '✗')
            } else {
                ("advisory", '!')
            };
            (
                class,
                format!("{mark} {passed}/{}", passed + failed + blocked),
            )
        }
    };
    html! { span.cell.score.(class) title=(printable(&report.executor)) { (text) } }
}

fn evidence(failure: &Failure) -> Markup {
    html! {
        @for given in &failure.inputs { h4 { (printable(&given.name)) } pre { (printable(&given.text)) } }
        ul.mismatches { @for mismatch in &failure.mismatches { li { (printable(&mismatch.to_string())) } } }
        @if !failure.diff.is_empty() {
            h4 { "Diff (−expected +actual)" }
            pre { @for line in failure.diff.lines() { span.removed[line.starts_with('-')].added[line.starts_with('+')] { (printable(line)) "\n" } } }
        }
        @for (title, text) in [
            ("The executor says", &failure.remarks.join("\n")),
            ("stderr", &failure.stderr),
            ("Requests", &failure.requests.join("\n")),
            ("Hint", &failure.hint.clone().unwrap_or_default()),
            ("Repeat", &failure.rerun),
        ] {
            @if !text.is_empty() { h4 { (title) } pre { (printable(text)) } }
        }
    }
}

//! The cells of the HTML report, which show one executor's results for a set of trials, and the
//! legend for their symbols.

use std::collections::BTreeSet;

use lace_text::printable;
use maud::{Markup, html};

use super::tree::TrialRow;
use crate::digest;
use crate::verdict::{Report, Status, TrialReport};

/// The worst comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Mark {
    Failed,
    Blocked,
    Advisory,
    Passed,
    Skipped,
}

impl Mark {
    const ALL: [Self; 5] = [
        Self::Passed,
        Self::Failed,
        Self::Advisory,
        Self::Blocked,
        Self::Skipped,
    ];

    fn of(row: &TrialRow, column: usize, report: &Report) -> Self {
        match row.outcomes[column] {
            Some(trial) => Self::of_trial(trial, report),
            // A report lists only the checks that were broken.
            None if row.sample.is_check() => Self::Passed,
            None => Self::Skipped,
        }
    }

    pub(super) fn of_trial(trial: &TrialReport, report: &Report) -> Self {
        match trial.status {
            Status::Passed => Self::Passed,
            Status::Failed if report.is_required(trial) => Self::Failed,
            Status::Failed => Self::Advisory,
            Status::Blocked => Self::Blocked,
            Status::Skipped | Status::NotRun => Self::Skipped,
        }
    }

    /// Its sign, its word (which is also its CSS class) and its meaning.
    pub(super) fn facts(self) -> (char, &'static str, &'static str) {
        match self {
            Self::Passed => ('✓', "passed", "no trial failed"),
            Self::Failed => ('✗', "failed", "a required rule is broken"),
            Self::Advisory => ('△', "advisory", "only recommended behaviour is missing"),
            Self::Blocked => (
                '⊘',
                "blocked",
                "not run, because a trial that it needs failed",
            ),
            Self::Skipped => ('–', "skipped", "does not apply to this executor"),
        }
    }
}

pub(super) fn legend() -> Markup {
    html! {
        ul.legend aria-label="Legend" {
            @for (sign, word, meaning) in Mark::ALL.map(Mark::facts) {
                li { b.(word) { (sign) " " (word) } ": " (meaning) }
            }
            li { b.differs { "≠" } ": the executors differ" }
        }
    }
}

/// Equal for two executors whose trials all came out the same way.
fn signature(rows: &[TrialRow], column: usize, report: &Report) -> u64 {
    let marks: Vec<_> = rows
        .iter()
        .map(|row| Mark::of(row, column, report) as u8)
        .collect();
    digest::hash(marks)
}

pub(super) fn difference_mark(rows: &[TrialRow], reports: &[Report]) -> Markup {
    let signatures = reports
        .iter()
        .enumerate()
        .map(|(column, it)| signature(rows, column, it));
    html! { @if BTreeSet::from_iter(signatures).len() > 1 { " " b.differs title="The executors differ" { "≠" } } }
}

pub(super) fn all(rows: &[TrialRow], reports: &[Report]) -> Markup {
    html! { @for (column, report) in reports.iter().enumerate() { (cell(rows, column, report)) } }
}

fn cell(rows: &[TrialRow], column: usize, report: &Report) -> Markup {
    let marks: Vec<_> = rows
        .iter()
        .map(|row| Mark::of(row, column, report))
        .collect();
    let count = |mark| marks.iter().filter(|it| **it == mark).count();
    let worst = marks.iter().min().copied().unwrap_or(Mark::Skipped);
    let (sign, word, _) = worst.facts();
    let (passed, skipped) = (count(Mark::Passed), count(Mark::Skipped));
    let tried = marks.len() - skipped;
    let detail = match worst {
        Mark::Skipped => reasons(rows, column),
        _ if marks.len() == 1 => String::new(),
        Mark::Passed if skipped == 0 => String::new(),
        Mark::Passed => format!("{skipped} skipped"),
        _ => format!("{passed} of {tried} passed"),
    };
    html! {
        span.cell.score.(word) data-result=(format!("{:x}", signature(rows, column, report) as u32))
            title=[(skipped > 0).then(|| format!("Skipped: {}", reasons(rows, column)))] {
            span.number { (column + 1) }
            b.mark { (sign) " " @if marks.len() > 1 { (count(worst)) " " } (word) }
            @if !detail.is_empty() { small { (detail) } }
            @if passed < tried && tried > 1 { meter max=(tried) value=(passed) aria-hidden="true" {} }
        }
    }
}

/// Why trials were skipped.
fn reasons(rows: &[TrialRow], column: usize) -> String {
    let reason = |row: &TrialRow| match row.outcomes[column] {
        Some(trial) => {
            matches!(trial.status, Status::Skipped | Status::NotRun).then(|| trial.headline())
        }
        None => Some("not selected".to_owned()),
    };
    let reasons = BTreeSet::from_iter(rows.iter().filter_map(reason));
    printable(&Vec::from_iter(reasons).join("; ")).to_string()
}

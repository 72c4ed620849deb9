//! The report for a person at a terminal. It is always styled; the stream strips what it cannot show.

use std::collections::{BTreeMap, HashMap};

use anstyle::{AnsiColor, Style};
use lace_text::printable;

use crate::phrase::{counted, one_line};
use crate::trial::Subject;
use crate::verdict::{Failure, Label, Report, Statement, Status, TrialReport};

const BOLD: Style = Style::new().bold();
const DIM: Style = Style::new().dimmed();
const RED: Style = AnsiColor::Red.on_default();
const GREEN: Style = AnsiColor::Green.on_default();
const YELLOW: Style = AnsiColor::Yellow.on_default();

fn paint(style: Style, text: &str) -> String {
    format!("{style}{}{style:#}", printable(text))
}

pub(crate) fn render(report: &Report) -> String {
    let mut lines = vec![paint(
        BOLD,
        &one_line(&format!(
            "{}, against {} {}",
            report.executor, report.suite, report.spec
        )),
    )];
    let mut breakdowns = HashMap::new();
    let mut repeats = BTreeMap::<&str, usize>::new();
    for trial in report
        .with_status(Status::Failed)
        .filter(|trial| !trial.known)
    {
        // An executor that breaks down the same way again and again is one finding.
        let breakdown = trial.failure.as_ref().filter(|it| {
            it.mismatches
                .first()
                .is_some_and(|it| it.subject == Subject::Process)
        });
        let first = breakdown.map_or(&trial.name, |it| {
            *breakdowns
                .entry((&it.mismatches[0], &it.stderr))
                .or_insert(&trial.name)
        });
        if *first != trial.name {
            *repeats.entry(first).or_default() += 1;
            continue;
        }
        let mark = if report.counts(trial) {
            paint(RED.bold(), "FAIL")
        } else {
            paint(YELLOW.bold(), "ADVISORY")
        };
        lines.push(format!(
            "\n{mark} {}\n{}",
            paint(BOLD, &trial.name),
            details(trial, &report.requirements)
        ));
    }
    lines.extend(repeats.iter().map(|(first, count)| {
        format!(
            "\n{} broke down just as {first} did.",
            counted(*count, "more trial")
        )
    }));
    lines.extend(causes(report));
    lines.extend(notes(report));
    lines.extend(
        report
            .stale_known_failures()
            .iter()
            .map(|line| format!("{} {}", paint(RED.bold(), "STALE"), one_line(line))),
    );

    let label = report.label();
    let style = match label {
        Label::Compliant | Label::Partial(_) => GREEN,
        Label::NonCompliant => RED,
        Label::Incomplete(_) => YELLOW,
    };
    lines.push(format!(
        "\n{}\nconformance: {}\n",
        report.tally(),
        paint(style.bold(), &label.to_string())
    ));
    lines.join("\n")
}

fn causes(report: &Report) -> Vec<String> {
    let mut lines = Vec::new();
    for (cause, trials) in report.failures_by_cause() {
        lines.push(format!("  {}", statement_line(cause, &report.requirements)));
        for trial in trials {
            let excuse = trial
                .excuse(report.selection.strict)
                .map(|excuse| format!(" ({excuse})"))
                .unwrap_or_default();
            lines.push(format!(
                "      {}",
                paint(DIM, &format!("{}{excuse}", trial.name))
            ));
        }
    }
    if !lines.is_empty() {
        lines.insert(0, format!("\n{}", paint(BOLD, "Failures by requirement")));
    }
    lines
}

fn notes(report: &Report) -> Vec<String> {
    let mut counts = BTreeMap::<&str, usize>::new();
    for note in report
        .trials
        .iter()
        .filter_map(|trial| trial.note.as_deref())
    {
        *counts.entry(note).or_default() += 1;
    }
    let lines = counts
        .iter()
        .map(|(note, count)| format!("{}: {}", counted(*count, "trial"), one_line(note)));
    (!counts.is_empty())
        .then(String::new)
        .into_iter()
        .chain(lines)
        .collect()
}

fn statement_line(id: &str, statements: &BTreeMap<String, Statement>) -> String {
    let statement = statements
        .get(id)
        .map(|it| format!(" ({}) {}", it.section, it.text))
        .unwrap_or_default();
    format!("{}{}", paint(BOLD, &one_line(id)), one_line(&statement))
}

/// All that is known of one failure, indented.
pub(crate) fn details(trial: &TrialReport, statements: &BTreeMap<String, Statement>) -> String {
    let mut lines = Vec::new();
    if !trial.proves.is_empty() {
        lines.push(format!(
            "{} {}",
            paint(DIM, "proves:"),
            one_line(&trial.proves)
        ));
    }
    lines.extend(trial.requirements.iter().map(|id| {
        format!(
            "{} {}",
            paint(DIM, "breaks:"),
            statement_line(id, statements)
        )
    }));
    lines.extend(trial.failure.iter().flat_map(evidence));
    lines
        .iter()
        .map(|line| format!("  {line}"))
        .collect::<Vec<_>>()
        .join("\n")
}

pub(crate) fn plain_details(
    trial: &TrialReport,
    statements: &BTreeMap<String, Statement>,
) -> String {
    anstream::adapter::strip_str(&details(trial, statements)).to_string()
}

fn evidence(failure: &Failure) -> Vec<String> {
    let mut lines: Vec<_> = failure
        .mismatches
        .iter()
        .map(|it| paint(RED, &one_line(&it.to_string())))
        .collect();
    let mut section = |title: &str, text: &str| {
        if !text.is_empty() {
            lines.push(paint(DIM, title));
            // The bar keeps an executor's line from passing for one of ours, or for a CI command.
            lines.extend(
                text.lines()
                    .map(|line| format!("{} {line}", paint(DIM, "|"))),
            );
        }
    };
    section("diff (-expected +actual):", &coloured_diff(&failure.diff));
    section("stderr:", &printable(&failure.stderr));
    section("requests:", &printable(&failure.requests.join("\n")));
    lines.push(format!(
        "{} {}",
        paint(DIM, "repeat:"),
        one_line(&failure.rerun)
    ));
    lines
}

pub(crate) fn coloured_diff(diff: &str) -> String {
    let colour = |line: &str| match line.chars().next() {
        Some('-') => paint(RED, line),
        Some('+') => paint(GREEN, line),
        Some('@') => paint(DIM, line),
        _ => printable(line).into_owned(),
    };
    diff.lines().map(colour).collect::<Vec<_>>().join("\n")
}

//! The text report, for reading in a terminal.

mod digest;
mod everything;

use std::collections::BTreeMap;

use super::evidence;
pub(crate) use super::style::plain;
use super::style::{BOLD, DIM, GREEN, RED, YELLOW, paint};
use super::summary;
use crate::phrase::{counted, one_line};
use crate::session::StatusChanges;
use crate::verdict::{INTERRUPTED, Impact, Label, Report, Status, TrialReport, Verdict};

/// A run of no more trials than this shows everything.
pub(crate) const FEW_TRIALS: usize = 20;
const MORE: &str = "More: --filter NAME or --verbose shows failures in full, `show NAME` \
                    describes a case, --last-failed reruns the failures.";
const STALE_REMEDY: &str = "If you fixed it, update the list with --write-known-failures FILE. If \
                            it passes only sometimes, add `flaky` to its line.";
const MAX_NAMED_CHANGES: usize = 3;

#[derive(Default)]
pub(crate) struct Options {
    /// Whether every failure is shown in full.
    pub(crate) verbose: bool,
    pub(crate) changes: StatusChanges,
}

pub(crate) fn render(report: &Report, options: &Options) -> String {
    let mut lines = vec![paint(
        BOLD,
        &format!(
            "{}, against {}",
            one_line(&report.executor),
            summary::subject(report)
        ),
    )];
    let ending = ending(report, &options.changes);
    match options.verbose || report.own_trials().count() <= FEW_TRIALS {
        true => lines.extend(everything::render(report)),
        false => lines.extend(digest::render(report, ending.len(), MORE)),
    }
    if options.verbose {
        let known = report.with_status(Status::Failed).filter(|it| it.known);
        lines.extend(known.flat_map(|trial| entry(report, trial)));
    }
    lines.extend(ending);
    lines.join("\n") + "\n"
}

/// The report's middle part, for `cargo test`. `more` says how to see the rest.
pub(crate) fn by_cause(report: &Report, more: &str) -> String {
    let lines = digest::render(report, 0, more);
    lines.into_iter().map(|line| line + "\n").collect()
}

/// Some of the failed trials, for `cargo test`.
pub(crate) fn in_full(report: &Report, is_wanted: impl Fn(&TrialReport) -> bool) -> String {
    let failed = report
        .with_status(Status::Failed)
        .filter(|it| is_wanted(it));
    let lines = failed.flat_map(|trial| entry(report, trial));
    lines.map(|line| line + "\n").collect()
}

fn entry(report: &Report, trial: &TrialReport) -> Vec<String> {
    let mark = match report.impact(trial) {
        Impact::Known => paint(YELLOW.bold(), "KNOWN"),
        _ => mark(report.is_required(trial)),
    };
    let heading = vec![
        String::new(),
        format!("{mark} {}", paint(BOLD, &trial.name)),
    ];
    [heading, evidence::in_full(trial, &report.requirements)].concat()
}

fn ending(report: &Report, changes: &StatusChanges) -> Vec<String> {
    let mut lines = Vec::new();
    if report.stopped.as_deref() == Some(INTERRUPTED) {
        for trial in report.trials.iter().filter(|trial| trial.was_running()) {
            lines.extend([
                String::new(),
                format!(
                    "{} {}",
                    paint(YELLOW.bold(), "WAS RUNNING"),
                    paint(BOLD, &trial.name)
                ),
            ]);
            lines.extend(evidence::in_brief(trial, &BTreeMap::new()));
        }
    }
    for blocker in report
        .trials
        .iter()
        .flat_map(|it| &it.blocker)
        .filter(|it| !it.known)
    {
        let why = paint(DIM, "[not selected, but the blocked trials need it]");
        let heading = format!(
            "{} {} {why}",
            mark(report.is_required(blocker)),
            paint(BOLD, &blocker.name)
        );
        lines.extend([String::new(), heading]);
        lines.extend(evidence::in_brief(blocker, &report.requirements));
    }
    let marked = |style, mark, line: String| format!("{} {}", paint(style, mark), one_line(&line));
    let mut remarks = notes(report);
    remarks.extend(summary::omit_advice(report));
    remarks.extend(
        report
            .trials
            .iter()
            .filter_map(summary::second_try)
            .map(|it| marked(YELLOW.bold(), "RETRIED", it)),
    );
    remarks.extend(
        summary::stale_known_failures(report)
            .into_iter()
            .map(|it| marked(RED.bold(), "STALE", it)),
    );
    if report
        .trials
        .iter()
        .any(|it| report.impact(it) == Impact::Stale)
    {
        remarks.push(STALE_REMEDY.to_owned());
    }
    remarks.extend(since_last_run(changes));
    let label = Verdict::of(report).label;
    if matches!(label, Label::Partial(_)) && report.selection.among.is_some() {
        remarks.push("For a full verdict, run once without --last-failed or --warm.".to_owned());
    }
    if !remarks.is_empty() {
        lines.push(String::new());
        lines.extend(remarks);
    }
    let style = match label {
        Label::Compliant | Label::Partial(_) => GREEN,
        Label::NonCompliant => RED,
        Label::Incomplete(_) => YELLOW,
    };
    lines.extend([
        String::new(),
        summary::tally(report),
        format!("conformance: {}", paint(style.bold(), &label.to_string())),
    ]);
    lines
}

/// Why trials were skipped or blocked.
fn notes(report: &Report) -> Vec<String> {
    let mut counts = BTreeMap::<_, usize>::new();
    for trial in report
        .trials
        .iter()
        .filter(|it| !it.status.has_run() && it.reading.is_none())
    {
        let verb = if trial.status == Status::Skipped {
            " skipped"
        } else {
            ""
        };
        if let Some(note) = &trial.note {
            *counts.entry((verb, note)).or_default() += 1;
        }
    }
    let line = |((verb, note), count): ((&str, &String), usize)| {
        format!("{}{verb}: {}", counted(count, "trial"), one_line(note))
    };
    counts.into_iter().map(line).collect()
}

fn since_last_run(changes: &StatusChanges) -> Option<String> {
    let StatusChanges {
        newly_passing,
        newly_failing,
    } = changes;
    let part = |names: &[String], verb: &str| match names.len() {
        0 => format!("0 newly {verb}"),
        count @ ..=MAX_NAMED_CHANGES => format!("{count} newly {verb} ({})", names.join(", ")),
        count => format!(
            "{count} newly {verb} ({}, …)",
            names[..MAX_NAMED_CHANGES].join(", ")
        ),
    };
    (!newly_passing.is_empty() || !newly_failing.is_empty()).then(|| {
        one_line(&format!(
            "Since the last run: {}, {}.",
            part(newly_passing, "pass"),
            part(newly_failing, "fail")
        ))
    })
}

fn mark(is_required: bool) -> String {
    match is_required {
        true => paint(RED.bold(), "FAIL"),
        false => paint(YELLOW.bold(), "ADVISORY"),
    }
}

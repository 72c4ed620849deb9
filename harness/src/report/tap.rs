//! The TAP version 13 report: one line for each trial, with the details of a failure as comments.

use super::{evidence, summary};
use crate::phrase::one_line;
use crate::verdict::{Impact, Report, Status, TrialReport, Verdict};

pub(crate) fn render(report: &Report) -> String {
    let comment = |text: &str| format!("# {}", one_line(text));
    let mut lines = vec![
        "TAP version 13".to_owned(),
        format!("1..{}", report.trials.len()),
    ];
    for (number, trial) in (1..).zip(&report.trials) {
        let impact = report.impact(trial);
        let (word, directive) = result(trial, impact);
        lines.push(one_line(&format!(
            "{word} {number} - {}{directive}",
            trial.name
        )));
        lines.extend(summary::second_try(trial).as_deref().map(comment));
        if trial.failure.is_some() || trial.first_try.is_some() {
            lines.extend(
                evidence::in_plain_text(trial, &report.requirements)
                    .lines()
                    .map(comment),
            );
        } else if impact.fails_run() {
            lines.push(comment(&format!("  {}", trial.headline())));
        }
    }
    let verdict = Verdict::of(report);
    lines.extend(
        verdict
            .problems
            .iter()
            .map(|it| format!("Bail out! {}", one_line(&it.reason))),
    );
    lines.push(comment(&format!(
        "{}, against {}",
        report.executor,
        summary::subject(report)
    )));
    lines.push(comment(&summary::tally(report)));
    lines.push(format!("# conformance: {}\n", verdict.label));
    lines.join("\n")
}

/// A consumer fails the run on `not ok` without a directive, and on nothing else.
fn result(trial: &TrialReport, impact: Impact) -> (&'static str, String) {
    match (impact, impact.exemption()) {
        (Impact::Passed, _) => ("ok", String::new()),
        (Impact::Failed | Impact::Stale, _) => ("not ok", String::new()),
        (_, Some(exemption)) if trial.status == Status::Failed => {
            ("not ok", format!(" # TODO {exemption}"))
        }
        _ => ("ok", format!(" # SKIP {}", trial.headline())),
    }
}

//! TAP version 13: one line a trial, and a failure's details as comments.

use super::text::plain_details;
use crate::phrase::one_line;
use crate::verdict::{Report, Status};

pub(crate) fn render(report: &Report) -> String {
    let mut lines = vec![
        "TAP version 13".to_owned(),
        format!("1..{}", report.trials.len()),
    ];
    for (number, trial) in (1..).zip(&report.trials) {
        let (verdict, directive) = match (trial.status, trial.excuse(report.selection.strict)) {
            (Status::Passed, _) if trial.known => ("ok", format!(" # TODO {}", trial.headline())),
            (Status::Passed, _) => ("ok", String::new()),
            (Status::Failed, Some(excuse)) => ("not ok", format!(" # TODO {excuse}")),
            (Status::Failed, None) => ("not ok", String::new()),
            (Status::Blocked | Status::Skipped | Status::NotRun, _) => {
                ("ok", format!(" # SKIP {}", trial.headline()))
            }
        };
        lines.push(one_line(&format!(
            "{verdict} {number} - {}{directive}",
            trial.name
        )));
        if trial.status == Status::Failed {
            lines.extend(
                plain_details(trial, &report.requirements)
                    .lines()
                    .map(|line| format!("# {line}")),
            );
        }
    }
    if let Some(reason) = &report.stopped {
        lines.push(format!("Bail out! {}", one_line(reason)));
    }
    lines.extend(
        report
            .stale_known_failures()
            .iter()
            .map(|line| format!("# {}", one_line(line))),
    );
    lines.push(format!(
        "# {}\n# conformance: {}\n",
        report.tally(),
        report.label()
    ));
    lines.join("\n")
}

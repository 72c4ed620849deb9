//! A report to work from: the score by area, and one entry a cause, worst first.

use std::collections::BTreeMap;

use super::mark;
use crate::phrase::{counted, one_line};
use crate::report::causes::{self, Cause};
use crate::report::evidence;
use crate::report::style::{BOLD, DIM, GREEN, RED, paint};
use crate::verdict::{Report, Status};

/// Past this, the less harmful causes get a line each.
const MAX_LINES: usize = 290;
/// So many causes are shown with their case, however long that makes the report.
const MIN_IN_FULL: usize = 5;
const MAX_NAMED_OTHERS: usize = 4;
const AREAS_IN_A_ROW: usize = 4;
const MAX_HEADLINE_CHARS: usize = 120;

/// `other_lines` is the length of the rest of the report.
pub(super) fn render(report: &Report, other_lines: usize) -> Vec<String> {
    let causes = causes::of(report, |trial| !trial.known);
    if causes.is_empty() {
        return Vec::new();
    }
    let mut lines = scores(report);
    let mut spare = MAX_LINES.saturating_sub(other_lines + lines.len() + causes.len());
    let mut rest = &causes[..];
    while let Some(cause) = rest.first().filter(|cause| cause.binds) {
        let mut evidence = evidence::in_brief(cause.example(), &report.requirements);
        evidence.extend(others(cause));
        if evidence.len() >= spare && causes.len() - rest.len() >= MIN_IN_FULL {
            break;
        }
        spare = spare.saturating_sub(evidence.len() + 1);
        lines.extend([String::new(), heading(cause)]);
        lines.extend(evidence);
        rest = &rest[1..];
    }
    lines.push(String::new());
    lines.extend(
        rest.iter()
            .map(|cause| format!("{} {}", heading(cause), headline(cause))),
    );
    lines.push(paint(
        DIM,
        "More: --filter NAME or --verbose for failures in full; `show NAME` for a case; --last-failed to run these again.",
    ));
    lines
}

fn heading(cause: &Cause) -> String {
    let (requirements, example) = (cause.requirements(), cause.example());
    let facts = [
        cause
            .harm
            .filter(|_| cause.binds)
            .map(|harm| format!("harm: {}", harm.word())),
        example.extent(),
        (cause.trials.len() > 1)
            .then(|| format!("and {}", counted(cause.trials.len() - 1, "more trial"))),
        (requirements.len() > 1).then(|| format!("under {} requirements", requirements.len())),
        (cause.blocks > 0).then(|| format!("blocks {}", cause.blocks)),
    ];
    let facts: Vec<_> = facts.into_iter().flatten().collect();
    let facts = if facts.is_empty() {
        String::new()
    } else {
        format!(" [{}]", facts.join("; "))
    };
    format!(
        "{} {}{}",
        mark(cause.binds),
        paint(BOLD, &example.name),
        paint(DIM, &facts)
    )
}

/// Their names often show what they have in common.
fn others(cause: &Cause) -> Option<String> {
    let names: Vec<_> = cause.trials[1..]
        .iter()
        .take(MAX_NAMED_OTHERS)
        .map(|it| it.name.as_str())
        .collect();
    let more = if cause.trials.len() - 1 > names.len() {
        ", …"
    } else {
        ""
    };
    (!names.is_empty()).then(|| paint(DIM, &format!("  also: {}{more}", names.join(", "))))
}

fn headline(cause: &Cause) -> String {
    let line = one_line(&cause.example().headline());
    match line.char_indices().nth(MAX_HEADLINE_CHARS) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line,
    }
}

/// Of the trials that bind the executor, how many passed.
fn scores(report: &Report) -> Vec<String> {
    let mut areas = BTreeMap::<String, (usize, usize)>::new();
    let tried = report
        .own_trials()
        .filter(|it| it.status.has_run() || it.status == Status::Blocked);
    for trial in tried.filter(|it| report.binds(it) || it.advice_only) {
        let area = trial
            .name
            .split_once('/')
            .map_or("(no area)", |(area, _)| area);
        let (passed, all) = areas.entry(one_line(area)).or_default();
        *passed += usize::from(!(trial.status.is_failure() && report.binds(trial)));
        *all += 1;
    }
    let width = areas
        .keys()
        .map(|area| area.chars().count())
        .max()
        .unwrap_or(0);
    let cell = |(area, (passed, all)): (&String, &(usize, usize))| {
        format!(
            "  {area:width$} {}",
            paint(
                if passed == all { GREEN } else { RED },
                &format!("{:>7}", format!("{passed}/{all}"))
            )
        )
    };
    let cells: Vec<_> = areas.iter().map(cell).collect();
    let title = if report.selection.strict {
        "Trials passed, by area"
    } else {
        "Must trials passed, by area"
    };
    [String::new(), paint(BOLD, title)]
        .into_iter()
        .chain(cells.chunks(AREAS_IN_A_ROW).map(|row| row.join(" ")))
        .collect()
}

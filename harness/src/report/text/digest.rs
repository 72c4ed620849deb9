//! The default text report. It shows progress, what to implement next, and one entry for each cause
//! of failure.

use std::collections::HashSet;

use super::mark;
use crate::phrase::{counted, one_line};
use crate::report::causes::{self, Cause};
use crate::report::evidence;
use crate::report::progress::{self, NextStep, Score};
use crate::report::style::{BOLD, DIM, GREEN, RED, paint};
use crate::suite::StageFinder;
use crate::verdict::{Report, TrialReport};

/// Past this, the less harmful causes get a line each.
const MAX_LINES: usize = 290;
/// So many causes are shown with their case, however long that makes the report.
const MIN_IN_FULL: usize = 5;
const MAX_NAMED_OTHERS: usize = 4;
const SCORES_IN_A_ROW: usize = 4;
const MAX_HEADLINE_CHARS: usize = 120;

/// `other_lines` is the length of the rest of the report.
pub(super) fn render(report: &Report, other_lines: usize, more: &str) -> Vec<String> {
    let mut causes = causes::of(report, |trial| !trial.known);
    if causes.is_empty() {
        return Vec::new();
    }
    let mut lines = scores(report);
    if let Some(step) = progress::next_step(report) {
        lines.extend(lead_with(&step, &mut causes, report));
    }
    let mut spare = MAX_LINES.saturating_sub(other_lines + lines.len() + causes.len());
    let mut rest = &causes[..];
    while let Some(cause) = rest.first().filter(|cause| cause.is_required) {
        let mut evidence = evidence::in_brief(&cause.example, &report.requirements);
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
    lines.push(paint(DIM, more));
    lines
}

/// Shows that step's cause, takes it from the list, and puts the rest in the order of the stages.
fn lead_with<'a>(step: &NextStep<'a>, causes: &mut Vec<Cause<'a>>, report: &Report) -> Vec<String> {
    let NextStep {
        number,
        stage,
        trial,
    } = step;
    let title = format!("Next: stage {number}, {}. {}", stage.name, stage.goal);
    let mut lines = vec![String::new(), paint(BOLD, &one_line(&title))];
    let has_trial = |cause: &Cause| cause.trials.iter().any(|it| it.name == trial.name);
    if let Some(index) = causes.iter().position(has_trial) {
        let mut cause = causes.remove(index);
        cause.example = (*trial).clone();
        lines.extend([String::new(), heading(&cause)]);
        lines.extend(evidence::as_task(trial, &report.requirements));
    }
    let finder = StageFinder::new(&report.stages);
    let stage_of = |cause: &Cause| finder.index_of(&cause.example.name);
    causes.sort_by_cached_key(|it| (!it.is_required, stage_of(it).unwrap_or(usize::MAX)));
    lines
}

fn heading(cause: &Cause) -> String {
    let (requirements, example) = (cause.requirement_count(), &cause.example);
    let facts = [
        cause
            .harm
            .filter(|_| cause.is_required)
            .map(|harm| format!("harm: {}", harm.word())),
        example.extent(),
        (cause.trials.len() > 1)
            .then(|| format!("and {}", counted(cause.trials.len() - 1, "more trial"))),
        (requirements > 1).then(|| format!("under {requirements} requirements")),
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
        mark(cause.is_required),
        paint(BOLD, &example.name),
        paint(DIM, &facts)
    )
}

/// Their names often show what they have in common. Each requirement gets a turn before any gets a
/// second, in case the group has more than one bug.
fn others(cause: &Cause) -> Option<String> {
    let mut seen = HashSet::new();
    let (firsts, rest): (Vec<&&TrialReport>, Vec<_>) =
        cause.trials.iter().partition(|it| seen.insert(it.cause()));
    let names: Vec<_> = (firsts.into_iter().chain(rest))
        .skip(1)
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
    let line = one_line(&cause.example.headline());
    match line.char_indices().nth(MAX_HEADLINE_CHARS) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line,
    }
}

fn scores(report: &Report) -> Vec<String> {
    let stages = (1..).zip(&report.stages).zip(progress::by_stage(report));
    let stages = stages
        .filter(|(_, score)| score.all > 0)
        .map(|((number, stage), score)| (format!("{number:2} {}", stage.name), score));
    let areas = progress::by_area(report).into_iter();
    let trials = match report.selection.strict {
        true => "Trials",
        false => "Must trials",
    };
    let mut lines = table(&format!("{trials} passed, by stage"), stages.collect());
    lines.extend(table(
        &format!("{trials} passed, by area"),
        areas
            .map(|(area, score)| (area.to_owned(), score))
            .collect(),
    ));
    lines
}

fn table(title: &str, scores: Vec<(String, Score)>) -> Vec<String> {
    let Some(width) = scores.iter().map(|(name, _)| name.chars().count()).max() else {
        return Vec::new();
    };
    let cell = |(name, score): &(String, Score)| {
        let colour = if score.is_complete() { GREEN } else { RED };
        let figures = format!("{}/{}", score.passed, score.all);
        format!(
            "  {:width$} {}",
            one_line(name),
            paint(colour, &format!("{figures:>7}"))
        )
    };
    let cells: Vec<_> = scores.iter().map(cell).collect();
    [String::new(), paint(BOLD, title)]
        .into_iter()
        .chain(cells.chunks(SCORES_IN_A_ROW).map(|row| row.join(" ")))
        .collect()
}

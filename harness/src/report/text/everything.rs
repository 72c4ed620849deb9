//! The verbose text report, which shows every failure in full.

use std::collections::{BTreeMap, HashMap};

use super::mark;
use crate::phrase::{counted, one_line};
use crate::report::style::{BOLD, DIM, paint};
use crate::report::{causes, evidence};
use crate::trial::Subject;
use crate::verdict::{Report, Status};

pub(super) fn render(report: &Report) -> Vec<String> {
    let mut lines = Vec::new();
    let mut breakdowns = HashMap::new();
    let mut repeats = BTreeMap::<&str, usize>::new();
    for trial in causes::of(report, |trial| !trial.known)
        .iter()
        .flat_map(|cause| cause.trials.clone())
    {
        // An executor that breaks down the same way again and again is one finding.
        let breakdown = trial.failure.iter().find_map(|it| {
            Some((
                it.mismatches
                    .first()
                    .filter(|it| it.subject == Subject::Process)?,
                &it.stderr,
            ))
        });
        let first = breakdown.map_or(&trial.name, |it| {
            *breakdowns.entry(it).or_insert(&trial.name)
        });
        if *first != trial.name {
            *repeats.entry(first).or_default() += 1;
            continue;
        }
        lines.extend([
            String::new(),
            format!(
                "{} {}",
                mark(report.is_required(trial)),
                paint(BOLD, &trial.name)
            ),
        ]);
        lines.extend(evidence::in_full(trial, &report.requirements));
    }
    for (first, count) in repeats {
        lines.push(format!(
            "\n{} failed in the same way as {first}.",
            counted(count, "more trial")
        ));
    }
    for trial in &report.trials {
        if let Some(reading) = &trial.reading {
            let taken = one_line(&format!("  reading: {}. {}", reading.name, reading.means));
            let heading = paint(BOLD, &format!("OPEN {}", trial.name));
            lines.extend([String::new(), heading, taken]);
            if trial.failure.is_some() {
                lines.extend(evidence::in_full(trial, &report.requirements));
            }
        }
    }
    lines.extend(by_requirement(report));
    lines
}

fn by_requirement(report: &Report) -> Vec<String> {
    let mut failed: Vec<_> = report.with_status(Status::Failed).collect();
    failed.sort_by_key(|trial| trial.cause());
    let mut lines = Vec::new();
    for trials in failed.chunk_by(|a, b| a.cause() == b.cause()) {
        lines.push(format!(
            "  {}",
            evidence::statement_line(trials[0].cause(), &report.requirements)
        ));
        for trial in trials {
            let exemption = report
                .impact(trial)
                .exemption()
                .map(|it| format!(" ({it})"))
                .unwrap_or_default();
            lines.push(format!(
                "      {}",
                paint(DIM, &format!("{}{exemption}", trial.name))
            ));
        }
    }
    if !lines.is_empty() {
        lines.insert(0, format!("\n{}", paint(BOLD, "Failures by requirement")));
    }
    lines
}

//! Groups a run's failures by their likely cause, and sorts the groups in the order in which to fix
//! them.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::suite::Harm;
use crate::verdict::{Report, Status, TrialReport};

pub(super) struct Cause<'a> {
    /// Never empty. The first is the example to show: the smallest trial of the most frequent
    /// requirement among the most serious ones.
    pub(super) trials: Vec<&'a TrialReport>,
    pub(super) harm: Option<Harm>,
    /// Whether it makes the executor non-compliant.
    pub(super) is_required: bool,
    /// How many trials it keeps from running.
    pub(super) blocks: usize,
}

impl<'a> Cause<'a> {
    pub(super) fn example(&self) -> &'a TrialReport {
        self.trials[0]
    }

    /// The requirements that its trials are filed under, the example's first.
    pub(super) fn requirements(&self) -> Vec<&'a str> {
        let first = self.example().cause();
        let others: BTreeSet<_> = self
            .trials
            .iter()
            .map(|it| it.cause())
            .filter(|id| *id != first)
            .collect();
        [first].into_iter().chain(others).collect()
    }

    /// How many trials show it.
    pub(super) fn extent(&self) -> usize {
        self.trials
            .iter()
            .map(|it| it.violations.as_ref().map_or(1, |it| it.count))
            .sum()
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Key<'a> {
    Symptom(&'a str),
    Requirement(&'a str),
}

/// Failures that share a symptom across requirements are one cause, and the rest go by requirement.
pub(super) fn of<'a>(
    report: &'a Report,
    is_wanted: impl Fn(&TrialReport) -> bool,
) -> Vec<Cause<'a>> {
    let failed: Vec<_> = report
        .with_status(Status::Failed)
        .filter(|it| is_wanted(it))
        .collect();
    let symptom = |trial: &'a TrialReport| trial.failure.as_ref()?.symptom.as_deref();
    let mut spread = HashMap::<_, BTreeSet<_>>::new();
    for trial in &failed {
        spread
            .entry((report.is_required(trial), symptom(trial)))
            .or_default()
            .insert(trial.cause());
    }
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for trial in failed {
        let is_required = report.is_required(trial);
        let shared = symptom(trial).filter(|&it| spread[&(is_required, Some(it))].len() > 1);
        groups
            .entry((
                is_required,
                shared.map_or(Key::Requirement(trial.cause()), Key::Symptom),
            ))
            .or_default()
            .push(trial);
    }
    let mut causes: Vec<_> = groups
        .into_iter()
        .map(|((is_required, _), trials)| cause(report, trials, is_required))
        .collect();
    causes.sort_by_key(|it| {
        (
            !it.is_required,
            rank(it.harm),
            Reverse(it.extent() + it.blocks),
            &it.example().name,
        )
    });
    causes
}

/// A requirement that does not state its `harm` is treated as the most serious kind.
fn rank(harm: Option<Harm>) -> Harm {
    harm.unwrap_or(Harm::Verdict)
}

fn cause<'a>(report: &'a Report, mut trials: Vec<&'a TrialReport>, is_required: bool) -> Cause<'a> {
    let harm = |trial: &TrialReport| report.requirements.get(trial.cause())?.harm;
    // Of several requirements, the one with most trials is the likeliest to name the fault.
    let mut counts = HashMap::<_, usize>::new();
    trials
        .iter()
        .for_each(|trial| *counts.entry(trial.cause()).or_default() += 1);
    trials.sort_by_key(|trial| {
        (
            rank(harm(trial)),
            Reverse(counts[trial.cause()]),
            trial.size(),
            &trial.name,
        )
    });
    let roots = report.trials.iter().filter_map(|it| it.blocked_by.as_ref());
    let blocks = roots
        .filter(|root| trials.iter().any(|it| it.name == **root))
        .count();
    Cause {
        harm: harm(trials[0]),
        is_required,
        blocks,
        trials,
    }
}

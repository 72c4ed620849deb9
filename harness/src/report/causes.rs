//! Groups a run's failures by their likely cause, and sorts the groups in the order in which to fix
//! them.

mod blame;
mod clues;
mod grouping;

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};

use crate::suite::Harm;
use crate::verdict::{Report, Status, TrialReport};
use clues::{Clues, Rules};

pub(super) struct Cause<'a> {
    /// Never empty. The first is the example.
    pub(super) trials: Vec<&'a TrialReport>,
    /// The smallest trial that shows the blamed requirement, with that one first in its list.
    pub(super) example: TrialReport,
    pub(super) harm: Option<Harm>,
    /// Whether it makes the executor non-compliant.
    pub(super) is_required: bool,
    /// How many trials it keeps from running.
    pub(super) blocks: usize,
}

impl Cause<'_> {
    /// How many requirements its trials are filed under.
    pub(super) fn requirement_count(&self) -> usize {
        BTreeSet::from_iter(self.trials.iter().map(|it| it.cause())).len()
    }

    /// How many trials show it.
    pub(super) fn extent(&self) -> usize {
        self.trials
            .iter()
            .map(|it| it.violations.as_ref().map_or(1, |it| it.count))
            .sum()
    }
}

pub(super) fn of<'a>(
    report: &'a Report,
    is_wanted: impl Fn(&TrialReport) -> bool,
) -> Vec<Cause<'a>> {
    let rules = Rules::of(report);
    let mut blocked = HashMap::<_, usize>::new();
    for root in report.trials.iter().flat_map(|it| &it.blocked_by) {
        *blocked.entry(root).or_default() += 1;
    }
    let mut causes = Vec::new();
    for is_required in [true, false] {
        let failed = report.with_status(Status::Failed);
        let failed = failed.filter(|it| is_wanted(it) && report.is_required(it) == is_required);
        let failed = failed.map(|trial| Clues::of(trial, &rules)).collect();
        for group in grouping::by_cause(failed, &rules) {
            let blamed = blame::requirement(&group, &rules);
            let mut trials: Vec<_> = group.iter().map(|it| it.trial).collect();
            trials.sort_by_key(|trial| {
                let position = trial.requirements.iter().position(|it| it == blamed);
                (
                    position.map_or(2, |it| it.min(1)),
                    trial.size(),
                    &trial.name,
                )
            });
            let harm_of = |id: &str| report.requirements.get(id)?.harm;
            let harms = trials.iter().map(|it| harm_of(it.cause()));
            causes.push(Cause {
                example: filed_under(blamed, trials[0]),
                harm: harms
                    .chain([harm_of(blamed)])
                    .min_by_key(|it| rank(*it))
                    .flatten(),
                blocks: trials.iter().filter_map(|it| blocked.get(&it.name)).sum(),
                is_required,
                trials,
            });
        }
    }
    causes.sort_by_key(|it| {
        (
            !it.is_required,
            rank(it.harm),
            Reverse(it.extent() + it.blocks),
            &it.trials[0].name,
        )
    });
    causes
}

/// A requirement that does not state its `harm` is treated as the most serious kind.
fn rank(harm: Option<Harm>) -> Harm {
    harm.unwrap_or(Harm::Verdict)
}

fn filed_under(requirement: &str, trial: &TrialReport) -> TrialReport {
    let mut trial = trial.clone();
    if trial.cause() != requirement {
        trial.requirements.retain(|it| it != requirement);
        trial.requirements.insert(0, requirement.to_owned());
    }
    trial
}

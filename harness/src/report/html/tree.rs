//! Sorts the trials of several reports into areas and requirements, with the failures first.

use std::collections::{BTreeMap, HashMap};

use crate::report::causes;
use crate::suite::Harm;
use crate::verdict::{Report, Status, TrialReport};

pub(super) struct Area<'a> {
    pub(super) name: &'a str,
    pub(super) requirements: Vec<Requirement<'a>>,
    pub(super) trials: Vec<TrialRow<'a>>,
}

/// A requirement, with the trials of one area that are mainly about it.
pub(super) struct Requirement<'a> {
    pub(super) id: &'a str,
    pub(super) trials: Vec<TrialRow<'a>>,
}

#[derive(Clone)]
pub(super) struct TrialRow<'a> {
    /// Its worst outcome, which decides the requirement that it is listed under.
    pub(super) sample: &'a TrialReport,
    /// One for each report.
    pub(super) outcomes: Vec<Option<&'a TrialReport>>,
    /// For each report, how many trials it blocks.
    pub(super) blocks: Vec<usize>,
    pub(super) rank: Rank,
}

/// The worst comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    /// With the severity of its requirement, and its position in the text report.
    Failed(Harm, usize, usize),
    Blocked,
    Advisory,
    Fine,
}

pub(super) fn areas(reports: &[Report]) -> Vec<Area<'_>> {
    let mut by_area = BTreeMap::<_, Vec<_>>::new();
    for row in trial_rows(reports) {
        by_area.entry(row.sample.top_area()).or_default().push(row);
    }
    let mut areas: Vec<_> = by_area
        .into_iter()
        .map(|(name, rows)| area(name, rows))
        .collect();
    areas.sort_by_key(|area| area.trials[0].rank);
    areas
}

/// The rows come worst first, and stay in that order.
fn area<'a>(name: &'a str, trials: Vec<TrialRow<'a>>) -> Area<'a> {
    let mut by_id = BTreeMap::<_, Vec<_>>::new();
    for row in &trials {
        by_id
            .entry(row.sample.cause())
            .or_default()
            .push(row.clone());
    }
    let mut requirements: Vec<_> = by_id
        .into_iter()
        .map(|(id, trials)| Requirement { id, trials })
        .collect();
    requirements.sort_by_key(|it| it.trials[0].rank);
    Area {
        name,
        requirements,
        trials,
    }
}

fn trial_rows(reports: &[Report]) -> Vec<TrialRow<'_>> {
    let mut rows = BTreeMap::<&str, TrialRow>::new();
    for (column, report) in reports.iter().enumerate() {
        let ranks = ranks(report);
        let unselected = report.trials.iter().filter_map(|it| it.blocker.as_deref());
        for trial in report
            .trials
            .iter()
            .chain(unselected)
            .filter(|it| it.reading.is_none())
        {
            let row = rows.entry(&trial.name).or_insert_with(|| TrialRow {
                sample: trial,
                outcomes: vec![None; reports.len()],
                blocks: vec![0; reports.len()],
                rank: Rank::Fine,
            });
            let rank = match (trial.status, ranks.get(trial.name.as_str())) {
                (_, Some(rank)) => *rank,
                (Status::Blocked | Status::Failed, _) => Rank::Blocked,
                _ => Rank::Fine,
            };
            row.outcomes[column] = Some(trial);
            if rank < row.rank {
                (row.rank, row.sample) = (rank, trial);
            }
        }
        for root in report
            .trials
            .iter()
            .filter_map(|it| it.blocked_by.as_deref())
        {
            if let Some(row) = rows.get_mut(root) {
                row.blocks[column] += 1;
            }
        }
    }
    let mut rows: Vec<_> = rows.into_values().collect();
    rows.sort_by_key(|row| row.rank);
    rows
}

fn ranks(report: &Report) -> HashMap<&str, Rank> {
    let mut ranks = HashMap::new();
    for (position, cause) in causes::of(report, |_| true).iter().enumerate() {
        for (index, trial) in cause.trials.iter().enumerate() {
            let rank = match cause.is_required {
                true => Rank::Failed(cause.harm.unwrap_or(Harm::Verdict), position, index),
                false => Rank::Advisory,
            };
            ranks.insert(trial.name.as_str(), rank);
        }
    }
    ranks
}

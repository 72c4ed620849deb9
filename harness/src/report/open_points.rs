//! Builds a table of how each executor interprets the points that the spec leaves open.

use std::collections::BTreeMap;

use crate::suite::GapHarm;
use crate::verdict::{Report, TakenReading};

pub(super) struct Row<'a> {
    pub(super) trial: &'a str,
    pub(super) harm: Option<GapHarm>,
    /// One for each report, or `None` where the trial did not run.
    pub(super) readings: Vec<Option<&'a TakenReading>>,
}

impl Row<'_> {
    pub(super) fn differs(&self) -> bool {
        let mut names = self.readings.iter().flatten().map(|it| &it.name);
        let first = names.next();
        names.any(|name| Some(name) != first)
    }
}

/// Those on which the executors differ come first, and then the most harmful.
pub(super) fn rows(reports: &[Report]) -> Vec<Row<'_>> {
    let mut by_trial = BTreeMap::new();
    for (column, report) in reports.iter().enumerate() {
        for trial in &report.trials {
            let Some(reading) = &trial.reading else {
                continue;
            };
            let row = by_trial.entry(&trial.name).or_insert_with(|| Row {
                trial: &trial.name,
                harm: report.gaps.get(&reading.gap).and_then(|it| it.harm),
                readings: vec![None; reports.len()],
            });
            row.readings[column] = Some(reading);
        }
    }
    let mut rows: Vec<_> = by_trial.into_values().collect();
    rows.sort_by_key(|row| (!row.differs(), row.harm.unwrap_or(GapHarm::Verdict)));
    rows
}

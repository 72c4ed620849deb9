//! What a change does to one executor at one version.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use serde::Serialize;

use crate::suite::Trial;
use crate::verdict::{Report, Status, TrialReport};

#[derive(Serialize)]
pub(super) struct Effect {
    pub(super) executor: String,
    pub(super) spec: String,
    pub(super) trials_run: usize,
    /// Each trial, and how it fails.
    pub(super) newly_fails: BTreeMap<String, String>,
    pub(super) newly_passes: Vec<String>,
    /// Each requirement with its text. A vector stands for the sections that it cites.
    pub(super) newly_breaks: BTreeMap<String, String>,
}

impl Effect {
    pub(super) fn of(before: &[TrialReport], after: &Report, trials: &[Arc<Trial>]) -> Self {
        let failed = before.iter().filter(|it| it.status.is_failure());
        let failed: HashSet<_> = failed.map(|it| &it.name).collect();
        let failing: Vec<_> = after
            .trials
            .iter()
            .filter(|it| it.status.is_failure() && !failed.contains(&it.name))
            .collect();
        let newly_fails: BTreeMap<_, _> = failing
            .iter()
            .map(|it| (it.name.clone(), it.headline()))
            .collect();
        // A blocked trial has not been shown to break anything of its own.
        let broken = failing.iter().filter(|it| it.status == Status::Failed);
        let vectors = trials
            .iter()
            .filter(|it| newly_fails.contains_key(&it.name));
        let with_text = |id: &String| {
            let statement = after.requirements.get(id);
            let text = statement.map(|it| format!("{}: {}", it.section, it.text));
            (id.clone(), text.unwrap_or_default())
        };
        let passing = after.with_status(Status::Passed).map(|it| &it.name);
        Self {
            executor: after.executor.clone(),
            spec: after.spec.clone(),
            trials_run: after.own_trials().filter(|it| it.status.has_run()).count(),
            newly_passes: passing.filter(|it| failed.contains(it)).cloned().collect(),
            newly_breaks: broken
                .flat_map(|it| &it.requirements)
                .chain(vectors.flat_map(|it| &it.case.citations))
                .map(with_text)
                .collect(),
            newly_fails,
        }
    }
}

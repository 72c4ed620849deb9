//! Stages, which are the suggested order in which to implement the parts of an executor.

use serde::{Deserialize, Serialize};
use wildmatch::WildMatch;

/// This is also a part of the stored JSON report.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Stage {
    pub(crate) name: String,
    /// What the executor can do once the stage passes.
    pub(crate) goal: String,
    /// Globs for the names of its trials.
    trials: Vec<String>,
    /// The trials to show first, simplest first. They belong to the stage too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) start: Vec<String>,
    /// Whether it comes before any other failure for as long as most of it fails.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) basic: bool,
}

/// Finds the stage of a trial.
pub(crate) struct StageFinder<'a> {
    stages: &'a [Stage],
    globs: Vec<(usize, WildMatch)>,
}

impl<'a> StageFinder<'a> {
    pub(crate) fn new(stages: &'a [Stage]) -> Self {
        let globs = stages.iter().enumerate().flat_map(|(index, stage)| {
            stage
                .trials
                .iter()
                .map(move |it| (index, WildMatch::new(it)))
        });
        Self {
            stages,
            globs: globs.collect(),
        }
    }

    /// The stage that starts with the trial, or else the first with a glob that matches it.
    pub(crate) fn index_of(&self, trial_name: &str) -> Option<usize> {
        let starts_with_it = |stage: &Stage| stage.start.iter().any(|it| it == trial_name);
        let by_glob = || self.globs.iter().find(|(_, it)| it.matches(trial_name));
        (self.stages.iter().position(starts_with_it)).or_else(|| Some(by_glob()?.0))
    }
}

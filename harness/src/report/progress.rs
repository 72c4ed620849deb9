//! Works out an executor's progress by area and by stage, and which failure its author should look
//! at first.

use std::collections::BTreeMap;

use crate::suite::{Stage, StageFinder};
use crate::verdict::{Report, Status, TrialReport};

/// Of the trials that count for the verdict, how many passed.
#[derive(Clone, Copy, Default)]
pub(super) struct Score {
    pub(super) passed: usize,
    pub(super) all: usize,
}

impl Score {
    fn add(&mut self, has_passed: bool) {
        self.passed += usize::from(has_passed);
        self.all += 1;
    }

    pub(super) fn is_complete(self) -> bool {
        self.passed == self.all
    }
}

/// Each trial that counts for the verdict, and whether it passed.
fn required(report: &Report) -> impl Iterator<Item = (&TrialReport, bool)> {
    let is_tried = |it: &&TrialReport| it.status.has_run() || it.status == Status::Blocked;
    let counted = report.own_trials().filter(is_tried);
    counted
        .filter(|it| report.is_required(it) || it.advice_only)
        .map(|it| (it, !(it.status.is_failure() && report.is_required(it))))
}

pub(super) fn by_area(report: &Report) -> BTreeMap<&str, Score> {
    let mut areas = BTreeMap::<_, Score>::new();
    for (trial, has_passed) in required(report) {
        areas.entry(trial.top_area()).or_default().add(has_passed);
    }
    areas
}

/// One score for each of the report's stages.
pub(super) fn by_stage(report: &Report) -> Vec<Score> {
    let finder = StageFinder::new(&report.stages);
    let mut scores = vec![Score::default(); report.stages.len()];
    for (trial, has_passed) in required(report) {
        if let Some(index) = finder.index_of(&trial.name) {
            scores[index].add(has_passed);
        }
    }
    scores
}

pub(super) struct NextStep<'a> {
    pub(super) number: usize,
    pub(super) stage: &'a Stage,
    pub(super) trial: &'a TrialReport,
}

/// The simplest failing trial of the first stage that mostly fails. Past the basic stages, that
/// applies only while nothing earlier fails, since a bug in finished work matters more.
pub(super) fn next_step(report: &Report) -> Option<NextStep<'_>> {
    let scores = by_stage(report);
    // An executor that refuses every script passes half of the trials of `parse`.
    let fails_at_start = |stage: &Stage| {
        let is_first = |it: &TrialReport| Some(&it.name) == stage.start.first();
        stage.basic && required(report).any(|(it, has_passed)| !has_passed && is_first(it))
    };
    let mut stages = report.stages.iter().zip(&scores);
    let index = stages.position(|(stage, it)| it.passed * 2 < it.all || fails_at_start(stage))?;
    let stage = &report.stages[index];
    if !stage.basic && !scores[..index].iter().all(|it| it.is_complete()) {
        return None;
    }
    let finder = StageFinder::new(&report.stages);
    let failed = required(report).filter(|(it, has_passed)| !has_passed && !it.known);
    let trial = failed
        .map(|(trial, _)| trial)
        .filter(|it| it.status == Status::Failed && finder.index_of(&it.name) == Some(index))
        .min_by_key(|trial| {
            let place = stage.start.iter().position(|it| *it == trial.name);
            (place.unwrap_or(usize::MAX), trial.size())
        })?;
    Some(NextStep {
        number: index + 1,
        stage,
        trial,
    })
}

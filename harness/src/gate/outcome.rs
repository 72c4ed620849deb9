//! The gate's answer, as data. This is also its JSON: a field may be added, and never changed.

use std::collections::BTreeSet;

use serde::Serialize;

use super::changes::Lists;
use super::documents::ChangedPassage;
use super::effect::Effect;
use super::finding::{Finding, Findings, Kind};
use super::reasons::{Reason, Reasons};
use crate::error::{At, Result};

const FORMAT_VERSION: u32 = 1;
const OR_GIVE_A_REASON: &str = "Where a change is a correction or only editorial, say so with a line \
    `Gate-Reason: NAME: WHY` in a commit's message or the pull request's body, or with `--reason`.";

#[derive(Serialize)]
pub(crate) struct Outcome {
    format_version: u32,
    pub(super) verdict: &'static str,
    pub(super) what_to_do: Vec<&'static str>,
    pub(super) objections: Vec<Finding>,
    pub(super) reasons: Vec<Reason>,
    pub(super) awaiting_the_reference: Vec<Finding>,
    /// The trials that no executor passes yet, and that a reason excuses.
    pub(super) awaiting_an_executor: Vec<String>,
    pub(super) executors: Vec<Effect>,
    pub(super) trials: Lists,
    pub(super) documents: Vec<ChangedPassage>,
    pub(super) notes: Vec<Finding>,
}

impl Outcome {
    pub(super) fn new(
        mut findings: Findings,
        reasons: Reasons,
        trials: Lists,
        executors: Vec<Effect>,
        documents: Vec<ChangedPassage>,
    ) -> Self {
        let reasons = reasons.excuse(&mut findings);
        findings.objections.sort_by_key(|it| it.kind);
        let kinds: BTreeSet<_> = findings.objections.iter().map(|it| it.kind).collect();
        let remedies = kinds.iter().filter_map(|kind| kind.remedy());
        let is_excusable = kinds.iter().any(|kind| kind.is_excusable());
        let excused = reasons.iter().flat_map(|it| &it.excuses);
        let unimplemented = excused.filter(|it| it.kind == Kind::NobodyPasses);
        Self {
            awaiting_an_executor: unimplemented.map(|it| it.subject.clone()).collect(),
            format_version: FORMAT_VERSION,
            verdict: if kinds.is_empty() { "passed" } else { "failed" },
            what_to_do: remedies
                .chain(is_excusable.then_some(OR_GIVE_A_REASON))
                .collect(),
            objections: findings.objections,
            reasons,
            awaiting_the_reference: findings.awaiting,
            executors,
            trials,
            documents,
            notes: findings.notes,
        }
    }

    pub(crate) fn has_passed(&self) -> bool {
        self.objections.is_empty()
    }

    pub(crate) fn json(&self) -> Result<String> {
        Ok(serde_json::to_string_pretty(self).at("--json")? + "\n")
    }
}

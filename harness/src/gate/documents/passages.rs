//! Checks the spec's text passage by passage. A change to what executors must do needs a trial that
//! tests it. Any other change is only listed.

mod binding;
mod relevance;
mod usage;

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::Serialize;

use super::citations::Index;
use super::edits::{self, Edit};
use super::evidence::Evidence;
use super::extensions::is_used_in;
use super::grammar::Grammars;
use super::pages::{Pages, Place};
use super::spec_files::SpecFiles;
use super::text::passage::Form;
use super::text::rewording::Spellings;
use super::text::word_diff::word_diff;
use crate::error::Result;
use crate::gate::finding::{Finding, Findings, Kind};
use crate::gate::sameness::has_same_inputs;
use crate::suite::Trial;
use binding::{Binding, Effect};
use relevance::Relevance;
use usage::{Keys, TrialWords, Usage};

/// One entry of the JSON's `documents`.
#[derive(Default, Serialize)]
pub(in crate::gate) struct ChangedPassage {
    pub(in crate::gate) name: String,
    pub(in crate::gate) file: String,
    pub(in crate::gate) line: usize,
    /// `new`, `changed` or `removed`.
    change: &'static str,
    /// Whether it changes what executors must do.
    pub(in crate::gate) binds: bool,
    /// What the gate makes of it, in words.
    pub(in crate::gate) judgement: String,
    /// A word diff.
    pub(in crate::gate) excerpt: String,
    /// The changed trials that show it.
    pub(in crate::gate) covered_by: Vec<String>,
    /// These three cite its section.
    pub(in crate::gate) requirements: Vec<String>,
    pub(in crate::gate) cases: Vec<String>,
    pub(in crate::gate) vectors: Vec<String>,
}

struct Judge<'a> {
    spec_files: &'a SpecFiles<'a>,
    evidence: &'a Evidence<'a>,
    grammars: &'a Grammars,
    binding: Binding<'a>,
    novel: Vec<(&'a Arc<Trial>, TrialWords)>,
    retired: Vec<(&'a Arc<Trial>, TrialWords)>,
}

pub(super) fn review(
    pages: &Pages,
    grammars: &Grammars,
    spec_files: &SpecFiles,
    evidence: &Evidence,
    findings: &mut Findings,
) -> Result<Vec<ChangedPassage>> {
    let edits = edits::find(&pages.passages);
    if edits.is_empty() && grammars.edits().next().is_none() {
        return Ok(Vec::new());
    }
    let index = Index::of(spec_files, evidence)?;
    let spellings = Spellings {
        sides: [0, 1].map(|side| pages.spellings(side)),
        versions: spec_files.versions.each_ref().map(ToString::to_string),
    };
    let mut keys = Keys::default();
    let usage = Usage::of(evidence.sides.base.trials(), &mut keys);
    let [novel, retired] = [&evidence.changes.novel, &evidence.changes.retired].map(|trials| {
        let tried = trials
            .iter()
            .filter(|it| !evidence.runs.untried.contains(&it.name));
        Vec::from_iter(tried.map(|trial| {
            let mut words = TrialWords::of(trial, &mut keys);
            index
                .requirement_texts(trial)
                .for_each(|it| keys.add(it, &mut words.described));
            (trial, words)
        }))
    });
    let binding = Binding {
        pages,
        spellings: &spellings,
        index: &index,
        usage: &usage,
    };
    let judge = Judge {
        spec_files,
        evidence,
        grammars,
        binding,
        novel,
        retired,
    };
    let all = edits.iter().chain(grammars.edits());
    let mut passages: Vec<_> = all
        .map(|edit| judge.judge(edit, &edits, findings))
        .collect();
    passages.sort_by_key(|it| (!it.binds, !it.covered_by.is_empty()));
    Ok(passages)
}

/// Such a page binds no executor, and only a reader can tell whether it is still true.
pub(super) fn list_explanations(pages: &Pages) -> Vec<ChangedPassage> {
    let judgement = "is not part of the spec, so check that it agrees with the spec";
    let listed = |edit| ChangedPassage::of(edit, judgement.to_owned());
    edits::find(&pages.passages).iter().map(listed).collect()
}

impl ChangedPassage {
    /// An entry for an edit that changes no rule.
    fn of(edit: &Edit, judgement: String) -> Self {
        let (place, passage) = (&edit.latest().place, &edit.latest().passage);
        let [old, new] =
            [&edit.old, &edit.new].map(|it| it.as_ref().map_or("", |it| &it.passage.text));
        let mut excerpt = word_diff(old, new);
        if edit.is_reordered {
            excerpt += " (moved within its numbered list)";
        }
        Self {
            name: place.name.clone(),
            file: place.file.clone(),
            line: passage.line,
            change: match (&edit.old, &edit.new) {
                (None, _) => "new",
                (_, None) => "removed",
                _ => "changed",
            },
            judgement,
            excerpt,
            ..Self::default()
        }
    }
}

impl Judge<'_> {
    fn judge(&self, edit: &Edit, all: &[Edit], findings: &mut Findings) -> ChangedPassage {
        let (place, passage) = (&edit.latest().place, &edit.latest().passage);
        let mut effect = self.binding.effect(edit);
        let is_production = passage.form == Form::Production;
        if is_production && let Some(why) = self.grammars.needs_no_trial(edit, all) {
            effect = Effect::None(why);
        }
        let (about, mut shown) = self.trials_for(edit, effect);
        let binds = !matches!(effect, Effect::None(_));
        let mut unshown = why_unshown(effect, &about);
        if is_production && binds {
            shown = self.grammars.trials_for(edit, shown, findings);
            unshown = self.grammars.why_unshown(edit).unwrap_or(unshown);
        }
        let judgement = match effect {
            Effect::None(why) => why.to_owned(),
            _ if shown.is_empty() => format!("{}, {unshown}", effect_in_words(effect)),
            _ => effect_in_words(effect).to_owned(),
        };
        let entry = ChangedPassage::of(edit, judgement);
        if !binds {
            return entry;
        }
        if shown.is_empty() {
            let finding = Finding::new(Kind::Uncovered, &place.name, &entry.judgement);
            findings.object(
                finding
                    .showing(&entry.excerpt)
                    .also_called(other_names(place, passage.line)),
            );
        }
        let citing = self.binding.index.citing(place);
        ChangedPassage {
            binds,
            covered_by: shown,
            requirements: citing.requirements,
            cases: citing.cases,
            vectors: citing.vectors,
            ..entry
        }
    }

    /// The changed trials that are about a passage, and those of them that show its change.
    fn trials_for(&self, edit: &Edit, effect: Effect) -> (Vec<String>, Vec<String>) {
        let (mut about, mut shown) = (Vec::new(), BTreeSet::new());
        if matches!(effect, Effect::None(_) | Effect::RelaxedRule) {
            return (about, Vec::new());
        }
        let (runs, place) = (self.evidence.runs, &edit.latest().place);
        // A vector cites the prose, and not the checklist that repeats it.
        let is_item = edit.latest().passage.form == Form::Item;
        let is_about = |trial: &Trial, words, is_new_behaviour| {
            let mut declared = self.spec_files.declared.extensions.iter();
            let is_active = place
                .extension
                .as_ref()
                .map(|name| declared.any(|it| is_used_in(name, trial, it)));
            let relevance = Relevance {
                pages: self.binding.pages,
                spellings: self.binding.spellings,
                usage: self.binding.usage,
                trial: words,
                cites: is_active
                    .unwrap_or_else(|| is_item || self.binding.index.cites(trial, place)),
                is_new_behaviour,
            };
            is_active != Some(false) && relevance.is_about(edit, effect)
        };
        for (trial, words) in &self.novel {
            let is_new_behaviour = runs.new_behaviour.contains(&trial.name);
            if is_about(trial, words, is_new_behaviour) {
                about.push(trial.name.clone());
                let is_unknown = !self.evidence.runner.has_reference();
                if is_new_behaviour
                    || is_unknown
                    || matches!(effect, Effect::NewRule | Effect::ExtendedRule)
                {
                    shown.insert(trial.name.clone());
                }
            }
        }
        // A trial that is only edited still tests its rule.
        let head = self.evidence.sides.head.trials();
        for (trial, words) in self
            .retired
            .iter()
            .filter(|_| effect == Effect::RemovedRule)
        {
            let goes_on = |it: &Arc<Trial>| {
                has_same_inputs(it, trial)
                    && it.case.until.is_none()
                    && !runs.new_behaviour.contains(&it.name)
            };
            if !head.iter().any(goes_on) && is_about(trial, words, true) {
                shown.insert(trial.name.clone());
            }
        }
        (about, shown.into_iter().collect())
    }
}

fn effect_in_words(effect: Effect) -> &'static str {
    match effect {
        Effect::None(why) => why,
        Effect::NewRule => "has a new rule",
        Effect::ExtendedRule => "adds to a rule",
        Effect::ChangedRule => "changes a rule",
        Effect::RelaxedRule => "makes a rule optional",
        Effect::RemovedRule => "loses a rule",
    }
}

fn why_unshown(effect: Effect, about: &[String]) -> &'static str {
    match (effect, about) {
        (Effect::RelaxedRule, _) => "which no trial can show",
        (_, []) => "and no changed trial uses what it is about",
        _ => "and the old behaviour passes every changed trial that is about it",
    }
}

/// What else a reason may call a passage.
fn other_names(place: &Place, line: usize) -> Vec<String> {
    let file_name = place.file.rsplit('/').next().unwrap_or_default();
    let mut names = vec![place.section.clone()];
    for file in [&place.file, file_name] {
        names.extend([file.to_owned(), format!("{file}:{line}")]);
        names.extend(
            place
                .section
                .split_once('§')
                .map(|(_, it)| format!("{file} §{it}")),
        );
    }
    names
}

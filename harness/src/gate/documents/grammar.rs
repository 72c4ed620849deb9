//! Runs the base's and the head's ANTLR grammars, and says which trials show a changed rule of
//! theirs or of the EBNF.

mod antlr;
mod ebnf;
mod scripts;

use std::collections::BTreeSet;

use super::edits::{self, Edit};
use super::evidence::Evidence;
use super::pages::{Place, PlacedPassage};
use super::spec_files::SpecFiles;
use super::text::passage::{Form, Passage};
use super::text::productions::{self, keywords};
use crate::error::Result;
use crate::gate::finding::{Finding, Findings, Kind};
use crate::phrase::counted;
use crate::suite::documents::Grammar;
use antlr::{Comparison, Request};
use scripts::Differences;

pub(super) struct Grammars(Vec<GrammarChange>);

struct GrammarChange {
    declared: Grammar,
    /// The head's.
    rules: Vec<Passage>,
    edits: Vec<Edit>,
    /// The names of the rules that are new, changed or gone.
    changed: BTreeSet<String>,
    /// Nothing, if the grammars were not run on scripts.
    differences: Option<Differences>,
}

impl Grammars {
    pub(super) fn review(
        spec_files: &SpecFiles,
        evidence: &Evidence,
        findings: &mut Findings,
    ) -> Result<Self> {
        let mut all = Vec::new();
        for declared in &spec_files.declared.grammars {
            let texts = spec_files
                .texts(&declared.file, findings)
                .unwrap_or_default();
            let mut change = GrammarChange::between(declared, &texts);
            match &texts {
                [Some(old), Some(new)] => change.run([old, new], spec_files, evidence, findings)?,
                [Some(_), None] => {
                    findings.object(Finding::new(Kind::Grammar, &declared.file, "is gone"));
                    change.edits.clear();
                }
                _ => {}
            }
            all.push(change);
        }
        Ok(Self(all))
    }

    pub(super) fn edits(&self) -> impl Iterator<Item = &Edit> {
        self.0.iter().flat_map(|it| &it.edits)
    }

    /// The grammar that a production is in, or that its page restates.
    fn of(&self, edit: &Edit) -> Option<(&GrammarChange, bool)> {
        let place = &edit.latest().place;
        let page = |section: &str| section.split(" §").next().map(str::to_owned);
        let own = self.0.iter().find(|it| it.declared.file == place.file);
        let restated = || {
            self.0
                .iter()
                .find(|it| page(&it.declared.section) == page(&place.section))
        };
        own.or_else(restated).map(|it| (it, own.is_some()))
    }

    /// Why a changed production changes no rule. `of_pages` are the edits to the prose.
    pub(super) fn needs_no_trial(&self, edit: &Edit, of_pages: &[Edit]) -> Option<&'static str> {
        let found = self.of(edit);
        let is_antlr = found.is_some_and(|it| it.1);
        let neighbours = found
            .filter(|_| is_antlr)
            .map_or(of_pages, |it| &it.0.edits);
        if ebnf::is_renaming(edit, neighbours) {
            return Some("only renames a rule of the grammar");
        }
        let (grammar, _) = found?;
        let is_refactored =
            !grammar.changed.is_empty() && grammar.differences.as_ref().is_some_and(|it| !it.any);
        let follows = || {
            ebnf::keeps_keywords(of_pages)
                && grammar
                    .counterpart(edit)
                    .is_none_or(|it| grammar.has_changed(it))
        };
        if is_refactored && (is_antlr || follows()) {
            Some("is changed, and the ANTLR grammar accepts the same scripts")
        } else {
            (!is_antlr && grammar.catches_up(edit))
                .then_some("is brought in line with its ANTLR rule")
        }
    }

    /// The trials that show a changed production. `by_words` use its keywords.
    pub(super) fn trials_for(
        &self,
        edit: &Edit,
        by_words: Vec<String>,
        findings: &mut Findings,
    ) -> Vec<String> {
        let Some((grammar, is_antlr)) = self.of(edit) else {
            return by_words;
        };
        let by_running =
            || Vec::from_iter(grammar.differences.iter().flat_map(|it| it.trials.clone()));
        if is_antlr {
            return if grammar.declared.start.is_some() {
                by_running()
            } else {
                by_words
            };
        }
        let rule = grammar.counterpart(edit);
        if let Some(rule) = rule.filter(|it| !grammar.has_changed(it)) {
            // The ANTLR rule may be wider already. If it were not, it would refuse the trial.
            let (name, message) = (
                &edit.latest().place.name,
                "has an EBNF production that changes without its ANTLR rule",
            );
            match grammar.differences.is_some() && !by_words.is_empty() {
                true => findings.note(name, message, &rule.subject),
                false => findings
                    .object(Finding::new(Kind::Grammar, name, message).showing(&rule.subject)),
            }
            return by_words;
        }
        let [olds, news] = [&edit.old, &edit.new].map(|it| {
            it.as_ref()
                .map(|it| keywords(&it.passage.text))
                .unwrap_or_default()
        });
        match by_words.is_empty() && (olds == news || edit.old.is_none()) {
            true => by_running(),
            false => by_words,
        }
    }

    /// For a rule of a grammar that is judged by running it.
    pub(super) fn why_unshown(&self, edit: &Edit) -> Option<&'static str> {
        let (grammar, _) = self
            .of(edit)
            .filter(|(it, is_antlr)| *is_antlr && it.declared.start.is_some())?;
        Some(match grammar.differences {
            Some(_) => "and no trial expects the difference",
            None => "and the grammar could not be run",
        })
    }
}

impl GrammarChange {
    fn between(declared: &Grammar, texts: &[Option<String>; 2]) -> Self {
        let place = Place {
            file: declared.file.clone(),
            name: declared.file.clone(),
            section: declared.section.clone(),
            ..Place::default()
        };
        let both = texts
            .each_ref()
            .map(|it| productions::antlr(it.as_deref().unwrap_or_default()));
        let placed = both.each_ref().map(|side| {
            Vec::from_iter(
                side.iter()
                    .map(|it| PlacedPassage::new(it.clone(), place.clone())),
            )
        });
        let [olds, rules] = both
            .map(|side| Vec::from_iter(side.into_iter().filter(|it| it.form == Form::Production)));
        let differs = |it: &&Passage| {
            [&olds, &rules]
                .iter()
                .any(|side| side.iter().all(|other| other.text != it.text))
        };
        let mut changed: BTreeSet<_> = olds
            .iter()
            .chain(&rules)
            .filter(differs)
            .map(|it| it.subject.clone())
            .collect();
        // The first lexer rule that matches wins, so their order is part of the grammar.
        let is_token = |it: &&Passage| it.subject.starts_with(char::is_uppercase);
        let [before, after] = [&olds, &rules].map(|side| {
            Vec::from_iter(
                side.iter()
                    .filter(is_token)
                    .map(|it| &it.subject)
                    .filter(|it| !changed.contains(*it)),
            )
        });
        changed.extend(
            before
                .into_iter()
                .zip(after)
                .filter(|(a, b)| a != b)
                .map(|(_, it)| it.clone()),
        );
        let uses_a_changed_fragment =
            |it: &&Passage| it.text.split(' ').any(|name| changed.contains(name));
        let users: Vec<_> = rules
            .iter()
            .filter(is_token)
            .filter(uses_a_changed_fragment)
            .map(|it| it.subject.clone())
            .collect();
        changed.extend(users);
        Self {
            declared: declared.clone(),
            rules,
            edits: edits::find(&placed),
            changed,
            differences: None,
        }
    }

    /// An unchanged grammar is still run on the trials of a new feature, which it may lack.
    fn run(
        &mut self,
        grammars: [&str; 2],
        spec_files: &SpecFiles,
        evidence: &Evidence,
        findings: &mut Findings,
    ) -> Result<()> {
        let (file, start) = (&self.declared.file, self.declared.start.as_deref());
        let mut scripts = BTreeSet::new();
        if start.is_some() && self.changed.is_empty() {
            let novel = evidence
                .changes
                .novel
                .iter()
                .filter(|it| evidence.runs.new_behaviour.contains(&it.name));
            scripts.extend(novel.filter_map(|it| scripts::script_of(it)));
        } else if start.is_some() {
            scripts = scripts::all(spec_files, evidence)?;
            for keyword in self.rules.iter().flat_map(|it| keywords(&it.text)) {
                scripts.extend(
                    self.declared
                        .probes
                        .iter()
                        .map(|it| it.replace("{keyword}", &keyword)),
                );
            }
        }
        if scripts.is_empty() && self.changed.is_empty() {
            return Ok(());
        }
        let comparison = match spec_files.antlr_jar() {
            Ok(jar) => Request {
                jar: &jar,
                grammars,
                start: start.unwrap_or("-"),
                changed_rules: &self.changed,
                scripts: &scripts,
            }
            .run()?,
            Err(cause) => Comparison::Unavailable(cause),
        };
        match comparison {
            Comparison::Unavailable(cause) => findings.note(file, "was not run", cause),
            Comparison::Unloadable(0, cause) => findings.note(
                file,
                "does not load in the base, so it was not compared",
                cause,
            ),
            Comparison::Unloadable(_, cause) if self.changed.is_empty() => {
                findings.note(file, "does not load, as in the base", cause)
            }
            Comparison::Unloadable(_, cause) => {
                findings.object(
                    Finding::new(Kind::BrokenFile, file, "does not load in ANTLR").showing(cause),
                );
                self.edits.clear();
            }
            Comparison::Scripts(_) if start.is_none() => {}
            Comparison::Scripts(results) => {
                let differences = scripts::judge(file, &results, evidence, findings);
                findings.note(
                    file,
                    &format!("was run on {}", counted(differences.scripts, "script")),
                    "",
                );
                self.differences = Some(differences);
            }
        }
        Ok(())
    }
}

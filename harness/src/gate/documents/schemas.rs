//! The spec's schemas must accept what the trials expect, and may be loosened only for a trial.

mod edits;
mod faults;

use std::collections::BTreeSet;
use std::sync::Arc;

use jsonschema::Validator;
use serde_json::Value;

use super::evidence::Evidence;
use super::spec_files::SpecFiles;
use super::text::words::tokens;
use crate::error::Result;
use crate::gate::finding::{Finding, Findings, Kind};
use crate::gate::runner::Candidate;
use crate::gate::side::Side;
use crate::gate::suite_changes::without_annotations;
use crate::pattern::JsonPath;
use crate::phrase::counted;
use crate::suite::Trial;
use crate::suite::documents::Schema;
use edits::{Direction, SchemaEdit};
use faults::{Fault, Sample};

struct SchemaChange<'a> {
    declared: &'a Schema,
    spec_files: &'a SpecFiles<'a>,
    evidence: &'a Evidence<'a>,
    /// Each pair is the base's, then the head's.
    texts: [&'a Value; 2],
    validators: [Validator; 2],
}

/// Says whether a trial shows a change to some schema.
pub(super) fn review(
    spec_files: &SpecFiles,
    evidence: &Evidence,
    findings: &mut Findings,
) -> Result<bool> {
    let mut is_any_shown = false;
    for declared in &spec_files.declared.schemas {
        let file = &declared.file;
        let both = spec_files.json(file, findings).unwrap_or_default();
        let [old, new] = both.map(|it| it.map(without_annotations));
        if old == new && (declared.operation.is_none() || evidence.changes.to_run.is_empty()) {
            continue;
        }
        match [&old, &new].map(|it| {
            it.as_ref().map(|text| {
                Ok::<_, String>((
                    text,
                    jsonschema::validator_for(text).map_err(|it| it.to_string())?,
                ))
            })
        }) {
            [Some(_), None] => findings.object(Finding::new(Kind::Schema, file, "is gone")),
            [old, Some(Err(cause))] => {
                findings.broken(file, cause, old.is_some_and(|it| it.is_err()))
            }
            [Some(Err(cause)), _] => findings.broken_in_base(file, cause),
            [None, _] => {}
            [Some(Ok(old)), Some(Ok(new))] => {
                let change = SchemaChange {
                    declared,
                    spec_files,
                    evidence,
                    texts: [old.0, new.0],
                    validators: [old.1, new.1],
                };
                is_any_shown |= change.review(findings)?;
            }
        }
    }
    Ok(is_any_shown)
}

impl SchemaChange<'_> {
    fn review(&self, findings: &mut Findings) -> Result<bool> {
        let sides = self.evidence.sides;
        let (olds, mut news) = (self.expected(&sides.base, 0), self.expected(&sides.head, 1));
        let mut known: BTreeSet<_> = olds
            .iter()
            .flat_map(|it| it.faults(&self.validators[0]))
            .collect();
        // A trial that the reference passed all along can only find a fault that the schema had.
        let runs = self.evidence.runs;
        for sample in news.iter().filter(|it| {
            !runs.new_behaviour.contains(&it.trial) && self.evidence.runner.has_reference()
        }) {
            for fault in sample
                .faults(&self.validators[0])
                .into_iter()
                .filter(|it| !self.is_about_the_version(it))
            {
                if known.insert(fault.clone())
                    && sample.faults(&self.validators[1]).contains(&fault)
                {
                    findings.note(
                        &self.declared.file,
                        "has an old fault that a changed trial shows",
                        described(sample, &fault),
                    );
                }
            }
        }
        let is_refusing = self.report_faults(
            &news,
            |it| known.contains(it),
            "the expected output of",
            findings,
        );

        let edits = edits::find(self.texts);
        let mut unshown: Vec<_> = edits
            .iter()
            .filter(|it| !self.is_shown(it, &news))
            .collect();
        let is_any_shown = unshown.len() < edits.len();
        if !unshown.is_empty() && !is_refusing {
            news = self.printed()?;
            known.extend(news.iter().flat_map(|it| it.faults(&self.validators[0])));
            // The reference may lack what a new rule requires.
            if runs.awaited.is_none() {
                let is_known = |it: &Fault| known.contains(it) || self.is_about_the_version(it);
                self.report_faults(&news, is_known, "the reference's output in", findings);
            }
            unshown.retain(|it| it.direction == Direction::Removes || !self.is_shown(it, &news));
        }
        for edit in &edits {
            let detail = format!("{}/{}: {}", edit.pointer, edit.keyword, edit.change);
            let is_unshown = unshown.iter().any(|it| std::ptr::eq(*it, edit));
            match edit.direction {
                Direction::Tightens => findings.note(&self.declared.file, "is tightened", detail),
                Direction::Adds if self.declared.operation.is_none() => {
                    findings.note(&self.declared.file, "allows a new key or value", detail)
                }
                _ if !is_unshown => {
                    findings.note(&self.declared.file, "is changed, as a trial needs", detail)
                }
                Direction::Removes => findings.object(
                    self.objection("withdraws something, and no changed trial shows that".into())
                        .showing(detail),
                ),
                _ => findings.object(
                    self.objection("is loosened, and no trial needs that".into())
                        .showing(detail),
                ),
            }
        }
        Ok(is_any_shown)
    }

    fn is_about_the_version(&self, fault: &Fault) -> bool {
        let mark = self.evidence.sides.head.suite.version_mark();
        let place = mark.map(|it| JsonPath(it.place.0.clone()).to_string().replace('.', "/"));
        place.is_some_and(|it| it == format!("{}{}", self.declared.at, fault.place))
    }

    fn objection(&self, message: String) -> Finding {
        let file = &self.declared.file;
        Finding::new(Kind::Schema, file, message).also_called(file.rsplit('/').next())
    }

    fn trials(&self, side: &Side, position: usize) -> Vec<Arc<Trial>> {
        let version = &self.spec_files.versions[position];
        let mut trials = side.trials().to_vec();
        trials.retain(|it| {
            Some(&it.operation().name) == self.declared.operation.as_ref()
                && it.case.holds_for(version)
        });
        trials
    }

    fn expected(&self, side: &Side, position: usize) -> Vec<Sample> {
        let sample = |it: &Arc<Trial>| {
            Sample::expected_by(it, &self.declared.at, &self.spec_files.versions[position])
        };
        self.trials(side, position)
            .iter()
            .filter_map(sample)
            .collect()
    }

    /// Vectors ignore parts of the output, and the reference shows what is there.
    fn printed(&self) -> Result<Vec<Sample>> {
        let (runner, head) = (self.evidence.runner, &self.evidence.sides.head);
        let trials = if runner.has_reference() {
            self.trials(head, 1)
        } else {
            Vec::new()
        };
        let outputs = runner.answers(
            Candidate::reference(&self.spec_files.versions[1]),
            head,
            &trials,
        )?;
        let sample = |(trial, output): (&Arc<Trial>, Option<Value>)| {
            Sample::printed_in(trial, &output?, &self.declared.at)
        };
        Ok(trials.iter().zip(outputs).filter_map(sample).collect())
    }

    fn report_faults(
        &self,
        samples: &[Sample],
        is_known: impl Fn(&Fault) -> bool,
        what: &str,
        findings: &mut Findings,
    ) -> bool {
        let new_fault = |sample: &Sample| {
            let mut faults = sample.faults(&self.validators[1]).into_iter();
            let fault = faults.find(|it| !is_known(it))?;
            Some(described(sample, &fault))
        };
        let refused: Vec<_> = samples.iter().filter_map(new_fault).collect();
        if let Some(first) = refused.first() {
            let message = format!(
                "refuses {what} {}, such as",
                counted(refused.len(), "trial")
            );
            findings.object(self.objection(message).showing(first));
        }
        !refused.is_empty()
    }

    /// A loosening is shown by a sample that needs it, and a narrowing by a changed trial that
    /// names what it is about.
    fn is_shown(&self, edit: &SchemaEdit, samples: &[Sample]) -> bool {
        let Evidence { changes, runs, .. } = self.evidence;
        let mentions = |trial: &Arc<Trial>| {
            let files = trial
                .case
                .inputs
                .files
                .values()
                .map(|it| String::from_utf8_lossy(it).into_owned());
            let mut texts = files.chain([trial.expected.to_string()]);
            texts.any(|text| tokens(&text).any(|it| Some(it) == edit.name.as_deref()))
        };
        let mut new_behaviour = changes
            .novel
            .iter()
            .filter(|it| runs.new_behaviour.contains(&it.name));
        let is_needed = || {
            let undone = edit
                .undone_in(self.texts[1])
                .and_then(|it| jsonschema::validator_for(&it).ok());
            undone.is_some_and(|undone| {
                samples
                    .iter()
                    .any(|it| it.faults(&undone).len() > it.faults(&self.validators[1]).len())
            })
        };
        match edit.direction {
            Direction::Adds => new_behaviour.any(mentions) || is_needed(),
            Direction::Loosens if self.declared.operation.is_none() => new_behaviour.any(mentions),
            Direction::Loosens => is_needed() || self.follows_a_removal(edit),
            Direction::Removes if edit.name.is_none() => new_behaviour.next().is_some(),
            Direction::Removes => {
                changes.retired.iter().any(mentions) && new_behaviour.next().is_some()
                    || new_behaviour.any(mentions)
            }
            Direction::Tightens => new_behaviour.any(mentions),
        }
    }

    /// A key that is no longer allowed cannot stay required. Its removal is judged instead.
    fn follows_a_removal(&self, edit: &SchemaEdit) -> bool {
        let object = self.texts[1].pointer(&edit.pointer).unwrap_or(&Value::Null);
        let is_gone = |name: &String| {
            object["additionalProperties"] == false && object["properties"][name].is_null()
        };
        edit.keyword == "required" && edit.name.as_ref().is_some_and(is_gone)
    }
}

fn described(sample: &Sample, fault: &Fault) -> String {
    format!(
        "{}: at {}: {}",
        sample.trial,
        if fault.place.is_empty() {
            "/"
        } else {
            &fault.place
        },
        fault.message
    )
}

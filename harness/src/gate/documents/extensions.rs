//! Runs the cases for an extension on the specification's own file of it.

use std::collections::BTreeMap;
use std::sync::Arc;

use semver::Version;
use toml::{Table, Value};

use super::evidence::Evidence;
use super::spec_files::{Extension, SpecFiles};
use crate::error::Result;
use crate::gate::finding::{Finding, Findings, Kind};
use crate::gate::runner::Candidate;
use crate::gate::side::Side;
use crate::phrase::counted;
use crate::suite::Trial;
use crate::suite::documents::Extensions;

/// An extension's files by their names, its own first. None, where the side lacks it.
type Files = Vec<(String, String)>;
/// How each trial fails.
type Failures = BTreeMap<String, String>;

#[derive(Default)]
struct Outcome {
    count: usize,
    old_faults: Failures,
    new_faults: Failures,
    /// The trials of a new rule that the head's file passes.
    implemented: Vec<String>,
    /// The kit's own cases that it then fails, which are for the old rule.
    outdated: Failures,
}

struct ExtensionCheck<'a> {
    extension: &'a Extension,
    declared: &'a Extensions,
    evidence: &'a Evidence<'a>,
}

pub(super) fn review(
    spec_files: &SpecFiles,
    evidence: &Evidence,
    findings: &mut Findings,
) -> Result<()> {
    let Some(declared) = &spec_files.declared.extensions else {
        return Ok(());
    };
    for extension in &spec_files.extensions() {
        let check = ExtensionCheck {
            extension,
            declared,
            evidence,
        };
        check.review(spec_files, findings)?;
    }
    Ok(())
}

/// Whether a trial activates an extension, by an argument or in its configuration.
pub(super) fn is_used_in(name: &str, trial: &Trial, declared: &Extensions) -> bool {
    let inputs = &trial.case.inputs;
    let config = inputs.files.get(&declared.config);
    let config = String::from_utf8_lossy(config.map_or(&[], Vec::as_slice));
    let mut words = config.split(|c: char| !c.is_alphanumeric() && !"_-".contains(c));
    inputs.args.iter().any(|it| it == name) || words.any(|it| it == name)
}

impl ExtensionCheck<'_> {
    fn review(&self, spec_files: &SpecFiles, findings: &mut Findings) -> Result<()> {
        let Extension { name, file } = self.extension;
        let objection =
            |message: String| Finding::new(Kind::Extension, file, message).also_called([name]);
        let Some([old, new]) = self.files(spec_files, findings) else {
            return Ok(());
        };
        if new.is_empty() {
            findings.object(objection("is gone".into()));
            return Ok(());
        }
        let readme = self.extension.sibling(&self.declared.readme);
        let [readme_then, readme_now] = spec_files
            .spec_folders
            .each_ref()
            .map(|it| it.read(&readme).ok());
        let is_touched = old != new || readme_then != readme_now;
        let evidence = self.evidence;
        let collections = match is_touched {
            true => Vec::from_iter(
                evidence
                    .collections()?
                    .into_iter()
                    .map(|it| (it, it.trials())),
            ),
            false => vec![(&evidence.sides.head, &evidence.changes.to_run[..])],
        };
        let mut outcome = Outcome::default();
        for (side, trials) in collections {
            self.try_out(
                side,
                trials.to_vec(),
                [&old, &new],
                spec_files,
                &mut outcome,
            )?;
        }
        let Outcome {
            count,
            old_faults,
            new_faults,
            implemented,
            outdated,
        } = outcome;
        // The spec's own file, loaded into the reference, is an executor that has the new rule.
        let is_implemented =
            |it: &mut Finding| it.kind == Kind::NobodyPasses && implemented.contains(&it.subject);
        let message = "is awaiting the reference; it is passed with the spec's own";
        let awaiting = findings.objections.extract_if(.., is_implemented);
        findings.awaiting.extend(
            awaiting.map(|it| Finding::new(Kind::Remark, &it.subject, message).showing(file)),
        );
        if !outdated.is_empty() {
            let message = format!(
                "has a new rule, and fails {} of the kit",
                counted(outdated.len(), "case")
            );
            findings.note(
                file,
                &message,
                Vec::from_iter(outdated.into_keys()).join(", "),
            );
        }
        let of_all = |faults: &Failures| {
            format!("fails {} of its {}", faults.len(), counted(count, "trial"))
        };
        let example = |(trial, how): (&String, &String)| format!("{trial}: {how}");
        if let Some(first) = new_faults.first_key_value() {
            let message = format!("newly {}, such as", of_all(&new_faults));
            findings.object(objection(message).showing(example(first)));
        }
        if let Some(first) = old_faults.first_key_value() {
            let message = format!("{}, as in the base, such as", of_all(&old_faults));
            findings.note(file, &message, example(first));
        } else if is_touched && new_faults.is_empty() {
            findings.note(file, &format!("was run in {}", counted(count, "trial")), "");
        }
        Ok(())
    }

    fn try_out(
        &self,
        side: &Side,
        mut trials: Vec<Arc<Trial>>,
        [old, new]: [&Files; 2],
        spec_files: &SpecFiles,
        outcome: &mut Outcome,
    ) -> Result<()> {
        let [then, now] = spec_files.versions;
        // The file must keep up with a coming version's cases, though the reference's own copy need not.
        let now = self.evidence.runs.awaited.iter().fold(now, Ord::max);
        // The kit's cases for a later version may be about changes that this release does not make.
        let is_own = std::ptr::eq(side, &self.evidence.sides.head);
        trials.retain(|it| {
            it.case.holds_for(now)
                && (is_own || it.case.holds_for(then))
                && self.fit(it, new).is_some()
        });
        outcome.count += trials.len();
        let mut failures = self.failures(side, &trials, new, now)?;
        let (novel, runs) = (&self.evidence.changes.novel, self.evidence.runs);
        let passed = trials
            .iter()
            .map(|it| &it.name)
            .filter(|it| is_own && !failures.contains_key(*it));
        outcome.implemented.extend(
            passed
                .filter(|it| runs.new_behaviour.contains(*it))
                .cloned(),
        );
        if !is_own && !outcome.implemented.is_empty() {
            outcome.outdated.extend(failures);
            return Ok(());
        }
        trials.retain(|it| {
            failures.contains_key(&it.name) && !novel.iter().any(|new| Arc::ptr_eq(new, it))
        });
        // An old trial that fails on the reference's own copy too says nothing of this file.
        for name in self.failures(side, &trials, &Files::new(), now)?.keys() {
            failures.remove(name);
        }
        for name in self.failures(side, &trials, old, then)?.keys() {
            outcome.old_faults.extend(failures.remove_entry(name));
        }
        outcome.new_faults.extend(failures);
        Ok(())
    }

    fn files(&self, spec_files: &SpecFiles, findings: &mut Findings) -> Option<[Files; 2]> {
        let beside = self
            .declared
            .beside
            .iter()
            .map(|it| self.extension.sibling(it));
        let mut sides = [Files::new(), Files::new()];
        for path in [self.extension.file.clone()].into_iter().chain(beside) {
            let name = path.rsplit('/').next()?;
            for (files, text) in sides.iter_mut().zip(spec_files.texts(&path, findings)?) {
                if path == self.extension.file || !files.is_empty() {
                    files.extend(text.map(|text| (name.to_owned(), text)));
                }
            }
        }
        Some(sides)
    }

    fn failures(
        &self,
        side: &Side,
        trials: &[Arc<Trial>],
        files: &Files,
        version: &Version,
    ) -> Result<Failures> {
        if trials.is_empty() {
            return Ok(Failures::new());
        }
        let fitted = trials.iter().filter_map(|it| self.fit(it, files)).collect();
        let runner = self.evidence.runner;
        let report = runner.judge(Candidate::reference(version), side, fitted)?;
        let failed = report.own_trials().filter(|it| it.status.is_failure());
        Ok(failed.map(|it| (it.name.clone(), it.headline())).collect())
    }

    /// The trial with these files in place of the reference's own copy. Nothing, if it does not use
    /// the extension or is about where that comes from.
    fn fit(&self, trial: &Trial, files: &Files) -> Option<Arc<Trial>> {
        let name = &self.extension.name;
        if !is_used_in(name, trial, self.declared) || trial.case.given.is_some() {
            return None;
        }
        let mut trial = trial.clone();
        let case = Arc::make_mut(&mut trial.case);
        case.prerequisite = None;
        if let Some((own, _)) = files.first() {
            let given = &mut case.inputs.files;
            if files.iter().any(|(name, _)| given.contains_key(name)) {
                return None;
            }
            given.extend(
                files
                    .iter()
                    .map(|(name, text)| (name.clone(), text.clone().into())),
            );
            let config = given.entry(self.declared.config.clone()).or_default();
            let mut table: Table = str::from_utf8(config).ok()?.parse().ok()?;
            let (last, parents) = self.declared.setting.split_last()?;
            let mut place = &mut table;
            for key in parents {
                let entry = place.entry(key.replace("{name}", name));
                place = entry.or_insert(Table::new().into()).as_table_mut()?;
            }
            let path = Value::from(format!("{{script_dir}}/{own}"));
            if place.insert(last.clone(), path).is_some() {
                return None;
            }
            *config = table.to_string().into();
        }
        Some(Arc::new(trial))
    }
}

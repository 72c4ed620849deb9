//! The specification's scripts that parsed must still parse, and a new whole one must be valid.

use std::collections::BTreeSet;
use std::sync::Arc;

use regex::Regex;
use wildmatch::WildMatch;

use super::evidence::Evidence;
use super::markdown;
use super::spec_files::SpecFiles;
use super::wording::pair_up;
use crate::error::{At, Result};
use crate::gate::finding::{Finding, Findings, Kind};
use crate::gate::runner::Candidate;
use crate::suite::Trial;
use crate::suite::documents::Examples;

struct Example {
    file: String,
    /// Where it is a block of a page.
    line: Option<usize>,
    text: String,
    is_whole: bool,
    is_wrong_on_purpose: bool,
}

/// How many of the operations a script gets through, and what the next one says.
#[derive(Clone, Default)]
struct Progress {
    passed: usize,
    refusal: Option<String>,
}

struct ExampleCheck<'a> {
    declared: &'a Examples,
    evidence: &'a Evidence<'a>,
}

pub(super) fn review(
    spec_files: &SpecFiles,
    evidence: &Evidence,
    findings: &mut Findings,
) -> Result<()> {
    let Some(declared) = &spec_files.declared.examples else {
        return Ok(());
    };
    let check = ExampleCheck { declared, evidence };
    let ([olds, news], [then, now]) =
        (gather(spec_files, declared, findings)?, spec_files.versions);
    let alike = |least: f64| {
        move |a: &Example, b: &Example| {
            a.file == b.file && strsim::sorensen_dice(&a.text, &b.text) > least
        }
    };
    let pairs = pair_up(
        &olds,
        &news,
        &[
            &|a, b| a.text == b.text && a.file == b.file,
            &|a, b| a.text == b.text && a.is_wrong_on_purpose == b.is_wrong_on_purpose,
            &|a, b| a.file == b.file && a.line.is_none(),
            &alike(0.85),
            &alike(0.5),
        ],
    );
    let after = check.try_out(Candidate::reference(now), news.iter())?;
    for ((old, _), (new, after)) in pairs.into_iter().zip(news.iter().zip(after)) {
        let before = match old.map(|index| &olds[index]) {
            Some(old) if old.text == new.text && then == now => Some(after.clone()),
            Some(old) => {
                let before = check.try_out(Candidate::reference(then), [old])?.pop();
                // A fragment that grows into a whole script is a new one.
                before.filter(|it| old.is_whole || it.passed > 0)
            }
            None => None,
        };
        check.judge(new, before, after, findings)?;
    }
    Ok(())
}

fn gather(
    spec_files: &SpecFiles,
    declared: &Examples,
    findings: &mut Findings,
) -> Result<[Vec<Example>; 2]> {
    let whole = Regex::new(&declared.whole).at("suite.toml: documents.examples.whole")?;
    let mut sides = [Vec::new(), Vec::new()];
    for file in BTreeSet::from_iter(declared.files.iter().flat_map(|it| spec_files.matching(it))) {
        let mut refused = declared.refused.iter();
        let is_wrong_on_purpose = refused.any(|glob| WildMatch::new(glob).matches(&file));
        let example = |line: Option<usize>, text: String| Example {
            file: file.clone(),
            line,
            is_whole: line.is_none() || whole.is_match(&text),
            text,
            is_wrong_on_purpose,
        };
        let texts = spec_files.texts(&file, findings).unwrap_or_default();
        for (examples, text) in sides.iter_mut().zip(texts) {
            match text {
                Some(page) if file.ends_with(".md") => {
                    let blocks = markdown::blocks(&page, &declared.language).into_iter();
                    examples.extend(blocks.map(|(line, text)| example(Some(line), text)));
                }
                script => examples.extend(script.map(|text| example(None, text))),
            }
        }
    }
    Ok(sides)
}

impl ExampleCheck<'_> {
    fn judge(
        &self,
        example: &Example,
        before: Option<Progress>,
        after: Progress,
        findings: &mut Findings,
    ) -> Result<()> {
        let name = match example.line {
            Some(line) => format!("{}:{line}", example.file),
            None => example.file.clone(),
        };
        let finding =
            |message| Finding::new(Kind::Example, &name, message).also_called([&example.file]);
        let Some(refusal) = &after.refusal else {
            if example.is_wrong_on_purpose && before.is_none_or(|it| it.refusal.is_some()) {
                findings.object(finding("is meant to be refused, and is accepted"));
            }
            return Ok(());
        };
        let message = match before {
            _ if example.is_wrong_on_purpose => return Ok(()),
            Some(before) if before.passed > after.passed => "was accepted, and is now refused",
            _ if !example.is_whole => return Ok(()),
            None => "is a new script that is refused",
            Some(_) => {
                findings.note(&name, "is refused, as in the base", refusal);
                return Ok(());
            }
        };
        match self.is_ahead_of_the_reference(example)? {
            true => findings
                .awaiting
                .push(finding("is accepted only by a given executor")),
            false => findings.object(finding(message).showing(refusal)),
        }
        Ok(())
    }

    fn is_ahead_of_the_reference(&self, example: &Example) -> Result<bool> {
        let Some(version) = &self.evidence.runs.awaited else {
            return Ok(false);
        };
        for executor in &self.evidence.runner.executors {
            let progress = self.try_out(Candidate::new(executor, Some(version)), [example])?;
            if progress.iter().all(|it| it.refusal.is_none()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn try_out<'e>(
        &self,
        candidate: Candidate,
        examples: impl IntoIterator<Item = &'e Example>,
    ) -> Result<Vec<Progress>> {
        let head = &self.evidence.sides.head;
        let start = |example| (example, Progress::default());
        let mut all: Vec<_> = examples.into_iter().map(start).collect();
        for name in &self.declared.operations {
            let index = head.suite.operation_index(name)?;
            let trial = |example: &Example| {
                let mut trial = Trial::probe(&head.suite, index);
                let inputs = &mut Arc::make_mut(&mut trial.case).inputs;
                inputs.files = [(inputs.script.clone(), example.text.clone().into())].into();
                Arc::new(trial)
            };
            let going: Vec<_> = all.iter_mut().filter(|it| it.1.refusal.is_none()).collect();
            let trials: Vec<_> = going.iter().map(|it| trial(it.0)).collect();
            let answers = self.evidence.runner.answers(candidate, head, &trials)?;
            let operation = &head.suite.operations[index];
            for ((_, progress), answer) in going.into_iter().zip(answers) {
                progress.refusal = match answer {
                    Some(answer) if !operation.rejects(&answer) => None,
                    Some(answer) => Some(format!("{name}: {}", answer[&operation.refusal])),
                    None => Some(format!("{name}: no answer")),
                };
                progress.passed += usize::from(progress.refusal.is_none());
            }
        }
        Ok(all.into_iter().map(|(_, progress)| progress).collect())
    }
}

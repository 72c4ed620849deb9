//! The spec's example scripts. One that parsed must still parse, and a new one must be valid.

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock};

use regex::Regex;
use semver::Version;
use wildmatch::WildMatch;

use super::evidence::Evidence;
use super::pairing::pair_up;
use super::spec_files::SpecFiles;
use super::text::code_blocks::{self, Block};
use super::text::english::{Phrases, phrases};
use super::text::words::tokens;
use crate::error::{At, Result};
use crate::gate::finding::{Finding, Findings, Kind};
use crate::gate::runner::Candidate;
use crate::suite::Trial;
use crate::suite::documents::Examples;

/// A block that leaves something out, or says in a comment that it is a mistake.
static NOT_MEANT_TO_RUN: Phrases = LazyLock::new(|| {
    phrases(
        r#"(?m)^([^"/\n]|"[^"\n]*")*(\.\.\.|…|//\s*(\W*(invalid|wrong|bad|error|rejected)\s*([:—-]|$)|.*(❌|(parse|validation|syntax) error|not (valid|allowed)|is rejected)))"#,
    )
});

struct Example {
    file: String,
    /// Where it is a block of a page.
    line: Option<usize>,
    text: String,
    /// How many of the operations it must get through when it is new.
    must_pass: usize,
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
    /// The head's.
    version: &'a Version,
}

pub(super) fn review(
    spec_files: &SpecFiles,
    evidence: &Evidence,
    findings: &mut Findings,
) -> Result<()> {
    let Some(declared) = &spec_files.declared.examples else {
        return Ok(());
    };
    let check = ExampleCheck {
        declared,
        evidence,
        version: &spec_files.versions[1],
    };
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
    let is_edited = |(old, new): &(Option<&Example>, &Example)| {
        old.is_none_or(|old| {
            (&old.text, old.is_wrong_on_purpose) != (&new.text, new.is_wrong_on_purpose)
        })
    };
    let pairs = pairs
        .into_iter()
        .map(|(old, _)| old.map(|index| &olds[index]));
    let edited: Vec<_> = pairs.zip(&news).filter(is_edited).collect();
    let afters = check.try_out(Candidate::reference(now), edited.iter().map(|it| it.1))?;
    for ((old, new), after) in edited.into_iter().zip(afters) {
        let mut before = None;
        if let Some(old) = old.filter(|_| after.refusal.is_some() || new.is_wrong_on_purpose) {
            // A fragment that grows into a whole script is a new one.
            before = check.try_out(Candidate::reference(then), [old])?.pop();
            before.take_if(|it| old.must_pass < new.must_pass && it.passed == 0);
        }
        check.judge(new, before, after, findings)?;
    }
    Ok(())
}

/// The text of every example, on both sides.
pub(super) fn scripts(spec_files: &SpecFiles) -> Result<Vec<String>> {
    let Some(declared) = &spec_files.declared.examples else {
        return Ok(Vec::new());
    };
    let both = gather(spec_files, declared, &mut Findings::default())?;
    Ok(both.into_iter().flatten().map(|it| it.text).collect())
}

fn gather(
    spec_files: &SpecFiles,
    declared: &Examples,
    findings: &mut Findings,
) -> Result<[Vec<Example>; 2]> {
    let whole = Regex::new(&declared.whole).at("suite.toml: documents.examples.whole")?;
    let fragment = declared
        .fragment
        .as_ref()
        .map(|it| Regex::new(&it.start).map(|start| (start, &it.after)));
    let fragment = fragment
        .transpose()
        .at("suite.toml: documents.examples.fragment")?;
    let mut sides = [Vec::new(), Vec::new()];
    for file in BTreeSet::from_iter(declared.files.iter().flat_map(|it| spec_files.matching(it))) {
        let mut refused = declared.refused.iter();
        let is_wrong_on_purpose = refused.any(|glob| WildMatch::new(glob).matches(&file));
        let is_syntax_sample = declared
            .syntax_only
            .iter()
            .any(|glob| WildMatch::new(glob).matches(&file));
        let example = |line, text, must_pass| Example {
            file: file.clone(),
            line,
            text,
            must_pass,
            is_wrong_on_purpose,
        };
        let of_block = |Block {
                            line,
                            language,
                            text,
                        }| {
            let fragment = fragment.as_ref().filter(|(start, _)| start.is_match(&text));
            let is_meant = !NOT_MEANT_TO_RUN.is_match(&text);
            let (text, must_pass) = match fragment {
                _ if language != declared.language
                    && !(language.is_empty() && whole.is_match(&text)) =>
                {
                    return None;
                }
                _ if whole.is_match(&text) => (text, declared.operations.len()),
                Some((_, before)) => (format!("{before}\n{text}"), 1),
                None => (text, 0),
            };
            Some(example(
                Some(line),
                text,
                if is_meant { must_pass } else { 0 },
            ))
        };
        let texts = spec_files.texts(&file, findings).unwrap_or_default();
        for (examples, text) in sides.iter_mut().zip(texts) {
            match text {
                Some(page) if file.ends_with(".md") => {
                    examples.extend(code_blocks::blocks(&page).into_iter().filter_map(of_block));
                }
                script => examples.extend(script.map(|text| {
                    example(
                        None,
                        text,
                        if is_syntax_sample {
                            1
                        } else {
                            declared.operations.len()
                        },
                    )
                })),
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
            let is_new = before.is_none_or(|it| it.refusal.is_some());
            if example.is_wrong_on_purpose && is_new && !self.is_ahead_of_the_reference(example)? {
                findings.object(finding("is meant to be refused, and is accepted"));
            }
            return Ok(());
        };
        let message = match before {
            _ if example.is_wrong_on_purpose => return Ok(()),
            _ if after.passed >= example.must_pass.max(1) => return Ok(()),
            Some(before)
                if before.passed > after.passed && !NOT_MEANT_TO_RUN.is_match(&example.text) =>
            {
                "was accepted, and is now refused"
            }
            _ if example.must_pass == 0 => return Ok(()),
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
            false => findings.object(
                finding(message)
                    .showing(refusal)
                    .also_called(self.awaited_trials_like(example)),
            ),
        }
        Ok(())
    }

    /// Whether a given executor gets the example right, at a version that the reference may lack.
    fn is_ahead_of_the_reference(&self, example: &Example) -> Result<bool> {
        let Evidence {
            runner,
            sides,
            runs,
            ..
        } = self.evidence;
        let version = runs
            .awaited
            .as_ref()
            .or(Some(self.version).filter(|it| sides.is_beyond_the_reference(it)));
        for (executor, version) in runner
            .executors
            .iter()
            .filter_map(|it| Some((it, version?)))
        {
            let progress = self.try_out(Candidate::new(executor, Some(version)), [example])?;
            let is_right = |it: &Progress| match example.is_wrong_on_purpose {
                true => it.refusal.is_some(),
                false => it.passed >= example.must_pass.max(1),
            };
            if progress.iter().all(is_right) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The trials of a new feature that the example also uses. One reason excuses both.
    fn awaited_trials_like(&self, example: &Example) -> Vec<String> {
        let Evidence {
            sides,
            changes,
            runs,
            ..
        } = self.evidence;
        let script = |trial: &Trial| {
            let inputs = &trial.case.inputs;
            String::from_utf8_lossy(inputs.files.get(&inputs.script).map_or(&[], Vec::as_slice))
                .into_owned()
        };
        let olds: Vec<_> = sides.base.trials().iter().map(|it| script(it)).collect();
        let mut new_words: BTreeSet<_> = tokens(&example.text).collect();
        olds.iter()
            .flat_map(|it| tokens(it))
            .for_each(|it| _ = new_words.remove(it));
        let trials = changes.novel.iter().filter(|it| {
            runs.unimplemented.contains(&it.name)
                && tokens(&script(it)).any(|word| new_words.contains(word))
        });
        trials
            .flat_map(|it| it.case.alias.iter().chain([&it.name, &it.case.name]))
            .cloned()
            .collect()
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

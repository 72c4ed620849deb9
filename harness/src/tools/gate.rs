//! What a change to the cases does to each executor, and whether it may land.

mod changes;
mod revision;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::executor::{ExecutorSource, Overrides};
use crate::phrase::counted;
use crate::report::markdown::{cell, code, folded_list};
use crate::session::{Filter, Run, Schedule, Settings};
use crate::suite::{CASE_FILE, Library, Sources, Tree};
use crate::verdict::{INTERRUPTED, Report, Status, TrialReport, Verdict};
use changes::Changes;

pub(crate) struct Request {
    /// A folder, or a git revision of the head's folder.
    pub(crate) base: String,
    pub(crate) head: PathBuf,
    pub(crate) suite: Option<String>,
    pub(crate) manifests: Vec<PathBuf>,
    pub(crate) overrides: Overrides,
    pub(crate) schedule: Schedule,
    /// Whether this binary can act as the reference.
    pub(crate) reference: Result<()>,
}

pub(crate) struct Ruling {
    pub(crate) markdown: String,
    pub(crate) has_passed: bool,
}

/// One executor on both sides. There is no `before` when the base has no cases.
struct Comparison {
    before: Option<Report>,
    after: Report,
}

impl Request {
    /// Nothing, if it is interrupted.
    pub(crate) fn judge(&self) -> Result<Option<Ruling>> {
        let checkout = (!Path::new(&self.base).is_dir())
            .then(|| revision::check_out(&self.base, &self.head))
            .transpose()?;
        let base = self.sources(
            checkout
                .as_ref()
                .map_or(self.base.as_ref(), |checkout| &checkout.folder),
        )?;
        let head = self.sources(&self.head)?;
        let (before, head_library) = (Library::open(&base)?.load()?.trials, Library::open(&head)?);
        let changes = Changes::between(
            &before,
            &Filter::default().apply(&head_library.load()?.trials)?,
        );

        let has_reference = lace_cases::files(&head_library.suite.name).is_some();
        if has_reference {
            self.reference.clone()?;
        }
        let reference = has_reference.then_some(ExecutorSource::Reference);
        let others = self.manifests.iter().cloned().map(ExecutorSource::Manifest);
        let mut comparisons = Vec::new();
        for executor in reference.into_iter().chain(others) {
            match self.compare(&executor, (!before.is_empty()).then_some(&base), &head)? {
                Some(comparison) => comparisons.push(comparison),
                None => return Ok(None),
            }
        }

        let mut objections = changes.objections.clone();
        if let Some(reference) = comparisons.first().filter(|_| has_reference) {
            let failed = reference.after.with_status(Status::Failed);
            objections.splice(
                ..0,
                failed.map(|trial| format!("The reference fails {}", describe(trial))),
            );
        }
        Ok(Some(Ruling {
            markdown: render(&objections, &changes, &comparisons),
            has_passed: objections.is_empty(),
        }))
    }

    fn compare(
        &self,
        executor: &ExecutorSource,
        base: Option<&Sources>,
        head: &Sources,
    ) -> Result<Option<Comparison>> {
        let judge = |sources: &Sources| {
            let settings = Settings {
                sources: sources.clone(),
                overrides: self.overrides.clone(),
                ..Settings::new(executor.clone())
            };
            let report =
                Run::prepare(&settings, Filter::default())?.execute(self.schedule, |_| {})?;
            Result::Ok(Some(report).filter(|report| report.stopped.as_deref() != Some(INTERRUPTED)))
        };
        let Some(after) = judge(head)? else {
            return Ok(None);
        };
        Ok(match base.map(judge).transpose()? {
            Some(None) => None,
            before => Some(Comparison {
                before: before.flatten(),
                after,
            }),
        })
    }

    fn sources(&self, folder: &Path) -> Result<Sources> {
        let files = Tree::on_disk(folder)?.files_under("")?;
        let has_cases = files
            .iter()
            .any(|path| Path::new(path).ends_with(CASE_FILE));
        let folder = Some(folder.to_owned());
        let (cases, vectors) = if has_cases {
            (folder, None)
        } else {
            (None, folder)
        };
        Ok(Sources {
            suite: self.suite.clone(),
            cases,
            vectors,
            extensions_dir: None,
        })
    }
}

impl Comparison {
    /// The trials that newly fail, and those that newly pass.
    fn moves(&self) -> (Vec<String>, Vec<String>) {
        let before: HashMap<_, _> = self
            .before
            .iter()
            .flat_map(|it| &it.trials)
            .map(|trial| (&trial.name, trial.status))
            .collect();
        let failed_before = |trial: &TrialReport| {
            before
                .get(&trial.name)
                .is_some_and(|status| status.is_failure())
        };
        let failing = self
            .after
            .trials
            .iter()
            .filter(|trial| trial.status.is_failure() && !failed_before(trial));
        let passing = self
            .after
            .with_status(Status::Passed)
            .filter(|trial| failed_before(trial));
        (
            failing.map(describe).collect(),
            passing.map(|trial| code(&trial.name)).collect(),
        )
    }
}

fn describe(trial: &TrialReport) -> String {
    format!("{}: {}", code(&trial.name), code(&trial.headline()))
}

fn render(objections: &[String], changes: &Changes, comparisons: &[Comparison]) -> String {
    let verdict = if objections.is_empty() {
        "passed".to_owned()
    } else {
        format!("failed, {}", counted(objections.len(), "objection"))
    };
    let lists = [
        ("Added", &changes.added),
        ("Removed", &changes.removed),
        ("Changed", &changes.changed),
        ("Renamed", &changes.renamed),
    ];
    let counts = lists.map(|(title, names)| format!("{} {}", names.len(), title.to_lowercase()));
    let mut text = format!(
        "## Conformance gate: {verdict}\n\nTrials: {}.\n",
        counts.join(", ")
    );
    text += &folded_list("Objections", objections).replacen("<details>", "<details open>", 1);

    let mut by_executor = String::new();
    text += "\n| Executor | Spec | Before | After | Newly fails | Newly passes |\n|---|---|---|---|---|---|\n";
    for comparison @ Comparison { before, after } in comparisons {
        let (failing, passing) = comparison.moves();
        let (before, name) = (
            before
                .as_ref()
                .map_or("no cases", |report| Verdict::of(report).label.word()),
            cell(&after.executor),
        );
        text += &format!(
            "| {name} | {} | {before} | {} | {} | {} |\n",
            after.spec,
            Verdict::of(after).label.word(),
            failing.len(),
            passing.len()
        );
        if !failing.is_empty() || !passing.is_empty() {
            let lists =
                folded_list("Newly fails", &failing) + &folded_list("Newly passes", &passing);
            by_executor += &format!("\n### {}\n{lists}", code(&after.executor));
        }
    }
    text.extend(lists.map(|(title, names)| folded_list(title, names)));
    text + &by_executor
}

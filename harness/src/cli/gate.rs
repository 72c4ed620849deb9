//! `gate`

mod changes;
mod revision;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use clap::Args;

use super::Build;
use super::flags::{JobsFlag, TermsFlags};
use crate::error::Result;
use crate::load::{CASE_FILE, Library, Tree};
use crate::output;
use crate::report::markdown::{cell, code, folded_list};
use crate::report::{Report, Status, TrialReport, counted, github};
use crate::run::Run;
use crate::schedule::{INTERRUPTED, INTERRUPTED_EXIT_CODE};
use crate::select::Filter;
use crate::settings::{ExecutorSource, Sources};
use changes::Changes;

/// Say in Markdown what a change to the cases does to each executor; exit 1 if it must not land
#[derive(Args)]
pub(super) struct Gate {
    /// The cases or vectors before: a folder, or a git revision of the head's folder
    #[arg(long, value_name = "DIR_OR_GIT_REV")]
    base: String,
    /// The cases or vectors after
    #[arg(long, value_name = "DIR")]
    head: PathBuf,
    /// An executor to run on both sides, beside the reference; may be repeated
    #[arg(short = 'm', long = "manifest", value_name = "MANIFEST")]
    manifests: Vec<PathBuf>,
    /// The suite that loose cases belong to [default: lace]
    #[arg(long, value_name = "NAME")]
    suite: Option<String>,
    #[command(flatten)]
    terms: TermsFlags,
    #[command(flatten)]
    jobs: JobsFlag,
    /// Write the Markdown here, and not to stdout
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

/// One executor on both sides. There is no `before` when the base has no cases.
struct Comparison {
    before: Option<Report>,
    after: Report,
}

impl Gate {
    pub(super) fn run(self, build: Build) -> Result<u8> {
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
            build.require_reference("gate")?;
        }
        let reference = has_reference.then_some(ExecutorSource::Reference);
        let mut comparisons = Vec::new();
        for executor in reference
            .into_iter()
            .chain(self.manifests.iter().cloned().map(ExecutorSource::Manifest))
        {
            let judge = |sources: &Sources| {
                let settings = self.terms.settings(executor.clone(), sources.clone());
                let report =
                    Run::prepare(&settings, Filter::default())?.execute(self.jobs.schedule())?;
                Result::Ok(
                    Some(report).filter(|report| report.stopped.as_deref() != Some(INTERRUPTED)),
                )
            };
            let Some(after) = judge(&head)? else {
                return Ok(INTERRUPTED_EXIT_CODE);
            };
            let before = match before.is_empty() {
                true => None,
                false => match judge(&base)? {
                    None => return Ok(INTERRUPTED_EXIT_CODE),
                    report => report,
                },
            };
            comparisons.push(Comparison { before, after });
        }

        let mut objections = changes.objections.clone();
        if let Some(reference) = comparisons.first().filter(|_| has_reference) {
            let failed = reference.after.with_status(Status::Failed);
            objections.splice(
                ..0,
                failed.map(|trial| format!("The reference fails {}", describe(trial))),
            );
        }
        let markdown = render(&objections, &changes, &comparisons);
        output::write_or_print(self.output.as_deref(), &markdown)?;
        github::add_to_summary(&markdown)?;
        Ok((!objections.is_empty()).into())
    }

    fn sources(&self, folder: &Path) -> Result<Sources> {
        let has_cases = Tree::on_disk(folder)?
            .files_under("")?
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
                .map_or("no cases", |report| report.label().word()),
            cell(&after.executor),
        );
        text += &format!(
            "| {name} | {} | {before} | {} | {} | {} |\n",
            after.spec,
            after.label().word(),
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

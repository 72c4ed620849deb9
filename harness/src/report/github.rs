//! Writes failure annotations and a job summary when running in GitHub Actions.

use std::fs::OpenOptions;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use super::causes::{self, Cause};
use super::{evidence, markdown, summary};
use crate::error::{At, Result, SetupError};
use crate::phrase::{counted, inert, one_line};
use crate::platform::{canonical, with_slashes};
use crate::suite::Trial;
use crate::verdict::Report;

/// GitHub shows no more of each severity for a step, so these must be the worst.
const MAX_ANNOTATIONS: usize = 10;

fn is_active() -> bool {
    std::env::var_os("GITHUB_ACTIONS").is_some_and(|value| value == "true")
}

/// Annotations go to stderr, which the runner reads too, so that TAP or JSON on stdout stays whole.
pub(crate) fn publish(report: &Report, trials: &[Arc<Trial>]) -> Result<()> {
    if !is_active() {
        return Ok(());
    }
    let (errors, warnings): (Vec<_>, Vec<_>) = causes::of(report, |trial| !trial.known)
        .into_iter()
        .partition(|it| it.is_required);
    let of_cause = |cause: &Cause| annotation(cause, report, trials);
    let titled =
        |title: &str, text: String| format!("title={title}::{}", message(&one_line(&text)));
    let stale = summary::stale_known_failures(report)
        .into_iter()
        .map(|it| titled("Stale known failure", it));
    let retried = report
        .trials
        .iter()
        .filter_map(summary::second_try)
        .map(|it| titled("Second try", it));
    let errors = errors
        .iter()
        .map(of_cause)
        .chain(stale)
        .take(MAX_ANNOTATIONS)
        .map(|it| format!("::error {it}\n"));
    let warnings = retried
        .chain(warnings.iter().map(of_cause))
        .take(MAX_ANNOTATIONS)
        .map(|it| format!("::warning {it}\n"));
    let lines: String = errors.chain(warnings).collect();
    let _ = io::stderr().write_all(lines.as_bytes());
    add_to_summary(&markdown::render(std::slice::from_ref(report)))
}

fn annotation(cause: &Cause, report: &Report, trials: &[Arc<Trial>]) -> String {
    let example = &cause.example;
    let case = trials
        .iter()
        .find(|trial| trial.name == example.name)
        .map(|trial| &trial.case);
    let file = case
        .and_then(|case| path_in_repository(Path::new(&case.defined_in)))
        .map(|path| format!("file={},", property(&path)))
        .unwrap_or_default();
    let title = match cause.trials.len() - 1 {
        0 => example.name.clone(),
        more => format!("{} and {}", example.name, counted(more, "more trial")),
    };
    format!(
        "{file}title={}::{}",
        property(&title),
        message(&evidence::in_plain_text(example, &report.requirements))
    )
}

/// GitHub counts an annotation's path from the top of the checkout, whatever the step's folder.
fn path_in_repository(file: &Path) -> Option<String> {
    let top = std::env::var_os("GITHUB_WORKSPACE").unwrap_or_else(|| ".".into());
    let (top, file) = (canonical(top).ok()?, canonical(file).ok()?);
    Some(with_slashes(file.strip_prefix(top).ok()?.to_str()?))
}

/// For a command that ends without a verdict.
pub(crate) fn publish_error(error: &SetupError) {
    if is_active() {
        let text = error.to_string();
        let title = "lace-conformance gave no verdict";
        let _ = writeln!(
            io::stderr(),
            "::error title={title}::{}",
            message(&inert(&text))
        );
        let lines: Vec<_> = text
            .lines()
            .take(MAX_ANNOTATIONS)
            .map(markdown::code)
            .collect();
        let _ = add_to_summary(&format!("## {title}\n\n{}\n", lines.join("\\\n")));
    }
}

pub(crate) fn add_to_summary(markdown: &str) -> Result<()> {
    let Some(path) =
        std::env::var_os("GITHUB_STEP_SUMMARY").filter(|path| is_active() && !path.is_empty())
    else {
        return Ok(());
    };
    let append = || {
        OpenOptions::new()
            .create(true)
            .append(true)
            .open(&path)?
            .write_all(markdown.as_bytes())
    };
    append().at(path.display())
}

fn message(text: &str) -> String {
    text.replace('%', "%25").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    message(&one_line(text))
        .replace(':', "%3A")
        .replace(',', "%2C")
}

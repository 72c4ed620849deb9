//! The `compare` subcommand, which runs a user's scripts on two executors.

use std::path::{Path, PathBuf};

use clap::Args;

use super::flags::{ExecutorFlags, JobsFlag};
use crate::compare::{Comparison, Finding, Outcome};
use crate::console::{print_line, progress_meter};
use crate::error::{INTERRUPTED_EXIT_CODE, Result, SetupError};
use crate::phrase::{counted, one_line};
use crate::session::runtime::run_until_interrupted;

/// Run your own .lace scripts on two executors, and show where the results differ
///
/// Name two executors with -m or -c, or name one to compare it with the built-in reference
/// executor. Every HTTP request goes to a local mock server, whatever URL the script contains. The
/// exit code is 1 if the executors disagree on whether something passed, on a stored value or on a
/// request that they send.
#[derive(Args)]
pub(super) struct Compare {
    /// The scripts to run, or folders to search for .lace files
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Read the scripts' variables from the JSON object in FILE. A value is generated for any
    /// variable that the file does not set
    #[arg(long, value_name = "FILE")]
    vars: Option<PathBuf>,
    /// Save each difference as a test case in DIR, with the first executor's result as the expected
    /// result
    #[arg(long, value_name = "DIR")]
    save: Option<PathBuf>,
    #[command(flatten)]
    jobs: JobsFlag,
    #[command(flatten)]
    executors: ExecutorFlags,
}

impl Compare {
    pub(super) fn run(self) -> Result<u8> {
        let executors = self.executors.settings_of_two()?;
        let comparison = Comparison {
            paths: self.paths,
            vars: self.vars,
            save: self.save,
            schedule: self.jobs.schedule(),
        };
        let Some(outcome) = run_until_interrupted(comparison.run(executors, progress_meter()))?
        else {
            return Ok(INTERRUPTED_EXIT_CODE);
        };
        let lines = outcome
            .findings
            .iter()
            .flat_map(|it| describe(it, &outcome.executors));
        lines
            .chain(notes(&outcome))
            .for_each(|line| print_line(&one_line(&line)));
        if outcome.scripts == 0 {
            return Err(SetupError::new(
                "no script could be compared; the SKIPPED lines give the reasons",
            ));
        }
        print_line(&one_line(&tally(&outcome)));
        Ok((!outcome.findings.is_empty()).into())
    }
}

fn describe(finding: &Finding, executors: &[String; 2]) -> Vec<String> {
    let subject = finding.difference.subject.noun();
    let mut lines = vec![format!("DIFFERENT {}: {subject}", finding.path.display())];
    match &finding.cause {
        Some((change, reply)) => {
            lines.extend([format!("  when {change}"), format!("  reply: {reply}")])
        }
        None => lines.push("  with no change to the replies".to_owned()),
    }
    let width = executors
        .iter()
        .map(|it| it.chars().count() + 1)
        .max()
        .unwrap_or(0);
    for line in &finding.difference.lines {
        lines.push(format!("  {}", line.place));
        let sides = executors.iter().zip(&line.values);
        lines.extend(
            sides.map(|(name, value)| format!("    {:width$} {value}", format!("{name}:"))),
        );
    }
    if !finding.other_paths.is_empty() {
        let paths = Vec::from_iter(finding.other_paths.iter().map(|it| it.to_string_lossy()));
        lines.push(format!(
            "  also in {}: {}",
            counted(paths.len(), "script"),
            paths.join(", ")
        ));
    }
    lines.extend(
        finding
            .saved
            .iter()
            .map(|it| format!("  saved as {}", it.display())),
    );
    lines.push(String::new());
    lines
}

fn notes(outcome: &Outcome) -> impl Iterator<Item = String> {
    let note = |mark: &str, path: &Path, why: &str| format!("{mark} {}: {why}", path.display());
    let skipped = outcome
        .skipped
        .iter()
        .map(move |(path, why)| note("SKIPPED", path, why));
    skipped.chain(
        outcome
            .partial
            .iter()
            .map(move |(path, why)| note("PARTLY COMPARED", path, why)),
    )
}

fn tally(outcome: &Outcome) -> String {
    let [first, second] = &outcome.executors;
    let extras = [
        (outcome.skipped.len(), "script", "skipped"),
        (
            outcome.cosmetic,
            "run",
            "with only other warnings or messages",
        ),
        (
            outcome.unconfirmed,
            "difference",
            "not seen again in a second run",
        ),
    ];
    let extras = extras.iter().filter(|(count, ..)| *count > 0);
    format!(
        "{first} and {second}: {} in {} of {}{}",
        counted(outcome.findings.len(), "difference"),
        counted(outcome.runs, "run"),
        counted(outcome.scripts, "script"),
        String::from_iter(
            extras.map(|(count, noun, rest)| format!("; {} {rest}", counted(*count, noun)))
        )
    )
}

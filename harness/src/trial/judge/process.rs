//! How the process ended, and whether it answered at all.

use serde_json::Value;

use super::{Mismatch, Subject};
use crate::executor::{Ending, MAX_STDERR_MIB, MAX_STDOUT_MIB, Outcome};
use crate::suite::Trial;

/// What Python, Node and Java say when they cannot find the program that they were given.
const LAUNCH_FAILURES: [&str; 5] = [
    "No module named",
    "can't open file",
    "Cannot find module",
    "Unable to access jarfile",
    "Could not find or load main class",
];

/// A crash is never a rejection, even after a correct answer.
pub(super) fn judge_ending(trial: &Trial, outcome: &Outcome) -> Option<Mismatch> {
    let (expected, actual) = match outcome.ending {
        Ending::Exited(code) => match trial.case.checks.exit {
            Some(expected) if expected != code => {
                (format!("exit code {expected}"), format!("exit code {code}"))
            }
            None if !trial.suite.exit_codes.contains(&code) => (
                format!("an exit code among {:?}", trial.suite.exit_codes),
                format!("a crash with exit code {code}"),
            ),
            _ => return None,
        },
        Ending::Signalled(signal) => ("an exit".to_owned(), format!("a crash by signal {signal}")),
        Ending::TimedOut(limit) => (format!("an exit within {limit:?}"), "a timeout".to_owned()),
        Ending::FloodedStdout => (
            format!("at most {MAX_STDOUT_MIB} MiB on stdout"),
            "output past that limit".to_owned(),
        ),
        Ending::FloodedStderr => (
            format!("at most {MAX_STDERR_MIB} MiB on stderr"),
            "output past that limit".to_owned(),
        ),
    };
    Some(Mismatch::new(Subject::Process, "process", expected, actual))
}

/// The one JSON document on stdout.
pub(crate) fn answer(outcome: &Outcome) -> Result<Value, Mismatch> {
    let stdout = outcome
        .stdout
        .strip_prefix("\u{feff}".as_bytes())
        .unwrap_or(&outcome.stdout);
    let mut documents = serde_json::Deserializer::from_slice(stdout).into_iter::<Value>();
    let (problem, shown) = match documents.next() {
        None => ("no output".to_owned(), &stdout[..0]),
        Some(Ok(document)) => match stdout[documents.byte_offset()..].trim_ascii() {
            [] => return Ok(document),
            rest => ("text after the JSON: ".to_owned(), rest),
        },
        Some(Err(error)) if error.is_eof() => ("JSON that is cut short: ".to_owned(), stdout),
        Some(Err(error)) if error.to_string().starts_with("recursion limit") => {
            ("JSON nested deeper than 128 levels: ".to_owned(), stdout)
        }
        Some(Err(error)) => (
            format!("text that is not JSON in UTF-8 ({error}): "),
            stdout,
        ),
    };
    let actual = format!("{problem}{}", String::from_utf8_lossy(shown.trim_ascii()));
    Err(Mismatch::new(
        Subject::Process,
        "stdout",
        "one JSON document",
        actual,
    ))
}

pub(super) fn is_refusal(outcome: &Outcome) -> bool {
    matches!(outcome.ending, Ending::Exited(1..))
        && outcome.stdout.trim_ascii().is_empty()
        && !outcome.stderr.trim_ascii().is_empty()
}

/// Whether a shell, loader or interpreter gave up before any of the executor ran.
pub(crate) fn never_started(outcome: &Outcome) -> bool {
    let stderr = String::from_utf8_lossy(&outcome.stderr);
    is_refusal(outcome)
        && (matches!(outcome.ending, Ending::Exited(126 | 127))
            || LAUNCH_FAILURES.iter().any(|phrase| stderr.contains(phrase)))
}

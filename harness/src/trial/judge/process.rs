//! Checks how the process ended, and whether it printed a usable answer.

use serde_json::Value;

use super::crash::has_stack_trace;
use crate::executor::{Ending, MAX_STDERR_MIB, MAX_STDOUT_MIB, Outcome};
use crate::pattern::{Unambiguous, representable};
use crate::platform::describe_signal;
use crate::suite::Trial;
use crate::trial::{Mismatch, Observation, Subject};

/// A crash never counts as rejecting the script, even after a correct answer.
pub(crate) fn abnormal_end(
    trial: &Trial,
    observation: &Observation,
    answer: Option<&Value>,
) -> Option<Mismatch> {
    // One that answers with a refusal may well log the exception that it caught.
    let has_refused = answer.is_some_and(|answer| trial.operation().rejects(answer));
    let (expected, actual) = match observation.process.ending {
        Ending::Exited(code)
            if code != 0
                && trial.suite.exit_codes.contains(&code)
                && !has_refused
                && has_stack_trace(&observation.stderr()) =>
        {
            (
                "a clean exit".to_owned(),
                format!("a crash: an uncaught exception, and exit code {code}"),
            )
        }
        Ending::Stopped => ("an exit".to_owned(), "the end of the run".to_owned()),
        Ending::Exited(code)
            if trial.suite.exit_codes.contains(&code) || trial.case.checks.exit == Some(code) =>
        {
            return None;
        }
        Ending::Exited(code) => (
            format!("an exit code among {:?}", trial.suite.exit_codes),
            format!("a crash with exit code {code}"),
        ),
        Ending::Signalled(signal) => (
            "an exit".to_owned(),
            format!("a crash by {}", describe_signal(signal)),
        ),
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

pub(super) fn wrong_exit_code(trial: &Trial, outcome: &Outcome) -> Option<Mismatch> {
    let (expected, Ending::Exited(code)) = (trial.case.checks.exit?, outcome.ending) else {
        return None;
    };
    (expected != code).then(|| {
        Mismatch::new(
            Subject::Process,
            "process",
            format!("exit code {expected}"),
            format!("exit code {code}"),
        )
    })
}

/// For an error whose form is open, and which must still name its cause.
pub(super) fn missing_mentions(trial: &Trial, observation: &Observation) -> Vec<Mismatch> {
    let is_said = |text: &str| {
        String::from_utf8_lossy(&observation.process.stdout).contains(text)
            || observation.stderr().contains(text)
    };
    let missing = trial
        .case
        .checks
        .mentions
        .iter()
        .filter(|text| !is_said(text));
    missing
        .map(|text| {
            Mismatch::new(
                Subject::Output,
                "stdout or stderr",
                format!("a mention of {text}"),
                "none",
            )
        })
        .collect()
}

/// The one JSON document on stdout.
pub(crate) fn answer(outcome: &Outcome) -> Result<Value, Mismatch> {
    let stdout = outcome
        .stdout
        .strip_prefix("\u{feff}".as_bytes())
        .unwrap_or(&outcome.stdout);
    one_document(stdout).or_else(|_| one_document(&representable(stdout)))
}

fn one_document(stdout: &[u8]) -> Result<Value, Mismatch> {
    let mut documents = serde_json::Deserializer::from_slice(stdout).into_iter::<Unambiguous>();
    let (problem, shown) = match documents.next() {
        None => ("no output".to_owned(), &stdout[..0]),
        Some(Ok(Unambiguous(document))) => match stdout[documents.byte_offset()..].trim_ascii() {
            [] => return Ok(document),
            rest => ("text after the JSON: ".to_owned(), rest),
        },
        Some(Err(error)) if error.is_eof() => ("JSON that is cut short: ".to_owned(), stdout),
        Some(Err(error)) if error.to_string().starts_with("recursion limit") => {
            ("JSON nested deeper than 128 levels: ".to_owned(), stdout)
        }
        Some(Err(error)) if error.is_data() => (format!("{error}: "), stdout),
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

pub(super) fn is_refusal(observation: &Observation) -> bool {
    observation.failed_without_output() && !observation.stderr().is_empty()
}

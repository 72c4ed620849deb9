//! Judge: a pure function from a trial and what was observed to a list of mismatches.

mod diff;
mod files;
mod process;
mod wire;

use lace_mock_server::Traffic;
use serde::{Deserialize, Serialize};
use serde_json::Value;

pub(crate) use diff::unified;
pub(crate) use process::{answer, never_started};
pub(crate) use wire::describe_request;

use crate::error::Result;
use crate::executor::Outcome;
use crate::pattern::{self, Difference, Placeholders};
use crate::suite::{Trial, lists_errors};

const MAX_SHOWN_CHARS: usize = 300;
const MAX_SHAPE_ERRORS: usize = 10;

/// All that can be seen of one invocation from outside.
pub(crate) struct Observation {
    pub(crate) process: Outcome,
    pub(crate) traffic: Traffic,
    pub(crate) files: Vec<(String, Option<Vec<u8>>)>,
    pub(crate) placeholders: Placeholders,
}

#[derive(Debug, Default)]
pub(crate) struct Judgement {
    pub(crate) mismatches: Vec<Mismatch>,
    /// A unified diff from the expected output to the actual one.
    pub(crate) diff: String,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Mismatch {
    pub(crate) subject: Subject,
    /// Such as `$.calls[0].outcome` or `requests[1].headers.Cookie`.
    pub(crate) path: String,
    pub(crate) expected: String,
    pub(crate) actual: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Subject {
    Process,
    Output,
    Request,
    File,
}

impl Mismatch {
    fn new(
        subject: Subject,
        path: impl Into<String>,
        expected: impl AsRef<str>,
        actual: impl AsRef<str>,
    ) -> Self {
        Self {
            subject,
            path: shorten(&path.into()),
            expected: shorten(expected.as_ref()),
            actual: shorten(actual.as_ref()),
        }
    }

    fn from_difference(subject: Subject, root: &str, difference: &Difference) -> Self {
        let show =
            |value: Option<&Value>| value.map_or_else(|| "nothing".to_owned(), Value::to_string);
        Self::new(
            subject,
            format!("{root}{}", difference.path),
            show(difference.expected),
            show(difference.actual),
        )
    }
}

impl std::fmt::Display for Mismatch {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{}: expected {}, got {}",
            self.path, self.expected, self.actual
        )
    }
}

fn shorten(text: &str) -> String {
    match text.char_indices().nth(MAX_SHOWN_CHARS) {
        Some((end, _)) => format!("{}… ({} bytes)", &text[..end], text.len()),
        None => text.to_owned(),
    }
}

/// Fails only when the suite's schema cannot be read.
pub(crate) fn judge(trial: &Trial, observation: &Observation) -> Result<Judgement> {
    let mut judgement = Judgement::default();
    judgement
        .mismatches
        .extend(process::judge_ending(trial, &observation.process));
    match answer(&observation.process) {
        Ok(output) => judge_output(trial, &output, &observation.placeholders, &mut judgement)?,
        // After a crash or a hang, missing output and requests are only its echo.
        Err(_) if !judgement.mismatches.is_empty() => return Ok(judgement),
        Err(_)
            if trial.case.checks.stderr_refusal
                && process::is_refusal(&observation.process)
                && !never_started(&observation.process) => {}
        Err(mismatch) => judgement.mismatches.push(mismatch),
    }
    judgement.mismatches.extend(wire::judge(
        trial,
        &observation.traffic,
        &observation.placeholders,
    ));
    judgement
        .mismatches
        .extend(files::judge(trial, observation));
    Ok(judgement)
}

fn judge_output(
    trial: &Trial,
    output: &Value,
    placeholders: &Placeholders,
    judgement: &mut Judgement,
) -> Result<()> {
    let mut expected = placeholders.fill_pattern(&trial.expected);
    // An AST beside a list of errors accepts and rejects at once.
    if let Some(listed) = pattern::plain_fields(&mut expected)
        && !listed.contains_key("errors")
        && pattern::matches(&lists_errors(), output)
    {
        listed.insert("errors".to_owned(), "@absent".into());
    }
    let differences = pattern::differences(&expected, output, trial.operation().rules());
    judgement.mismatches.extend(
        differences
            .iter()
            .map(|it| Mismatch::from_difference(Subject::Output, "$", it)),
    );
    if !differences.is_empty() {
        judgement.diff = diff::of_differences(output, &differences);
    }
    if trial.case.checks.shape {
        for error in trial
            .operation()
            .shape()?
            .iter_errors(output)
            .take(MAX_SHAPE_ERRORS)
        {
            let path = format!("${}", error.instance_path().as_str().replace('/', "."));
            judgement.mismatches.push(Mismatch::new(
                Subject::Output,
                path,
                "the shape of the suite's schema",
                error.to_string(),
            ));
        }
    }
    Ok(())
}

//! The evidence of a failed trial.

use lace_mock_server::Request;
use serde::{Deserialize, Serialize};

use super::symptom::symptom;
use crate::suite::{EnvValue, SERVER_FILE, Trial};
use crate::trial::{Judgement, Mismatch, Observation};

const MAX_MISMATCHES: usize = 50;
const MAX_REQUESTS: usize = 12;
const MAX_REMARKS: usize = 6;
const EXCERPT_CHARS: usize = 1200;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Failure {
    pub(crate) mismatches: Vec<Mismatch>,
    pub(crate) diff: String,
    pub(crate) stderr: String,
    /// What the server saw, as text.
    pub(crate) requests: Vec<String>,
    /// A command that repeats just this trial.
    pub(crate) rerun: String,
    /// What the executor was given, the script first.
    #[serde(default)]
    pub(crate) inputs: Vec<Given>,
    /// The executor's own errors and warnings.
    #[serde(default)]
    pub(crate) remarks: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) hint: Option<String>,
    /// The same for failures that probably have one cause.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) symptom: Option<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Given {
    pub(crate) name: String,
    pub(crate) text: String,
}

impl Failure {
    pub(crate) fn new(
        trial: &Trial,
        observation: &Observation,
        judgement: &Judgement,
        rerun: String,
    ) -> Self {
        let (stderr, remarks) = (excerpt(&observation.stderr()), remarks(trial, judgement));
        Self {
            symptom: symptom(&judgement.mismatches, &remarks, &stderr, trial.operation()),
            mismatches: judgement
                .mismatches
                .iter()
                .take(MAX_MISMATCHES)
                .cloned()
                .collect(),
            diff: judgement.diff.clone(),
            requests: requests(&observation.traffic.requests),
            inputs: inputs(trial),
            hint: trial.case.hint.clone(),
            stderr,
            remarks,
            rerun,
        }
    }

    pub(super) fn size(&self) -> usize {
        self.inputs.iter().map(|given| given.text.len()).sum()
    }
}

fn requests(arrived: &[Request]) -> Vec<String> {
    let shown = arrived
        .iter()
        .take(MAX_REQUESTS)
        .map(|request| excerpt(&request.to_string()));
    let more = arrived
        .len()
        .checked_sub(MAX_REQUESTS)
        .filter(|more| *more > 0);
    shown
        .chain(more.map(|more| format!("and {more} more")))
        .collect()
}

fn inputs(trial: &Trial) -> Vec<Given> {
    let inputs = &trial.case.inputs;
    let (script, others): (Vec<_>, Vec<_>) = inputs
        .files
        .iter()
        .partition(|(name, _)| **name == inputs.script);
    let files = script
        .into_iter()
        .chain(others)
        .map(|(name, bytes)| (name.as_str(), String::from_utf8_lossy(bytes).into_owned()));
    let variable = |(name, value): (&String, &EnvValue)| match value {
        EnvValue::Set(text) => Some(format!("{name}={text}")),
        EnvValue::UnlessSet(_) | EnvValue::Unset => None,
    };
    let extras = [
        ("arguments", shell_words::join(&inputs.args)),
        (
            "environment",
            shell_words::join(inputs.env.iter().filter_map(variable)),
        ),
        (
            SERVER_FILE,
            trial
                .case
                .server_source
                .clone()
                .filter(|_| trial.operation().server)
                .unwrap_or_default(),
        ),
    ];
    let all = files.chain(extras.into_iter().filter(|(_, text)| !text.is_empty()));
    all.map(|(name, text)| Given {
        name: name.to_owned(),
        text: excerpt(text.trim_end()),
    })
    .collect()
}

fn remarks(trial: &Trial, judgement: &Judgement) -> Vec<String> {
    let places = trial.operation().remarks.iter();
    let found = places.flat_map(|place| {
        judgement
            .output
            .iter()
            .flat_map(|output| place.find(output))
    });
    found
        .filter_map(|(path, value)| Some(excerpt(&format!("${path}: {}", value.as_str()?))))
        .take(MAX_REMARKS)
        .collect()
}

/// The start and the end of a long text; a traceback names its cause last.
fn excerpt(text: &str) -> String {
    let start = text
        .char_indices()
        .nth(EXCERPT_CHARS / 3)
        .map(|(index, _)| index);
    let end = text
        .char_indices()
        .nth_back(EXCERPT_CHARS * 2 / 3)
        .map(|(index, _)| index);
    match start.zip(end) {
        Some((start, end)) if start < end => format!("{}\n[…]\n{}", &text[..start], &text[end..]),
        _ => text.to_owned(),
    }
}

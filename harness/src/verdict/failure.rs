//! The details that are recorded about a failed trial.

use lace_mock_server::Request;
use serde::{Deserialize, Serialize};

use super::failure_kind::FailureKind;
use super::symptom::symptom;
use crate::executor::Executor;
use crate::pattern::Placeholders;
use crate::phrase::clipped;
use crate::platform::shell_line;
use crate::suite::{EnvValue, SERVER_FILE, Trial};
use crate::trial::{Judgement, Mismatch, Observation};

const MAX_MISMATCHES: usize = 50;
const MAX_REQUESTS: usize = 12;
const MAX_REMARKS: usize = 6;
const MAX_EXPECTED_CHARS: usize = 3000;
const EXCERPT_CHARS: usize = 1200;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Failure {
    /// Reports of the first two releases have none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) kind: Option<FailureKind>,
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
    /// The executor's command line, as it would be typed in a folder with the inputs.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(crate) command: String,
    /// The files that the command names and the case does not have.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) default_inputs: Vec<Given>,
    /// The case's expected output.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(crate) expected: String,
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
            kind: Some(FailureKind::of(trial, observation, judgement)),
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
            ..Self::default()
        }
    }

    /// Adds what someone needs who has not implemented the operation yet.
    pub(crate) fn with_task(self, trial: &Trial, executor: &Executor) -> Self {
        let (inputs, template) = (&trial.case.inputs, executor.command_for(trial));
        let mut names = Placeholders::default();
        names.set("script", &inputs.script);
        names.set("script_dir", ".");
        let mut default_inputs = Vec::new();
        for (name, input) in &trial.suite.inputs {
            names.set(name, &input.file);
            let is_named = |word: &String| Placeholders::names_in(word).any(|it| it == name);
            if template.iter().any(is_named) && !inputs.files.contains_key(&input.file) {
                let source = input.keys_of.as_ref();
                let text = match source.filter(|it| inputs.files.contains_key(*it)) {
                    Some(source) => format!("(a list of the keys in {source})"),
                    None => input.absent.clone(),
                };
                let name = input.file.clone();
                default_inputs.push(Given { name, text });
            }
        }
        let words: Vec<_> = template.iter().map(|word| names.fill(word)).collect();
        let expected = executor
            .constants(&trial.suite)
            .fill_pattern(&trial.expected);
        Self {
            command: shell_line(&words),
            default_inputs,
            expected: clipped(&format!("{expected:#}"), MAX_EXPECTED_CHARS),
            ..self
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

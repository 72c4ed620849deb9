//! Validates what a trial expects against a schema, apart from the places that it leaves open.

use jsonschema::error::ValidationErrorKind;
use jsonschema::{ValidationError, Validator};
use semver::Version;
use serde_json::Value;

use crate::pattern::{EXACT, Placeholders};
use crate::suite::Trial;

/// Stands for a value that a trial leaves open.
const OPEN: &str = "\u{0}open";

/// A document that an executor has to print, or does print.
pub(super) struct Sample {
    pub(super) trial: String,
    value: Value,
    /// A case lists only the keys that it is about.
    is_whole: bool,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Fault {
    /// Without the positions in arrays, so that one fault in two trials is the same.
    pub(super) place: String,
    pub(super) message: String,
}

impl Sample {
    /// `at` points to the part of the output that the schema describes.
    pub(super) fn expected_by(trial: &Trial, at: &str, version: &Version) -> Option<Self> {
        let pattern = trial
            .suite
            .constants_at(version)
            .fill_pattern(&trial.expected);
        Some(Self {
            trial: trial.name.clone(),
            value: without_matchers(&pattern).pointer(at)?.clone(),
            is_whole: trial.case.alias.is_some(),
        })
    }

    pub(super) fn printed_in(trial: &Trial, output: &Value, at: &str) -> Option<Self> {
        Some(Self {
            trial: trial.name.clone(),
            value: output.pointer(at)?.clone(),
            is_whole: true,
        })
    }

    pub(super) fn faults(&self, schema: &Validator) -> Vec<Fault> {
        schema
            .iter_errors(&self.value)
            .flat_map(|it| self.faults_in(&it))
            .collect()
    }

    fn faults_in(&self, error: &ValidationError) -> Vec<Fault> {
        let instance = error.instance();
        let steps = error.instance_path().to_string();
        let steps = steps
            .split('/')
            .map(|it| if it.parse::<usize>().is_ok() { "*" } else { it });
        let place = steps.collect::<Vec<_>>().join("/");
        let fault = |message: String| Fault {
            place: place.clone(),
            message,
        };
        match error.kind() {
            _ if **instance == OPEN => Vec::new(),
            ValidationErrorKind::Required { .. } if !self.is_whole => Vec::new(),
            ValidationErrorKind::OneOfMultipleValid { .. } => Vec::new(),
            ValidationErrorKind::AdditionalProperties { unexpected } => {
                let pinned = unexpected
                    .iter()
                    .filter(|key| instance[key.as_str()] != OPEN);
                pinned
                    .map(|key| fault(format!("the key {key} is not allowed")))
                    .collect()
            }
            // The branch that comes closest is the one that was meant.
            ValidationErrorKind::OneOfNotValid { context }
            | ValidationErrorKind::AnyOf { context } => {
                let branches = context
                    .iter()
                    .map(|errors| Vec::from_iter(errors.iter().flat_map(|it| self.faults_in(it))));
                let is_here = |it: &&Fault| it.place == place;
                branches
                    .min_by_key(|faults| (faults.iter().filter(is_here).count(), faults.len()))
                    .unwrap_or_default()
            }
            _ => vec![fault(error.to_string())],
        }
    }
}

fn without_matchers(pattern: &Value) -> Value {
    let is_matcher = |name: &str| name.starts_with('@') && !name.starts_with("@@");
    match pattern {
        Value::Object(fields) => match fields.iter().find(|(key, _)| is_matcher(key)) {
            Some((key, inner)) if key == EXACT || key == "@unordered" => without_matchers(inner),
            Some(_) => OPEN.into(),
            None => fields
                .iter()
                .map(|(key, it)| (key.clone(), without_matchers(it)))
                .collect(),
        },
        Value::Array(items) => items.iter().map(without_matchers).collect(),
        Value::String(text)
            if is_matcher(text)
                || text.starts_with('{') && Placeholders::names_in(text).next().is_some() =>
        {
            OPEN.into()
        }
        scalar => scalar.clone(),
    }
}

//! Checks that a suite's `contract.md` names each flag, variable and input file that a `must` case uses.

use std::collections::HashSet;

use crate::suite::{CONTRACT_FILE, EnvValue, Level, Trial};

pub(super) struct Contract<'a>(HashSet<&'a str>);

impl<'a> Contract<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let words = text.split(|c: char| !c.is_alphanumeric() && !"-_.".contains(c));
        Self(words.map(|word| word.trim_end_matches('.')).collect())
    }

    pub(super) fn problems(&self, trial: &Trial) -> Vec<String> {
        let (inputs, operation) = (&trial.case.inputs, trial.operation());
        let optional = operation.optional_args.values().flatten();
        let words = operation.args.iter().chain(optional).chain(&inputs.args);
        let flags = words
            .filter(|word| word.starts_with('-'))
            .filter_map(|word| word.split('=').next());
        // A variable that one of the case's files names is the case's own.
        let is_own = |name: &str| {
            let mut files = inputs.files.values();
            files.any(|bytes| String::from_utf8_lossy(bytes).contains(name))
        };
        let variables = inputs
            .env
            .iter()
            .filter(|(_, value)| **value != EnvValue::Unset);
        let variables = variables
            .map(|(name, _)| name.as_str())
            .filter(|name| !is_own(name));
        let files = trial.suite.inputs.values().map(|input| input.file.as_str());
        flags
            .chain(variables)
            .chain(files.filter(|name| inputs.files.contains_key(*name)))
            .chain([operation.name.as_str()])
            .filter(|word| trial.case.checks.level == Level::Must && !self.0.contains(word))
            .map(|word| {
                format!(
                    "it is a `must` case and uses {word}, which {CONTRACT_FILE} does not describe"
                )
            })
            .collect()
    }
}

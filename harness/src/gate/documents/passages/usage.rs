//! The words that a trial uses, and how common each is among the base's trials.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, LazyLock};

use serde_json::Value;

use crate::gate::documents::text::english::{self, Phrases, phrases};
use crate::gate::documents::text::words::{parts, tokens};
use crate::pattern::{EXACT, IGNORED};
use crate::suite::Trial;

/// A word that more than one in this many trials use says little about any of them.
const COMMON_ONE_IN: usize = 5;

/// A URL's path is only a label, and a comment is not run.
static NOT_BEHAVIOUR: Phrases =
    LazyLock::new(|| phrases(r#"(\{port\}|\{origin\}|")/[\w/-]*|(?m:(^|\s)//.*)"#));
static DEBUG_FIELD: Phrases = LazyLock::new(|| phrases(r"[{,] \w+: "));

#[derive(Default)]
pub(crate) struct TrialWords {
    /// In its script, files, arguments and server.
    inputs: HashSet<String>,
    /// In what it expects, without the keys of empty or open values.
    outputs: HashSet<String>,
    /// The keys of what it expects.
    fields: HashSet<String>,
    /// In its name and its description.
    pub(crate) described: HashSet<String>,
}

pub(crate) struct Usage {
    trials: usize,
    inputs: HashMap<String, usize>,
    outputs: HashMap<String, usize>,
    fields: HashSet<String>,
}

/// Stemming is slow, and trials repeat their words.
#[derive(Default)]
pub(crate) struct Keys(HashMap<String, Vec<String>>);

impl Keys {
    /// Each word's key, and those of its parts.
    pub(crate) fn add(&mut self, text: &str, to: &mut HashSet<String>) {
        for token in tokens(text) {
            if !self.0.contains_key(token) {
                let keys = parts(token).into_iter().chain([token]).map(english::key);
                self.0.insert(token.to_owned(), keys.collect());
            }
            to.extend(self.0[token].iter().cloned());
        }
    }
}

impl TrialWords {
    pub(crate) fn of(trial: &Trial, keys: &mut Keys) -> Self {
        let (mut words, inputs) = (Self::default(), &trial.case.inputs);
        let server = DEBUG_FIELD
            .replace_all(&format!("{:?}", inputs.server), " ")
            .into_owned();
        let files = inputs
            .files
            .values()
            .map(|it| String::from_utf8_lossy(it).into_owned());
        let names = inputs
            .files
            .keys()
            .chain(&inputs.args)
            .chain(inputs.env.keys());
        for text in files.chain([server]).chain(names.cloned()) {
            keys.add(&NOT_BEHAVIOUR.replace_all(&text, " "), &mut words.inputs);
        }
        words.add_expected(&trial.expected, keys);
        let name = trial.case.name.rsplit('/').next().unwrap_or_default();
        keys.add(
            &format!("{name} {}", trial.case.proves),
            &mut words.described,
        );
        words
    }

    fn add_expected(&mut self, pattern: &Value, keys: &mut Keys) {
        match pattern {
            Value::Object(fields) => {
                for (name, value) in fields.iter().filter(|(_, value)| *value != IGNORED) {
                    let is_empty = value.is_null()
                        || value.as_array().is_some_and(Vec::is_empty)
                        || value.as_object().is_some_and(|it| it.is_empty());
                    let own = tokens(name).filter(|_| name != EXACT).map(english::key);
                    let own: Vec<_> = own.collect();
                    self.outputs
                        .extend(own.iter().filter(|_| !is_empty).cloned());
                    self.fields.extend(own);
                    self.add_expected(value, keys);
                }
            }
            Value::Array(items) => items.iter().for_each(|it| self.add_expected(it, keys)),
            Value::String(text) if text.starts_with('@') => {}
            Value::String(text) => {
                keys.add(&NOT_BEHAVIOUR.replace_all(text, " "), &mut self.outputs)
            }
            scalar => keys.add(&scalar.to_string(), &mut self.outputs),
        }
    }

    pub(crate) fn uses(&self, key: &str) -> bool {
        self.inputs.contains(key) || self.outputs.contains(key) || self.fields.contains(key)
    }

    pub(crate) fn is_given(&self, key: &str) -> bool {
        self.inputs.contains(key)
    }
}

impl Usage {
    pub(crate) fn of(trials: &[Arc<Trial>], keys: &mut Keys) -> Self {
        let mut usage = Self {
            trials: trials.len(),
            inputs: HashMap::new(),
            outputs: HashMap::new(),
            fields: HashSet::new(),
        };
        for words in trials.iter().map(|it| TrialWords::of(it, keys)) {
            for (counts, used) in [
                (&mut usage.inputs, words.inputs),
                (&mut usage.outputs, words.outputs),
            ] {
                used.into_iter()
                    .for_each(|it| *counts.entry(it).or_default() += 1);
            }
            usage.fields.extend(words.fields);
        }
        usage
    }

    fn is_rare(&self, counts: &HashMap<String, usize>, key: &str) -> bool {
        counts
            .get(key)
            .is_none_or(|count| *count <= (self.trials / COMMON_ONE_IN).max(1))
    }

    /// Whether the trial uses a word in a way that few trials do.
    pub(crate) fn sets_apart(&self, key: &str, trial: &TrialWords) -> bool {
        trial.inputs.contains(key) && self.is_rare(&self.inputs, key)
            || trial.outputs.contains(key)
                && self.is_rare(&self.outputs, key)
                && self.is_rare(&self.inputs, key)
            || trial.fields.contains(key) && !self.fields.contains(key)
    }

    /// Whether so many trials use a word that using it proves nothing.
    pub(crate) fn is_common(&self, key: &str) -> bool {
        !self.is_rare(&self.inputs, key)
            || !self.inputs.contains_key(key) && !self.is_rare(&self.outputs, key)
    }

    /// Whether the trial does anything that few trials do.
    pub(crate) fn is_unusual(&self, trial: &TrialWords) -> bool {
        trial
            .inputs
            .iter()
            .chain(&trial.outputs)
            .any(|it| self.sets_apart(it, trial))
    }

    /// Whether some trial is given the word, or expects a field of that name.
    pub(crate) fn is_used(&self, key: &str) -> bool {
        self.inputs.contains_key(key) || self.is_expected(key)
    }

    /// Whether some trial expects a field of this name.
    pub(crate) fn is_expected(&self, key: &str) -> bool {
        self.fields.contains(key)
    }
}

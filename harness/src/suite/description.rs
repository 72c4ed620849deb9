//! A `suite.toml`: everything that is particular to one language.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use semver::Version;
use serde::Deserialize;
use serde_json::{Value, json};

use super::tree::Tree;
use crate::error::{At, Result, SetupError};
use crate::pattern::{self, PathGlob, Placeholders, Rules};

pub(crate) const SUITE_FILE: &str = "suite.toml";

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Suite {
    pub(crate) name: String,
    /// Oldest first, once loaded.
    pub(crate) versions: Vec<Version>,
    /// Tells the reference executor which version to follow.
    pub(crate) version_variable: Option<String>,
    /// The names that a case's source file may have.
    pub(crate) script: Vec<String>,
    #[serde(default)]
    pub(crate) starter: String,
    #[serde(default)]
    pub(crate) omissible: Vec<String>,
    /// Any other exit code is a crash.
    #[serde(default = "accept_or_reject")]
    pub(crate) exit_codes: Vec<i32>,
    #[serde(default)]
    pub(crate) unset_env: Vec<String>,
    /// How many items each section of each of the spec's checklists has.
    #[serde(default)]
    checklists: BTreeMap<String, Vec<usize>>,
    /// Placeholders whose value holds from a version on.
    #[serde(default)]
    constants: BTreeMap<String, BTreeMap<Version, String>>,
    #[serde(default)]
    pub(crate) inputs: BTreeMap<String, Input>,
    #[serde(rename = "operation")]
    pub(crate) operations: Vec<Operation>,
}

/// A file that a command names through a placeholder.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Input {
    pub(crate) file: String,
    /// What stands in when a case has no such file.
    pub(crate) absent: String,
    /// A JSON object whose keys stand in first.
    pub(crate) keys_of: Option<String>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Operation {
    pub(crate) name: String,
    pub(crate) expected: String,
    pub(crate) args: Vec<String>,
    /// Added, under `-c`, when the case has that input.
    #[serde(default)]
    pub(crate) optional_args: BTreeMap<String, Vec<String>>,
    /// Whether a manifest may leave the operation out.
    #[serde(default)]
    pub(crate) optional: bool,
    #[serde(default)]
    pub(crate) server: bool,
    schema: Option<String>,
    #[serde(default)]
    whole: Vec<PathGlob>,
    #[serde(default)]
    unordered: Vec<PathGlob>,
    #[serde(default)]
    caseless: Vec<PathGlob>,
    /// A pattern for output that turns the script down.
    #[serde(default = "lists_errors")]
    pub(crate) rejects: Value,
    /// What to write in place of the values that an expected file should not pin.
    #[serde(default)]
    pub(crate) record_as: BTreeMap<PathGlob, Value>,
    #[serde(skip)]
    shape: OnceLock<Result<jsonschema::Validator>>,
    #[serde(skip)]
    home: Tree,
}

fn accept_or_reject() -> Vec<i32> {
    vec![0, 1]
}

pub(crate) fn lists_errors() -> Value {
    json!({ "errors": { "@not": { "@any-of": ["@absent", null, []] } } })
}

impl Suite {
    pub(crate) fn read(home: &Tree) -> Result<Arc<Self>> {
        let mut suite: Self = home.read_toml(SUITE_FILE)?;
        suite.versions.sort();
        for operation in &mut suite.operations {
            operation.home = home.clone();
        }
        suite.check().at(home.describe(SUITE_FILE))?;
        Ok(Arc::new(suite))
    }

    fn check(&self) -> std::result::Result<(), String> {
        if self.versions.is_empty() || self.script.is_empty() || self.operations.is_empty() {
            return Err("it needs at least one version, script name and operation".into());
        }
        let files = self
            .script
            .iter()
            .chain(self.inputs.values().map(|input| &input.file));
        if let Some(name) = files
            .chain(self.inputs.keys())
            .find(|name| name.contains('/') || name.starts_with('.'))
        {
            return Err(format!("`{name}` must be a plain file name"));
        }
        for operation in &self.operations {
            if !operation.expected.starts_with("expected.") {
                return Err(format!(
                    "`{}` must start with `expected.`",
                    operation.expected
                ));
            }
            pattern::check(&operation.rejects)?;
            for word in operation
                .args
                .iter()
                .chain(operation.optional_args.values().flatten())
            {
                self.check_placeholders(word)?;
            }
        }
        Ok(())
    }

    /// Refuses a word of a command that holds a placeholder with no value.
    pub(crate) fn check_placeholders(&self, word: &str) -> std::result::Result<(), String> {
        let known = || {
            ["script", "script_dir", "ca_cert"]
                .into_iter()
                .chain(self.inputs.keys().map(String::as_str))
        };
        match Placeholders::names_in(word).find(|name| known().all(|known| known != *name)) {
            Some(name) => Err(format!(
                "unknown placeholder {{{name}}}; expected one of {}",
                known().collect::<Vec<_>>().join(", ")
            )),
            None => Ok(()),
        }
    }

    pub(crate) fn check_features(&self, features: &[String]) -> std::result::Result<(), String> {
        match features
            .iter()
            .find(|feature| !self.omissible.contains(feature))
        {
            Some(feature) => Err(format!(
                "`{feature}` is not an optional feature; those are: {}",
                self.omissible.join(", ")
            )),
            None => Ok(()),
        }
    }

    pub(crate) fn newest(&self) -> &Version {
        &self.versions[self.versions.len() - 1]
    }

    pub(crate) fn version(&self, text: &str) -> std::result::Result<Version, String> {
        let found = self
            .versions
            .iter()
            .find(|version| version.to_string() == text);
        found
            .cloned()
            .ok_or_else(|| format!("`{text}` is not a version of {}", self.version_range()))
    }

    pub(crate) fn version_range(&self) -> String {
        format!("{} ({} to {})", self.name, self.versions[0], self.newest())
    }

    pub(crate) fn constants_at(&self, version: &Version) -> Placeholders {
        let mut placeholders = Placeholders::default();
        for (name, values) in &self.constants {
            if let Some((_, value)) = values.range(..=version).next_back() {
                placeholders.set(name, value);
            }
        }
        placeholders
    }

    /// Each item as requirements name it, such as `core 6.7`.
    pub(crate) fn checklist_items(&self) -> impl Iterator<Item = String> {
        self.checklists.iter().flat_map(|(name, sections)| {
            (1..).zip(sections).flat_map(move |(section, &count)| {
                (1..=count).map(move |item| format!("{name} {section}.{item}"))
            })
        })
    }

    pub(crate) fn operation_index(&self, name: &str) -> Result<usize> {
        let found = self
            .operations
            .iter()
            .position(|operation| operation.name == name);
        found.ok_or_else(|| {
            SetupError::new(format!("the {} suite has no `{name}` operation", self.name))
        })
    }
}

impl Operation {
    pub(crate) fn rules(&self) -> Rules<'_> {
        Rules {
            whole: &self.whole,
            unordered: &self.unordered,
            caseless: &self.caseless,
        }
    }

    /// The schema of the output, compiled when a case first asks for it.
    pub(crate) fn shape(&self) -> Result<&jsonschema::Validator> {
        let compile = || {
            let missing = || {
                SetupError::at(
                    self.home.describe(SUITE_FILE),
                    format!("`{}` has no schema", self.name),
                )
            };
            let path = self.schema.as_ref().ok_or_else(missing)?;
            jsonschema::validator_for(&self.home.read_json(path)?).at(self.home.describe(path))
        };
        self.shape
            .get_or_init(compile)
            .as_ref()
            .map_err(Clone::clone)
    }
}

//! Reads a `suite.toml`, which contains everything that is specific to one language.

use std::collections::BTreeMap;
use std::sync::Arc;

use semver::Version;
use serde::Deserialize;
use serde_json::Value;

use super::documents::Documents;
use super::level::Level;
use super::operation::Operation;
use super::scope::Scope;
use super::stage::Stage;
use super::tree::Tree;
use crate::digest;
use crate::error::{At, Result, SetupError};
use crate::files::parse_toml;
use crate::pattern::{self, PathGlob, Placeholders};

pub(crate) const SUITE_FILE: &str = "suite.toml";
/// A page beside it that describes the command line of an executor.
pub(crate) const CONTRACT_FILE: &str = "contract.md";

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Suite {
    pub(crate) name: String,
    /// Oldest first, once loaded.
    pub(crate) versions: Vec<Version>,
    /// Tells the reference executor which version to follow.
    pub(crate) version_variable: Option<String>,
    /// Tells the reference executor which features to leave out.
    pub(crate) omit_variable: Option<String>,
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
    /// Placeholders whose value depends on the spec version.
    #[serde(default)]
    pub(crate) constants: BTreeMap<String, BTreeMap<Version, String>>,
    #[serde(default)]
    pub(crate) inputs: BTreeMap<String, Input>,
    #[serde(rename = "operation")]
    pub(crate) operations: Vec<Operation>,
    #[serde(default, rename = "check")]
    pub(crate) checks: Vec<Check>,
    #[serde(default, rename = "stage")]
    pub(crate) stages: Vec<Stage>,
    #[serde(default, rename = "scope")]
    pub(crate) scopes: Vec<Scope>,
    /// Cases that a release had, and that stored known-failure lists may still name.
    #[serde(default)]
    pub(crate) removed: Vec<String>,
    pub(crate) documents: Option<Documents>,
    /// A hash of this file and its schemas.
    #[serde(skip)]
    pub(crate) fingerprint: u64,
}

/// A rule that must be true in every trial of an operation, whatever the trial is about.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Check {
    pub(crate) name: String,
    pub(crate) operation: String,
    pub(crate) requirement: String,
    #[serde(default)]
    pub(crate) level: Level,
    pub(crate) since: Option<Version>,
    /// The check applies only to an executor that declares that it omits this feature.
    pub(crate) if_omitted: Option<String>,
    /// A rule built into the harness.
    pub(crate) rule: Option<String>,
    /// A pattern for the output.
    pub(crate) expect: Option<Value>,
}

/// Where an operation's output names the version that the executor follows.
pub(crate) struct VersionMark<'a> {
    pub(crate) operation_index: usize,
    pub(crate) place: &'a PathGlob,
    /// A placeholder among the suite's constants.
    pub(crate) constant: &'a str,
}

/// A file that a command names through a placeholder.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Input {
    pub(crate) file: String,
    /// The default content, for a case that has no such file.
    pub(crate) absent: String,
    /// A JSON object whose keys are used as the default first.
    pub(crate) keys_of: Option<String>,
}

fn accept_or_reject() -> Vec<i32> {
    vec![0, 1]
}

impl Suite {
    pub(crate) fn read(home: &Tree) -> Result<Arc<Self>> {
        let text = home.read_text(SUITE_FILE)?;
        let mut suite: Self = parse_toml(&text).at(home.describe(SUITE_FILE))?;
        suite.versions.sort();
        let has_lace_rules = suite
            .checks
            .iter()
            .filter_map(|it| it.rule.as_ref())
            .any(|it| it.starts_with("lace."));
        if has_lace_rules && suite.scopes.is_empty() {
            suite.scopes = Self::bundled_scopes()?;
        }
        for operation in &mut suite.operations {
            operation.home = home.clone();
        }
        let schemas = suite
            .operations
            .iter()
            .filter_map(|it| home.read_text(it.schema.as_ref()?).ok());
        suite.fingerprint = digest::of_set(schemas.chain([text]).map(digest::hash));
        suite.check().at(home.describe(SUITE_FILE))?;
        Ok(Arc::new(suite))
    }

    /// The scopes of the bundled Lace suite, for a copy of it that is older than those tables.
    pub(crate) fn bundled_scopes() -> Result<Vec<Scope>> {
        Ok(Tree::bundled("lace")?.read_toml::<Self>(SUITE_FILE)?.scopes)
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
            operation.check()?;
            for word in operation
                .args
                .iter()
                .chain(operation.optional_args.values().flatten())
            {
                self.check_placeholders(word)?;
            }
        }
        self.checks.iter().try_for_each(|check| {
            self.check_check(check)
                .map_err(|cause| format!("the check `{}`: {cause}", check.name))
        })
    }

    fn check_check(&self, check: &Check) -> std::result::Result<(), String> {
        self.operation_index(&check.operation)
            .map_err(|it| it.to_string())?;
        self.check_features(check.if_omitted.as_slice())?;
        match (&check.rule, &check.expect) {
            (Some(_), None) => Ok(()),
            (None, Some(expect)) => pattern::check(expect),
            _ => Err("it needs one of `rule` and `expect`".into()),
        }
    }

    /// A place that is recorded as one of the constants is one that changes with the version.
    pub(crate) fn version_mark(&self) -> Option<VersionMark<'_>> {
        self.operations
            .iter()
            .enumerate()
            .find_map(|(operation_index, operation)| {
                operation.record_as.iter().find_map(|(place, value)| {
                    let constant = value.as_str()?;
                    let name = constant.strip_prefix('{')?.strip_suffix('}')?;
                    self.constants.contains_key(name).then_some(VersionMark {
                        operation_index,
                        place,
                        constant,
                    })
                })
            })
    }

    /// Rejects a command argument that contains an unknown placeholder.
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

    /// One of the suite's versions, or any later one.
    pub(crate) fn version_or_later(&self, text: &str) -> std::result::Result<Version, String> {
        let later = Version::parse(text).ok().filter(|it| it > self.newest());
        later.map_or_else(|| self.version(text), Ok)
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

impl Check {
    /// The name under which a violation of this check is reported, as if it were a trial.
    pub(crate) fn trial_name(&self) -> String {
        format!("every-trial/{}", self.name)
    }
}

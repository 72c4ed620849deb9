//! One subcommand of an executor, and how its output is read.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use serde::Deserialize;
use serde_json::{Value, json};

use super::schema::Schema;
use super::tree::Tree;
use crate::error::{At, Result, SetupError};
use crate::pattern::{self, PathGlob, Rules};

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
    pub(crate) schema: Option<String>,
    #[serde(default)]
    whole: Vec<PathGlob>,
    #[serde(default)]
    unordered: Vec<PathGlob>,
    #[serde(default)]
    caseless: Vec<PathGlob>,
    /// The key that lists an executor's reasons for rejecting the script.
    #[serde(default = "format_1_refusal")]
    pub(crate) refusal: String,
    /// A pattern for output that rejects the script, for an operation that has no such list.
    rejects: Option<Value>,
    /// Where an executor explains itself. A failure shows what is there.
    #[serde(default)]
    pub(crate) remarks: Vec<PathGlob>,
    /// The paths at which the output says pass or fail. Many different bugs can change such a
    /// value.
    #[serde(default)]
    pub(crate) verdicts: Vec<PathGlob>,
    /// A pattern for output in which time ran out, as it can on a slow machine.
    pub(crate) late: Option<Value>,
    /// What to write in place of the values that an expected file should not pin.
    #[serde(default)]
    pub(crate) record_as: BTreeMap<PathGlob, Value>,
    /// The numbers that `bless` must not pin although their place does not show it.
    #[serde(default)]
    pub(crate) measured: Vec<Measured>,
    #[serde(skip)]
    shape: OnceLock<Result<Schema>>,
    #[serde(skip)]
    pub(super) home: Tree,
}

/// Keys of some objects in the output, whose values are measurements.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Measured {
    pub(crate) at: Vec<PathGlob>,
    /// A pattern that the object must match.
    pub(crate) when: Option<Value>,
    #[serde(default)]
    pub(crate) keys: Vec<String>,
    /// A regular expression whose first group finds more keys in the script.
    pub(crate) keys_in_script: Option<String>,
}

/// Suites written before the key existed rely on this.
fn format_1_refusal() -> String {
    "errors".to_owned()
}

impl Operation {
    pub(super) fn check(&self) -> std::result::Result<(), String> {
        if !self.expected.starts_with("expected.") {
            return Err(format!("`{}` must start with `expected.`", self.expected));
        }
        for source in self.measured.iter().flat_map(|it| &it.keys_in_script) {
            regex::Regex::new(source).map_err(|error| error.to_string())?;
        }
        self.rejects
            .iter()
            .chain(&self.late)
            .chain(self.measured.iter().flat_map(|it| &it.when))
            .try_for_each(pattern::check)
    }

    pub(crate) fn rules(&self) -> Rules<'_> {
        Rules {
            whole: &self.whole,
            unordered: &self.unordered,
            caseless: &self.caseless,
            skips_advice: false,
        }
    }

    pub(crate) fn lists_refusals(&self, output: &Value) -> bool {
        output
            .get(&self.refusal)
            .is_some_and(|it| !it.is_null() && *it != json!([]))
    }

    pub(crate) fn rejects(&self, output: &Value) -> bool {
        match &self.rejects {
            Some(rejects) => pattern::matches(rejects, output),
            None => self.lists_refusals(output),
        }
    }

    /// The schema of the output, compiled when a case first asks for it.
    pub(crate) fn shape(&self) -> Result<&Schema> {
        let compile = || {
            let missing =
                || SetupError::new(format!("the operation `{}` has no schema", self.name));
            let path = self.schema.as_ref().ok_or_else(missing)?;
            Schema::compile(&self.home.read_json(path)?).at(self.home.describe(path))
        };
        self.shape
            .get_or_init(compile)
            .as_ref()
            .map_err(Clone::clone)
    }
}

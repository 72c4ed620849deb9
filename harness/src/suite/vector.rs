//! Reads an official JSON test vector, and interprets it as the official harness does.

mod expectation;
mod mock;

use std::collections::BTreeMap;
use std::sync::Arc;

use lace_mock_server::Script;
use serde::Deserialize;
use serde_json::Value;

use super::case::{Case, Checks, EnvValue, Inputs, Origin, Trial, name_from_path};
use super::description::Suite;
use super::level::Level;
use super::tree::Tree;
use crate::digest;
use crate::error::{At, Result};
use crate::pattern::{LongIntegers, Placeholders};
use expectation::Expected;
use mock::MockResponse;

#[derive(Deserialize)]
pub(crate) struct Vector {
    pub(crate) id: String,
    #[serde(default)]
    description: String,
    /// Any JSON, since it has no part in what the vector asks.
    #[serde(default)]
    spec_refs: Value,
    #[serde(rename = "type")]
    kind: Kind,
    #[serde(default)]
    requires: Vec<String>,
    #[serde(default)]
    optional: bool,
    input: Input,
    expected: Expected,
    #[serde(skip)]
    fingerprint: u64,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Parse,
    Validate,
    #[serde(alias = "extension")]
    Execute,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Input {
    source: String,
    variables: Option<Value>,
    context: Option<Value>,
    prev_results: Option<Value>,
    lace_config: Option<String>,
    extensions: Option<Vec<Extension>>,
    tls_scenario: Option<String>,
    #[serde(default)]
    http_mock: Vec<MockResponse>,
    #[serde(default)]
    env: BTreeMap<String, String>,
    #[serde(default)]
    cli_args: Vec<String>,
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "an extension's name, or its `name` and `content`"
)]
enum Extension {
    Bundled(String),
    Inline { name: String, content: String },
}

pub(super) fn load(
    tree: &Tree,
    path: &str,
    prefix: &str,
    suite: &Arc<Suite>,
) -> Result<Vec<Arc<Trial>>> {
    let name = name_of(path, prefix);
    let (text, defined_in) = (tree.read_text(path)?, tree.describe(path));
    let vector = Vector {
        fingerprint: digest::hash(&text),
        ..serde_json::from_str(&text).at(&defined_in)?
    };
    let mut input = serde_json::from_str::<Value>(&text).at(&defined_in)?["input"].take();
    input.sort_all_objects();
    let mut trial = vector.to_trial(name, defined_in, suite)?;
    if let Some(case) = Arc::get_mut(&mut trial.case) {
        case.origin = Origin::File(tree.clone(), path.to_owned());
        case.vector_input = digest::hash(input.to_string());
    }
    Ok(vec![Arc::new(trial)])
}

/// A trial that is always skipped, for a vector that uses something that this release lacks.
pub(super) fn unreadable(
    path: &str,
    prefix: &str,
    suite: &Arc<Suite>,
    json: &Value,
    cause: String,
) -> Arc<Trial> {
    let name = name_of(path, prefix);
    let mut trial = Trial::of_inputs(name.clone(), suite, 0, Inputs::default());
    let case = Arc::make_mut(&mut trial.case);
    (case.name, case.checks.unreadable) = (name, Some(cause));
    case.alias = json["id"].as_str().map(str::to_owned);
    Arc::new(trial)
}

fn name_of(path: &str, prefix: &str) -> String {
    name_from_path(&format!("{prefix}{}", path.trim_end_matches(".json")))
}

impl Vector {
    pub(crate) fn to_trial(
        &self,
        name: String,
        defined_in: String,
        suite: &Arc<Suite>,
    ) -> Result<Trial> {
        let operation = match self.kind {
            Kind::Parse => "parse",
            Kind::Validate => "validate",
            Kind::Execute => "run",
        };
        let operation_index = suite.operation_index(operation).at(&defined_in)?;
        let expected = self.expected.to_pattern(self.kind).at(&defined_in)?;
        let server =
            Script::from_json(self.server_script()).at(format!("{defined_in}: http_mock"))?;
        suite.check_features(&self.requires).at(&defined_in)?;
        let mut files = self.files();
        self.add_inline_extensions(&mut files).at(&defined_in)?;
        let case = Case {
            name: name.clone(),
            alias: Some(self.id.clone()),
            defined_in,
            proves: self.description.clone(),
            citations: Vec::deserialize(&self.spec_refs).unwrap_or_default(),
            fingerprint: self.fingerprint,
            timed: server.waits(),
            inputs: Inputs {
                script: "script.lace".to_owned(),
                files,
                args: self.args(),
                env: self.env(),
                server,
                ..Inputs::default()
            },
            // Requests go unchecked: some vectors script replies that are never asked for.
            checks: Checks {
                level: if self.optional {
                    Level::Should
                } else {
                    Level::Must
                },
                requires: self.requires.clone(),
                ..Checks::default()
            },
            ..Case::default()
        };
        Ok(Trial {
            name,
            case: Arc::new(case),
            suite: suite.clone(),
            operation_index,
            expected,
            long_integers: LongIntegers::default(),
        })
    }

    /// The vector's replies in the structure of a `server.toml`.
    pub(crate) fn server_script(&self) -> Value {
        let input = &self.input;
        let mut script = mock::server_script(&input.http_mock, input.tls_scenario.as_deref());
        // In a vector only `{port}` is a placeholder, and the server's others are plain text. A
        // vector that calls `{origin}` was written for this kit, and keeps them all.
        let files = self.files().into_values();
        let mut texts = files.chain([script.to_string().into_bytes()]);
        let has_other = |bytes: Vec<u8>| {
            let text = String::from_utf8_lossy(&bytes);
            Placeholders::names_in(&text).any(|it| it.ends_with("origin") || it.ends_with("_port"))
        };
        if texts.any(has_other) && !input.source.contains("(\"{origin}") {
            script["placeholders"] = ["port"].into();
        }
        script
    }

    fn files(&self) -> BTreeMap<String, Vec<u8>> {
        let input = &self.input;
        let json = |value: &Option<Value>| value.as_ref().map(|value| format!("{value:#}\n"));
        let variables_file = if self.kind == Kind::Validate {
            "vars-list.json"
        } else {
            "vars.json"
        };
        let files = [
            ("script.lace", Some(input.source.clone())),
            (variables_file, json(&input.variables)),
            ("context.json", json(&input.context)),
            ("prev.json", json(&input.prev_results)),
            ("lace.config", input.lace_config.clone()),
        ];
        files
            .into_iter()
            .filter_map(|(name, text)| Some((name.to_owned(), text?.into_bytes())))
            .collect()
    }

    /// Each goes into a file that `lace.config` names, which is the spec's only way to load one.
    fn add_inline_extensions(
        &self,
        files: &mut BTreeMap<String, Vec<u8>>,
    ) -> std::result::Result<(), String> {
        for extension in self.input.extensions.iter().flatten() {
            let Extension::Inline { name, content } = extension else {
                continue;
            };
            if name.is_empty()
                || !name
                    .chars()
                    .all(|c| c.is_ascii_alphanumeric() || "_-".contains(c))
            {
                return Err(format!("`{name}` is not an extension's name"));
            }
            files.insert(format!("{name}.laceext"), content.clone().into_bytes());
            let config = files.entry("lace.config".to_owned()).or_default();
            let old = String::from_utf8_lossy(config).into_owned();
            let (heading, path) = (
                format!("[extensions.{name}]"),
                format!("laceext = \"{{script_dir}}/{name}.laceext\""),
            );
            let names_a_file = |table: toml::Table| {
                Some(table.get("extensions")?.get(name)?.get("laceext")?.is_str())
            };
            *config = match (
                old.parse().ok().and_then(names_a_file),
                old.contains(&heading),
            ) {
                (Some(_), _) => old,
                (None, true) => old.replacen(&heading, &format!("{heading}\n{path}"), 1),
                (None, false) => format!("{old}\n{heading}\n{path}\n"),
            }
            .into_bytes();
        }
        Ok(())
    }

    fn args(&self) -> Vec<String> {
        let in_context =
            || serde_json::from_value(self.input.context.as_ref()?.get("extensions")?.clone()).ok();
        let name = |extension: &Extension| match extension {
            Extension::Bundled(name) | Extension::Inline { name, .. } => name.clone(),
        };
        let listed = self
            .input
            .extensions
            .as_ref()
            .map(|list| list.iter().map(name).collect());
        let extensions: Vec<String> = listed.or_else(in_context).unwrap_or_default();
        let flags = extensions
            .into_iter()
            .flat_map(|name| ["--enable-extension".to_owned(), name]);
        flags.chain(self.input.cli_args.iter().cloned()).collect()
    }

    fn env(&self) -> BTreeMap<String, EnvValue> {
        let defaults = [
            ("LACE_BODIES_DIR", "{script_dir}/bodies"),
            ("LACE_RESULT_PATH", "false"),
        ];
        let defaults = defaults.into_iter().filter(|_| self.kind == Kind::Execute);
        let own = self
            .input
            .env
            .iter()
            .map(|(name, value)| (name.clone(), EnvValue::Set(value.clone())));
        defaults
            .map(|(name, value)| (name.to_owned(), EnvValue::UnlessSet(value.to_owned())))
            .chain(own)
            .collect()
    }
}

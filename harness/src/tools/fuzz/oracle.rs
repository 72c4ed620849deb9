//! Makes a case of what the reference does with an input, and judges the executor by it.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use lace_mock_server::Request;
use serde_json::{Map, Value, json};
use tempfile::TempDir;

use super::expressions::variables;
use super::generator::Dialect;
use super::input::Input;
use crate::error::{At, Result};
use crate::executor::ExecutorSource;
use crate::pattern::{self, EXACT};
use crate::session::Settings;
use crate::suite::{CASE_FILE, Library, SERVER_FILE, Sources, Trial};
use crate::tools::scaffold::{CaseFiles, to_toml, write_case};
use crate::trial::{Mismatch, Observation, Rig, judge};

pub(super) struct Oracle {
    pub(super) dialect: Dialect,
    reference: Rig,
    subject: Rig,
    /// Each case goes through the disk, so that the one written out is the one that was judged.
    library: Library,
    folder: TempDir,
    next_name: AtomicUsize,
}

pub(super) struct Divergence {
    pub(super) input: Input,
    pub(super) files: CaseFiles,
    pub(super) mismatches: Vec<Mismatch>,
}

impl Divergence {
    /// Where it goes wrong, whatever the index.
    pub(super) fn places(&self) -> BTreeSet<String> {
        self.mismatches
            .iter()
            .map(|mismatch| mismatch.path.replace(|c: char| c.is_ascii_digit(), ""))
            .collect()
    }
}

impl Oracle {
    pub(super) async fn new(settings: &Settings) -> Result<Self> {
        let folder = crate::files::temporary_folder()?;
        let library = Library::open(&Sources {
            cases: Some(folder.path().to_owned()),
            ..Sources::default()
        })?;
        let mut subject = settings.rig(&library.suite)?;
        subject.introduce().await?;
        let mut same_spec = Settings::new(ExecutorSource::Reference);
        same_spec.overrides.spec = Some(subject.executor.spec.to_string());
        let reference = same_spec.rig(&library.suite)?;
        let dialect = Dialect::of(&subject.executor, &library.suite);
        Ok(Self {
            dialect,
            reference,
            subject,
            library,
            folder,
            next_name: AtomicUsize::new(0),
        })
    }

    pub(super) async fn compare(&self, input: Input) -> Result<Option<Divergence>> {
        let expected_file = &self.library.suite.operations
            [self.library.suite.operation_index(input.operation)?]
        .expected;
        let mut files = self.draft(&input, expected_file)?;
        let seen = self.reference.observe(&*self.load(&files)?, None).await?;
        let output = judge::answer(&seen.process)
            .at(format!("the reference fails on\n{}", input.script()))?;
        files.insert(
            expected_file.clone(),
            format!("{:#}\n", self.expectation(input.operation, &output, &seen)).into(),
        );
        if input.operation == "run" {
            let exchange =
                |(request, reply)| json!({ "request": expected_request(request), "reply": reply });
            let exchanges: Vec<_> = seen
                .traffic
                .requests
                .iter()
                .zip(input.replies())
                .map(exchange)
                .collect();
            files.insert(
                SERVER_FILE.into(),
                to_toml(&json!({ "exchange": exchanges }))?,
            );
        }

        let trial = self.load(&files)?;
        let observation = self.subject.observe(&trial, None).await?;
        let mismatches = judge::judge(&trial, &observation)?.mismatches;
        Ok((!mismatches.is_empty()).then_some(Divergence {
            input,
            files,
            mismatches,
        }))
    }

    fn draft(&self, input: &Input, expected_file: &str) -> Result<CaseFiles> {
        let mut case = json!({ "proves": "The executor agrees with the reference on a generated script.", "requirements": [] });
        case["since"] = self.subject.executor.spec.to_string().into();
        let mut files = CaseFiles::from([
            (CASE_FILE.into(), to_toml(&case)?),
            ("script.lace".into(), input.script().into()),
            ("vars.json".into(), format!("{:#}\n", variables()).into()),
            (expected_file.into(), "{}".into()),
        ]);
        if input.operation == "run" {
            let exchanges: Vec<_> = input
                .replies()
                .map(|reply| json!({ "reply": reply }))
                .collect();
            files.insert(
                SERVER_FILE.into(),
                to_toml(&json!({ "exchange": exchanges }))?,
            );
        }
        Ok(files)
    }

    fn load(&self, files: &CaseFiles) -> Result<Arc<Trial>> {
        let name = self.next_name.fetch_add(1, Ordering::Relaxed).to_string();
        let folder = self.folder.path().join(&name);
        write_case(&folder, files)?;
        let trial = self.library.load_only(&name)?.trials.swap_remove(0);
        std::fs::remove_dir_all(&folder)
            .at(folder.display())
            .map(|()| trial)
    }

    /// Only what the spec fixes: no message, time, rendering or count of warnings.
    fn expectation(&self, operation: &str, output: &Value, seen: &Observation) -> Value {
        let plain = |value: &Value| {
            pattern::map_strings(value, &|text| {
                pattern::literal(&seen.placeholders.restore(text))
            })
        };
        let pick = |value: &Value, keys: &[&str]| -> Value {
            keys.iter()
                .filter_map(|&key| Some((key, plain(value.get(key)?))))
                .collect()
        };
        let each = |list: &Value, convert: &dyn Fn(&Value) -> Value| -> Value {
            list.as_array().into_iter().flatten().map(convert).collect()
        };
        let some = json!({ "@length": { "@range": [1] } });
        let call = |call: &Value| {
            let assertion = |it: &Value| {
                pick(
                    it,
                    &[
                        "method",
                        "scope",
                        "op",
                        "kind",
                        "outcome",
                        "actualLhs",
                        "actualRhs",
                    ],
                )
            };
            let warnings = if call["warnings"] == json!([]) {
                json!([])
            } else {
                some.clone()
            };
            json!({ "outcome": call["outcome"], "assertions": each(&call["assertions"], &assertion), "warnings": warnings })
        };
        match operation {
            "parse" if output.get("ast").is_none() => json!({ "errors": some }),
            "parse" => {
                json!({ "ast": { "version": "{ast_version}", "calls": plain(&output["ast"]["calls"]) } })
            }
            "validate" => ["errors", "warnings"]
                .into_iter()
                .map(|key| (key, each(&output[key], &|it| pick(it, &["code"]))))
                .collect(),
            _ => {
                let exactly = |value| json!({ EXACT: plain(value) });
                let mut result = json!({ "outcome": output["outcome"], "runVars": exactly(&output["runVars"]), "calls": each(&output["calls"], &call) });
                if let Some(variables) = output["actions"]
                    .get("variables")
                    .filter(|_| self.dialect.has_actions)
                {
                    result["actions"] = json!({ "variables": exactly(variables) });
                }
                result
            }
        }
    }
}

fn expected_request(request: &Request) -> Value {
    let seen = judge::describe_request(request, None);
    let is_scripts_own =
        |(name, _): &(&String, &Value)| name.starts_with("x-") || *name == "accept";
    let headers: Map<_, _> = seen["headers"]
        .as_object()
        .into_iter()
        .flatten()
        .filter(is_scripts_own)
        .map(|(k, v)| (k.clone(), v.clone()))
        .collect();
    // Bodies compare by meaning: spacing and escaping are free.
    let body = match request.header_values("content-type").next() {
        Some(kind) if kind.starts_with("application/json") => {
            ("json", without_nulls(&seen["json"]))
        }
        Some(kind) if kind.contains("urlencoded") => ("form", seen["form"].clone()),
        _ => ("body", seen["body"].clone()),
    };
    let headers = (!headers.is_empty()).then(|| ("headers", headers.into()));
    ["method", "target", "cookies"]
        .map(|key| (key, seen[key].clone()))
        .into_iter()
        .chain(headers)
        .chain([body])
        .collect()
}

/// TOML has no null.
fn without_nulls(value: &Value) -> Value {
    match value {
        Value::Null => "@null".into(),
        Value::Array(items) => items.iter().map(without_nulls).collect(),
        Value::Object(fields) => fields
            .iter()
            .map(|(key, value)| (key, without_nulls(value)))
            .collect(),
        other => other.clone(),
    }
}

//! Saves a difference as a case, which expects what the first executor did.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use super::differences::Difference;
use super::pair::Runs;
use super::probe::Probe;
use super::replies::Replies;
use crate::error::{At, Result};
use crate::pattern::{self, EXACT};
use crate::suite::{CASE_FILE, SERVER_FILE};
use crate::tools::scaffold::{to_toml, write_case};

pub(super) fn as_case(
    folder: &Path,
    probe: &Probe,
    replies: &Replies,
    runs: &Runs,
    difference: &Difference,
) -> Result<PathBuf> {
    let (first, name) = (
        &runs.sides[0],
        probe.path.file_stem().unwrap_or_default().to_string_lossy(),
    );
    let proves = format!(
        "In {name}, {} is as it was recorded: {}.",
        difference.subject.noun(),
        difference.lines[0].place
    );
    let mut server = replies.to_table();
    let mut requests = first.requests.iter();
    for exchange in server["exchange"].as_array_mut().into_iter().flatten() {
        let is_single = ["times", "forever"]
            .iter()
            .all(|key| exchange.get(key).is_none());
        let times = exchange["times"].as_u64().unwrap_or(1) as usize;
        match requests.by_ref().take(times).last() {
            // A request that may carry a measured time would never match again.
            Some(request) if is_single && probe.measured.sent.is_empty() => {
                exchange["request"] = pattern::without_nulls(&request.clone().into())
            }
            Some(_) => {}
            None => exchange["optional"] = true.into(),
        }
    }
    let mut files = runs.trial.case.inputs.files.clone();
    let expected = format!("{:#}\n", expected(first.output(), probe));
    files.extend([
        (CASE_FILE.to_owned(), to_toml(&json!({ "proves": proves }))?),
        (SERVER_FILE.to_owned(), to_toml(&server)?),
        (
            runs.trial.operation().expected.clone(),
            expected.into_bytes(),
        ),
    ]);
    let mut folders = (1..).map(|number| folder.join(format!("{name}-{number}")));
    let folder = folders
        .find(|it| !it.exists())
        .ok_or("no free name")
        .at(folder.display())?;
    write_case(&folder, &files).map(|()| folder)
}

/// Only the verdicts and the stored values.
fn expected(output: &Value, probe: &Probe) -> Value {
    let pick = |record: &Value, keys: &[&str]| -> Map<_, _> {
        keys.iter()
            .filter_map(|key| Some(((*key).to_owned(), record.get(key)?.clone())))
            .collect()
    };
    let items = |list: &Value| list.as_array().cloned().unwrap_or_default();
    let call = |call: &Value| {
        let assertions = items(&call["assertions"])
            .iter()
            .map(|it| pick(it, &["method", "scope", "kind", "outcome"]))
            .collect::<Vec<_>>();
        json!({ "outcome": call["outcome"], "assertions": assertions })
    };
    let stored = |values: &Value, prefix: &str| {
        let mut values = pattern::map_strings(values, &pattern::literal);
        for (name, value) in values.as_object_mut().into_iter().flatten() {
            if probe.measured.stored.contains(&format!("{prefix}{name}")) {
                *value = "@any".into();
            }
        }
        json!({ EXACT: values })
    };
    let mut expected = json!({ "outcome": output["outcome"], "calls": Value::from_iter(items(&output["calls"]).iter().map(call)) });
    if let Some(values) = output.get("runVars") {
        expected["runVars"] = stored(values, "$$");
    }
    if let Some(values) = output.pointer("/actions/variables") {
        expected["actions"]["variables"] = stored(values, "");
    }
    expected
}

//! Turns what an executor printed into the pattern for an expected file.

use regex::Regex;
use serde_json::{Map, Value, json};

use crate::pattern::{self, EXACT, JsonPath, PathGlob, Placeholders, Recorder, Step};
use crate::suite::Trial;
use crate::trial::{Observation, judge};

/// The trial's new pattern, or why it must not have one.
pub(super) fn record(trial: &Trial, observation: &Observation) -> Result<Value, String> {
    let answer = judge::answer(&observation.process);
    if judge::abnormal_end(trial, observation, answer.as_ref().ok()).is_some() {
        return Err("the executor crashed or timed out".into());
    }
    let output = answer.map_err(|mismatch| mismatch.to_string())?;
    let operation = trial.operation();
    let mut recorder = Recorder::new(
        operation.rules(),
        &operation.record_as,
        &observation.placeholders,
    );
    if trial.is_draft() {
        return Ok(recorder.record(&output));
    }
    let case_rejects = pattern::top_objects(&trial.expected)
        .into_iter()
        .any(|fields| operation.rejects(&fields.clone().into()));
    let updated = recorder.update(&trial.expected, &output, false);
    let (old, new) = (without_exact(&trial.expected), without_exact(&updated));
    let flips = |place: &PathGlob| {
        let kept = place.find(&new);
        !place
            .find(&old)
            .iter()
            .all(|verdict| kept.contains(verdict))
    };
    let lost = old
        .as_object()
        .into_iter()
        .flat_map(Map::keys)
        .find(|key| new.get(key).is_none());
    let why = match (case_rejects, operation.rejects(&output)) {
        (false, true) => "the executor rejects the script, and the case expects it to be accepted",
        (true, false) => "the executor accepts the script, and the case expects it to be rejected",
        _ if operation.verdicts.iter().any(flips) => {
            "the executor gives a different verdict from the one that the case expects"
        }
        _ if lost.is_some() => &format!(
            "the executor prints no `{}`",
            lost.map_or("", String::as_str)
        ),
        _ => return Ok(updated),
    };
    Err(format!("{why}; if that is right, edit the case"))
}

fn without_exact(pattern: &Value) -> Value {
    match pattern {
        Value::Object(fields) => match fields.get(EXACT) {
            Some(inner) => without_exact(inner),
            None => fields
                .iter()
                .map(|(key, value)| (key, without_exact(value)))
                .collect(),
        },
        Value::Array(items) => items.iter().map(without_exact).collect(),
        scalar => scalar.clone(),
    }
}

/// Puts a matcher in place of each number that the suite calls a measurement, or that differs
/// between two runs.
pub(super) fn without_measurements(
    mut expected: Value,
    trial: &Trial,
    runs: &[Observation; 2],
) -> Value {
    let [first, second] = runs
        .each_ref()
        .map(|it| judge::answer(&it.process).unwrap_or_default());
    let mut places = measured_places(trial, &first);
    let differences = pattern::differences(&expected, &second, trial.operation().rules());
    let varying = differences
        .into_iter()
        .filter(|it| it.actual.is_some_and(Value::is_number));
    places.extend(varying.map(|it| it.path));
    for place in places {
        if let Some(number) = place.get_mut(&mut expected).filter(|it| it.is_number()) {
            *number = json!({ "@type": "number" });
        }
    }
    expected
}

fn measured_places(trial: &Trial, output: &Value) -> Vec<JsonPath> {
    let inputs = &trial.case.inputs;
    let script = inputs
        .files
        .get(&inputs.script)
        .map(|it| String::from_utf8_lossy(it));
    let script = script.unwrap_or_default();
    let mut places = Vec::new();
    for rule in &trial.operation().measured {
        let mut keys = rule.keys.clone();
        if let Some(Ok(regex)) = rule.keys_in_script.as_deref().map(Regex::new) {
            let found = regex.captures_iter(&script).filter_map(|it| it.get(1));
            keys.extend(found.map(|it| it.as_str().to_owned()));
        }
        let applies = |when: &Value, object: &Value| {
            keys.iter().any(|key| {
                let mut placeholders = Placeholders::default();
                placeholders.set("key", key);
                pattern::matches(&placeholders.fill_pattern(when), object)
            })
        };
        for (path, object) in rule.at.iter().flat_map(|at| at.find(output)) {
            if rule.when.as_ref().is_none_or(|when| applies(when, object)) {
                let below =
                    |key: &String| JsonPath([&path.0[..], &[Step::Key(key.clone())]].concat());
                places.extend(keys.iter().map(below));
            }
        }
    }
    places
}

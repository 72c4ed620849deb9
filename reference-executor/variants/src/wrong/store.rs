//! Bugs in `.store()`, `runVars` and `actions.variables`.

use serde_json::{Value, json};

use crate::json::{Json, first};
use crate::run::Run;
use crate::variant::{Variant, variant};

pub(super) const VARIANTS: &[Variant] = &[
    variant(
        "timeout-loses-write-backs",
        "Loses earlier write-backs when the run ends in a timeout (§9.3).",
        |run| {
            run.result(|result| {
                if result["outcome"] == "timeout" {
                    result.delete("/actions/variables");
                }
            })
        },
    ),
    variant(
        "transport-error-loses-run-vars",
        "Loses runVars when a later call cannot connect or exceeds its redirects (§9.1).",
        |run| {
            run.result(|result| {
                let broke =
                    |call: &Value| call["outcome"] == "failure" && call["error"].is_string();
                if result["calls"].list().iter().any(broke) {
                    result.set("/runVars", json!({}));
                }
            })
        },
    ),
    variant(
        "empty-write-backs-dropped",
        "Drops a write-back of an empty string, array or object (§4.6).",
        |run| {
            run.result(|result| {
                let empty = [json!(""), json!([]), json!({})];
                result.keep_fields("/actions/variables", |_, value| !empty.contains(value));
            })
        },
    ),
    variant(
        "soft-failure-loses-write-backs",
        "Drops the write-backs of a call with a failed check condition; §4.6 skips them only \
         after a hard fail.",
        |run| {
            let calls = run.outline();
            let failed_softly =
                |found: &Value| found["kind"] == "check" && found["outcome"] == "failed";
            run.result(|result| {
                for (call, record) in calls.iter().zip(result["calls"].list().to_vec()) {
                    if record["assertions"].list().iter().any(failed_softly) {
                        let keys = call.store_keys();
                        let is_lost = |name: &str| {
                            keys.iter()
                                .any(|key| key.strip_prefix('$').unwrap_or(key) == name)
                        };
                        result.keep_fields("/actions/variables", |name, _| !is_lost(name));
                    }
                }
            });
        },
    ),
    variant(
        "skipped-calls-store-null",
        "Lists the run variables of a skipped call as null (checklist 3).",
        |run| {
            let calls = run.outline();
            run.result(|result| {
                let made = result["calls"]
                    .list()
                    .iter()
                    .filter(|call| call["outcome"] != "skipped")
                    .count();
                let skipped = calls.iter().take(result["calls"].list().len()).skip(made);
                for key in skipped.flat_map(|call| call.store_keys()) {
                    if let Some(name) = key.strip_prefix("$$") {
                        result["runVars"][name] = Value::Null;
                    }
                }
            });
        },
    ),
    variant(
        "stored-arrays-cut",
        "Keeps 100 items of a stored array (§4.6).",
        |run| stored(run, |value| value.keep_items("", first(100))),
    ),
    variant(
        "stored-fractions-rounded",
        "Rounds a stored fraction to six places (§4.6).",
        |run| {
            stored(run, |value| {
                if let Some(number) = value
                    .as_f64()
                    .filter(|number| value.is_f64() && number.abs() < 1e9)
                {
                    *value = json!((number * 1e6).round() / 1e6);
                }
            })
        },
    ),
    variant(
        "run-variable-hides-write-back",
        "Drops a write-back that has the name of a run variable (§4.6).",
        |run| {
            run.result(|result| {
                let run_vars = result["runVars"].clone();
                result.keep_fields("/actions/variables", |name, _| run_vars.get(name).is_none());
            })
        },
    ),
];

fn stored(run: &mut Run, mut edit: impl FnMut(&mut Value)) {
    for place in ["/runVars", "/actions/variables"] {
        if let Some(Value::Object(all)) = run.output().json.pointer_mut(place) {
            let of_the_script = all.iter_mut().filter(|(name, _)| !name.contains('.'));
            of_the_script.for_each(|(_, value)| value.walk(&mut edit));
        }
    }
}

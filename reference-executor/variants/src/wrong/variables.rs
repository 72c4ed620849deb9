//! Bugs in variables, interpolation and `prev`.

use std::collections::HashSet;

use serde_json::json;

use crate::json::{Json, cut};
use crate::run::Run;
use crate::variant::{Variant, variant};

pub(super) const VARIANTS: &[Variant] = &[
    variant(
        "long-variables-cut",
        "Cuts an injected string to 2,048 characters, which a signed token can pass (checklist \
         3).",
        |run| run.edit_input("--vars", |vars| vars.walk(&mut |value| cut(value, 2048))),
    ),
    variant(
        "empty-variables-are-missing",
        "Takes an injected empty string for a missing variable (§5.4).",
        |run| {
            run.edit_input("--vars", |vars| {
                vars.keep_fields("", |_, value| value != "")
            })
        },
    ),
    variant(
        "var-flag-loses-padding",
        "Drops the = signs that end a --var value, such as Base64 (§5.5).",
        |run| run.edit_var_flags(|value| value.trim_end_matches('=').into()),
    ),
    variant(
        "values-interpolated-again",
        "Expands a reference inside an injected value; §3.5 scans only the script's strings.",
        |run| {
            run.edit_input("--vars", |vars| {
                for (name, inner) in vars.as_object().cloned().unwrap_or_default() {
                    let reference = format!("${name}");
                    vars.walk(&mut |value| {
                        if inner.is_string() && value.text().contains(&reference) {
                            *value = value.text().replace(&reference, inner.text()).into();
                        }
                    });
                }
            })
        },
    ),
    variant(
        "null-warns-once-a-run",
        "Does not warn again when a later call interpolates the same null (§5.4).",
        |run| {
            let mut earlier = HashSet::new();
            run.records(|record| {
                record.keep_items("/warnings", |warning| !earlier.contains(warning));
                let about_null = record["warnings"]
                    .list()
                    .iter()
                    .filter(|warning| warning.text().contains("is null"));
                earlier.extend(about_null.cloned());
            });
        },
    ),
    variant(
        "write-back-changes-later-urls",
        "Uses a written-back value in later URLs; §5.1 keeps the injected one.",
        write_back_changes_later_urls,
    ),
    variant(
        "prev-lacks-skipped-calls",
        "Leaves skipped calls out of prev.calls (§6).",
        |run| {
            run.edit_input("--prev", |previous| {
                previous.keep_items("/calls", |call| call["outcome"] != "skipped")
            })
        },
    ),
    variant(
        "prev-defaults-to-last-run",
        "Without a previous result, takes the one that its last run saved (§6).",
        |run| {
            if run.is("run")
                && run.input("--prev").is_null()
                && let Some(last) = run.last_saved_result()
            {
                run.edit_input("--prev", |previous| *previous = last);
            }
        },
    ),
    variant(
        "var-flag-ends-at-comma",
        "Cuts a --var value at its first comma, unless it opens as JSON does (§5.5).",
        |run| {
            run.edit_var_flags(|value| match value.split_once(',') {
                Some((head, _)) if !value.starts_with(['{', '[', '"']) => head.into(),
                _ => value.into(),
            })
        },
    ),
    variant(
        "prev-loses-falsy-run-vars",
        "Reads a false, 0 or empty string in prev.runVars as null (§6).",
        |run| {
            run.edit_input("--prev", |previous| {
                previous.keep_fields("/runVars", |_, value| {
                    value != false && value != 0 && value != ""
                })
            })
        },
    ),
    variant(
        "millions-get-an-exponent",
        "Interpolates an injected 1000000 as 1e+06, as Go prints a float (§3.5).",
        |run| {
            run.edit_input("--vars", |vars| {
                vars.replace_equal(&json!(1_000_000), &json!("1e+06"))
            })
        },
    ),
    variant(
        "incomplete-prev-ignored",
        "Ignores a previous result that has no elapsedMs, as the one in the vector \
         prev_outcome_readable has none.",
        |run| {
            if run.input("--prev")["elapsedMs"].is_null() {
                run.remove_flag("--prev");
            }
        },
    ),
];

fn write_back_changes_later_urls(run: &mut Run) {
    let urls: String = run.outline().into_iter().map(|call| call.url).collect();
    let mut written: Vec<String> = Vec::new();
    run.edit_calls(|call| {
        for key in &written {
            call.url = call.url.replace(key, &format!("$$written_{}", &key[1..]));
        }
        for key in call.store_keys() {
            let is_write_back = key.starts_with('$') && !key.starts_with("$$");
            if is_write_back && urls.contains(&key) && !written.contains(&key) {
                call.chain.edit("store", |store| {
                    let value = store.get(&key).unwrap_or("null").to_owned();
                    store.set(&format!("\"$$written_{}\"", &key[1..]), &value);
                });
                written.push(key);
            }
        }
    });
    if !written.is_empty() {
        run.result(|result| result.keep_fields("/runVars", |key, _| !key.starts_with("written_")));
    }
}

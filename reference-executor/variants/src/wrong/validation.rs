//! Bugs in the validator.

use serde_json::{Value, json};

use crate::json::{Json, first, index};
use crate::outline::Call;
use crate::run::Run;
use crate::variant::{Variant, variant};

pub(super) const VARIANTS: &[Variant] = &[
    variant(
        "reassignment-seen-nearby-only",
        "Misses a second assignment to a run variable three or more calls after the first \
         (§5.3).",
        |run| {
            let calls = run.outline();
            run.miss_errors(|error| {
                let at = index(&error["callIndex"]);
                let nearby = calls.get(at.saturating_sub(2)..=at).unwrap_or_default();
                let mut keys: Vec<_> = nearby.iter().flat_map(Call::store_keys).collect();
                keys.sort();
                let repeats = keys.windows(2).any(|pair| pair[0] == pair[1]);
                error["code"] == "RUN_VAR_REASSIGNED" && !nearby.is_empty() && !repeats
            });
        },
    ),
    variant(
        "twenty-errors-at-most",
        "Stops after 20 errors; checklist 2 asks for all.",
        |run| run.output().json.keep_items("/errors", first(20)),
    ),
    variant(
        "validates-25-calls",
        "Finds no error past the 25th call (§12).",
        |run| run.miss_errors(|error| index(&error["callIndex"]) >= 25),
    ),
    variant(
        "errors-hide-warnings",
        "Gives no warning for a script that has errors (checklist 2).",
        |run| {
            let json = &mut run.output().json;
            if !json["errors"].list().is_empty() {
                json.set("/warnings", json!([]));
            }
        },
    ),
    variant(
        "timeout-limit-is-exclusive",
        "Refuses a timeout.ms equal to the context's maximum; §12 refuses only a greater one.",
        |run| {
            run.edit_input("--context", |context| {
                context.set("/maxTimeoutMs", index(&context["maxTimeoutMs"]).max(2) - 1);
            })
        },
    ),
    variant(
        "zero-retries-need-no-action",
        "Accepts retries: 0 without the retry action (§2.3).",
        |run| {
            miss_in_call(run, "TIMEOUT_RETRIES_REQUIRES_RETRY", |call, _| {
                call.setting("timeout", "retries").as_deref() == Some("0")
            })
        },
    ),
    variant(
        "count-allowed-in-store",
        "Accepts count() in the .store() of a call that has an .assert() (§8.1).",
        |run| {
            miss_in_call(run, "UNKNOWN_FUNCTION", |call, error| {
                let counts = call
                    .chain
                    .get("store")
                    .is_some_and(|store| store.contains("count("));
                counts && error["chainMethod"] == "store" && call.chain.get("assert").is_some()
            })
        },
    ),
    variant(
        "cookie-variables-unchecked",
        "Misses an unknown variable in a call's cookies (§12).",
        |run| {
            miss_in_call(run, "VARIABLE_UNKNOWN", |call, error| {
                let reference = format!("${}", error["field"].text());
                call.config
                    .get("cookies")
                    .is_some_and(|cookies| cookies.contains(&reference))
            })
        },
    ),
    variant(
        "later-chain-order-unchecked",
        "Accepts .wait() before .store() in any call but the first (§2.3).",
        |run| {
            miss_in_call(run, "CHAIN_ORDER", |call, error| {
                let swapped =
                    |pair: &[(String, String)]| pair[0].0 == "wait" && pair[1].0 == "store";
                error["callIndex"] != 0 && call.chain.0.windows(2).any(swapped)
            })
        },
    ),
    variant(
        "quoted-run-variable-is-another",
        "Misses a second assignment to a run variable when one key is quoted and the other bare \
         (§5.3).",
        |run| {
            let entries = run
                .outline()
                .into_iter()
                .flat_map(|call| call.chain.object("store").0);
            let mut keys: Vec<_> = entries
                .map(|(key, _)| key)
                .filter(|key| key.contains("$$"))
                .collect();
            keys.sort();
            if !keys.is_empty() && keys.windows(2).all(|pair| pair[0] != pair[1]) {
                run.miss_errors(|error| error["code"] == "RUN_VAR_REASSIGNED");
            }
        },
    ),
    variant(
        "unfollowed-redirect-limit-unchecked",
        "Accepts a redirects.max above the system maximum beside follow: false (§3.2, §12).",
        |run| {
            miss_in_call(run, "REDIRECTS_MAX_LIMIT", |call, _| {
                call.setting("redirects", "follow").as_deref() == Some("false")
            })
        },
    ),
    variant(
        "validate-always-exits-0",
        "Exits with 0 from validate when it reports errors; the manifest schema gives 1.",
        |run| {
            if run.is("validate") {
                run.output().code = 0;
            }
        },
    ),
    variant(
        "unknown-schema-is-one-error",
        "Reports schema() of an undeclared variable as SCHEMA_VAR_UNKNOWN alone; the vector \
         schema_missing_var_rejected also has VARIABLE_UNKNOWN.",
        |run| {
            let script = run.script();
            run.miss_errors(|error| {
                let call = format!("schema(${})", error["field"].text());
                error["code"] == "VARIABLE_UNKNOWN" && script.contains(&call)
            });
        },
    ),
];

fn miss_in_call(run: &mut Run, code: &str, missed: fn(&Call, &Value) -> bool) {
    let calls = run.outline();
    run.miss_errors(|error| {
        let call = calls.get(index(&error["callIndex"]));
        error["code"] == code && call.is_some_and(|call| missed(call, error))
    });
}

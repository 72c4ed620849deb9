//! Bugs in timeouts, retries, waits and the limit on redirects.

use serde_json::{Value, json};

use crate::json::{Json, index};
use crate::outline::Call;
use crate::run::Run;
use crate::variant::{Variant, variant};

pub(super) const VARIANTS: &[Variant] = &[
    variant(
        "three-retries-at-most",
        "Retries three times at most, and records the number asked for (§3.2).",
        |run| {
            misread(run, "timeout", "retries", |_, written| {
                (written.parse::<u64>().ok()? > 3).then_some("3")
            })
        },
    ),
    variant(
        "post-is-not-retried",
        "Never retries a POST or a PATCH (§3.2).",
        |run| {
            misread(run, "timeout", "retries", |call, _| {
                ["post", "patch"]
                    .contains(&call.method.as_str())
                    .then_some("0")
            })
        },
    ),
    variant(
        "no-redirects-means-one",
        "Follows one redirect under redirects.max: 0 (§7).",
        |run| {
            misread(run, "redirects", "max", |_, written| {
                (written == "0").then_some("1")
            })
        },
    ),
    variant(
        "follow-false-needs-get",
        "Follows redirects despite follow: false unless the method is GET (§3.7).",
        |run| {
            misread(run, "redirects", "follow", |call, _| {
                (call.method != "get").then_some("true")
            })
        },
    ),
    variant(
        "last-wait-skipped",
        "Skips the .wait() of the last of several calls (§4.8).",
        |run| {
            let (count, mut seen) = (run.outline().len(), 0);
            run.edit_calls(|call| {
                seen += 1;
                let waits = call
                    .chain
                    .get("wait")
                    .is_some_and(|ms| ms.parse::<u64>().is_ok());
                if waits && seen == count && count > 1 {
                    call.chain.set("wait", "0");
                }
            });
        },
    ),
    variant(
        "timeout-forgets-redirects",
        "Lists no redirects for a call that timed out after following some (§3.7).",
        |run| {
            run.records(|record| {
                if record["outcome"] == "timeout" {
                    record.set("/redirects", json!([]));
                }
            })
        },
    ),
    variant(
        "timeout-cuts-the-wait",
        "Ends a .wait() after the call's timeout.ms; §4.8 sets no ceiling.",
        |run| {
            run.edit_calls(|call| {
                let ms = |text: &str| text.trim().parse::<u64>().ok();
                if let Some(limit) = call.setting("timeout", "ms")
                    && ms(&limit).is_some()
                    && call.chain.get("wait").and_then(ms) > ms(&limit)
                {
                    call.chain.set("wait", &limit);
                }
            });
        },
    ),
    variant(
        "attempts-share-the-redirect-limit",
        "Divides redirects.max among the attempts of a call that may retry (§3.2).",
        |run| {
            misread(run, "redirects", "max", |call, written| {
                let retries: u64 = call.setting("timeout", "retries")?.parse().ok()?;
                Some(written.parse::<u64>().ok()? / retries.checked_add(1)?)
            })
        },
    ),
    variant(
        "timeout-wraps-at-32-bits",
        "Keeps only the low 32 bits of timeout.ms; §2.1 promises 53.",
        |run| {
            misread(run, "timeout", "ms", |_, written| {
                Some(written.parse::<u64>().ok()? as u32)
            })
        },
    ),
    variant(
        "default-timeout-is-a-minute",
        "Records a default timeout.ms of 60000 (vector call_root_extension_field_passthrough).",
        |run| {
            let calls = run.outline();
            run.records(|record| {
                let call = calls.get(index(&record["index"]));
                if call.is_some_and(|call| call.setting("timeout", "ms").is_none()) {
                    record.set("/config/timeout/ms", 60_000);
                }
            })
        },
    ),
    variant(
        "warned-timeout-has-an-error",
        "Records an error for a timeout under warn (vector timeout_warn_action_continues).",
        |run| {
            run.records(|record| {
                if record["outcome"] == "timeout" && record["error"].is_null() {
                    record.set("/error", "request timed out");
                }
            })
        },
    ),
];

/// Acts on another value of a setting than the script's, and records the script's.
fn misread<T: ToString>(
    run: &mut Run,
    object: &str,
    key: &str,
    used: fn(&Call, &str) -> Option<T>,
) {
    let changed = run.edit_calls(|call| {
        if let Some(value) = call
            .setting(object, key)
            .and_then(|written| used(call, &written))
        {
            call.config
                .edit(object, |fields| fields.set(key, &value.to_string()));
        }
    });
    let calls = run.outline();
    run.records_at(&changed, |record| {
        let written = calls[index(&record["index"])]
            .setting(object, key)
            .unwrap_or_default();
        let written: Value = serde_json::from_str(&written).unwrap_or_default();
        record.set(&format!("/config/{object}/{key}"), written);
    });
}

//! Bugs in the result's outcome, times and list of calls.

use serde_json::{Value, json};

use crate::json::{Json, cut, first, index};
use crate::run::Run;
use crate::variant::{Variant, variant};

pub(super) const VARIANTS: &[Variant] = &[
    variant(
        "clocks-in-the-past",
        "Puts every startedAt in 2001 and every endedAt in 1970 (§9.1).",
        |run| {
            run.result(backdate);
            run.records(backdate);
        },
    ),
    variant(
        "post-loses-elapsed",
        "Prints no elapsedMs for a script with a POST (§9.1).",
        |run| {
            if run.outline().iter().any(|call| call.method == "post") {
                run.result(|result| result.delete("/elapsedMs"));
            }
        },
    ),
    variant(
        "elapsed-omits-retries",
        "Where a call may retry, gives the sum of the response times as elapsedMs; §9.1 says \
         wall clock.",
        |run| {
            run.result(|result| {
                let calls = result["calls"].list();
                if calls
                    .iter()
                    .any(|call| index(&call["config"]["timeout"]["retries"]) > 0)
                {
                    let sum: usize = calls
                        .iter()
                        .map(|call| index(&call["response"]["responseTimeMs"]))
                        .sum();
                    result.set("/elapsedMs", sum);
                }
            })
        },
    ),
    variant(
        "ten-skipped-calls-at-most",
        "Lists ten skipped calls at most (§9.1).",
        |run| {
            run.result(|result| {
                let mut room = first(10);
                result.keep_items("/calls", |call| call["outcome"] != "skipped" || room(call));
            })
        },
    ),
    variant(
        "calls-sorted-as-text",
        "Orders the records 0, 1, 10, 11, 2 (§9.1).",
        |run| {
            run.result(|result| {
                result
                    .items("/calls")
                    .into_slice()
                    .sort_by_key(|call| call["index"].to_string())
            })
        },
    ),
    variant(
        "later-timeout-is-failure",
        "Calls the run a failure when a call after the first exhausts its retries (checklist \
         11).",
        |run| {
            let exhausted = |call: &Value| {
                call["outcome"] == "timeout" && call["config"]["timeout"]["action"] == "retry"
            };
            if run.output().json["calls"]
                .list()
                .iter()
                .skip(1)
                .any(exhausted)
            {
                conclude(run, "failure", 1);
            }
        },
    ),
    variant(
        "last-soft-timeout-is-hard",
        "Calls the run a timeout when the last of several calls times out under warn (§7).",
        |run| {
            if let [_, .., last] = run.output().json["calls"].list()
                && last["outcome"] == "timeout"
            {
                conclude(run, "timeout", 2);
            }
        },
    ),
    variant(
        "later-redirect-limit-has-no-error",
        "Gives error: null when a call after the first exceeds its redirects (checklist 11).",
        |run| {
            run.records(|record| {
                if record["index"] != 0 && record["error"].text().contains("redirect") {
                    record.set("/error", Value::Null);
                }
            })
        },
    ),
    variant(
        "tls-failure-never-ends",
        "Gives endedAt: null for an HTTPS call that got no response (checklist 5).",
        |run| {
            run.records(|record| {
                if record["response"].is_null()
                    && record["request"]["url"].text().starts_with("https:")
                {
                    record.set("/endedAt", Value::Null);
                }
            })
        },
    ),
    variant(
        "failed-connection-loses-warnings",
        "Loses the warnings of a call that got no response (§5.4).",
        |run| {
            run.records(|record| {
                if record["response"].is_null() {
                    record.keep_items("/warnings", |_| false);
                }
            })
        },
    ),
    variant(
        "omitted-actions-printed",
        "Declares omit: actions and prints actions (§16.1).",
        |run| run.unset(&["LACE_OMIT"]),
    )
    .omitting("actions"),
    variant(
        "omitted-actions-on-timeout",
        "Declares omit: actions and prints actions after a timeout (§16.5).",
        |run| {
            run.unset(&["LACE_OMIT"]);
            run.result(|result| {
                if result["outcome"] != "timeout" {
                    result.delete("/actions");
                }
            });
        },
    )
    .omitting("actions"),
    variant(
        "long-response-headers-cut",
        "Cuts a recorded response header at 2,048 characters, which a content security policy \
         can pass (§9.2).",
        |run| {
            run.records(|record| {
                if let Some(headers) = record.pointer_mut("/response/headers") {
                    headers.walk(&mut |value| cut(value, 2048));
                }
            })
        },
    ),
    variant(
        "soft-timeout-outranks-failure",
        "Calls the run a timeout when a call fails hard after an earlier one timed out under \
         warn (§7).",
        |run| {
            let result = &run.output().json;
            let timed_out = |call: &Value| call["outcome"] == "timeout";
            if result["outcome"] == "failure" && result["calls"].list().iter().any(timed_out) {
                conclude(run, "timeout", 2);
            }
        },
    ),
    variant(
        "exits-0-with-a-result",
        "Exits with 0 whenever it made a call; the manifest schema gives 1 for a failure and 2 \
         for a timeout.",
        |run| {
            let output = run.output();
            if output.code < 3 && !output.json["calls"].list().is_empty() {
                output.code = 0;
            }
        },
    ),
    variant(
        "exits-1-for-any-failure",
        "Exits with 1 for a timeout and a start-up error too; the manifest schema gives 2 for a \
         timeout.",
        |run| run.output().code = run.output().code.min(1),
    ),
    variant(
        "empty-variables-listed",
        "Prints actions.variables as {} when nothing was written back; the vectors have no such \
         key.",
        |run| {
            run.result(|result| {
                if result["actions"] == json!({}) {
                    result.set("/actions", json!({ "variables": {} }));
                }
            })
        },
    ),
];

fn backdate(record: &mut Value) {
    for (key, day) in [("startedAt", "2001-01-01"), ("endedAt", "1970-01-01")] {
        if let Some(time) = record[key].text().get(day.len()..) {
            record[key] = format!("{day}{time}").into();
        }
    }
}

fn conclude(run: &mut Run, outcome: &str, code: u8) {
    run.output().json.set("/outcome", outcome);
    run.output().code = code;
}

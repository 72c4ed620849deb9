//! Allowed variations in what a result records.

use serde_json::Value;

use crate::json::{Json, index};
use crate::outline::{self, Call};
use crate::run::Run;
use crate::variant::{Variant, variant};

pub(super) const VARIANTS: &[Variant] = &[
    variant(
        "conditions-numbered-together",
        "Numbers a call's check conditions on from its expect conditions; §9.2 does not say \
         which list index counts in.",
        number_conditions_together,
    ),
    variant(
        "conditions-in-written-order",
        "Records check conditions first when they are written first; §4.7 gives the clauses no \
         order.",
        conditions_in_written_order,
    ),
    variant(
        "scopes-in-table-order",
        "Evaluates a method's scopes in the order of the table in §4.4; §4.1 gives them no order.",
        scopes_in_table_order,
    ),
    variant(
        "other-warning-texts",
        "Words its warnings about null differently; §5.4 fixes no text.",
        |run| {
            run.records(|record| {
                for warning in record
                    .items("/warnings")
                    .filter(|warning| is_about_null(warning))
                {
                    *warning = "interpolated a variable that has no value".into();
                }
            })
        },
    ),
    variant(
        "one-null-warning-per-call",
        "Warns once a call however many nulls it interpolates; §5.4 fixes no count.",
        |run| {
            run.records(|record| {
                let mut warned = false;
                record.keep_items("/warnings", |warning| {
                    !is_about_null(warning) || !std::mem::replace(&mut warned, true)
                });
            })
        },
    ),
    variant(
        "other-error-texts",
        "Words a call's error differently; §9.2 asks only for a detail.",
        |run| {
            run.result(|result| {
                for call in result["calls"].list().to_vec() {
                    let reworded = match call["error"].as_str() {
                        Some(_) if call["outcome"] == "timeout" => {
                            "context deadline exceeded".into()
                        }
                        Some(error) => format!("Échec: {}", error.to_uppercase()),
                        None => continue,
                    };
                    result.replace_equal(&call["error"], &reworded.into());
                }
            })
        },
    ),
    variant(
        "other-schema-details",
        "Words a schema mismatch differently; §4.5.1 fixes only the detail for an unexpected \
         field.",
        |run| {
            run.result(|result| {
                let failed_body =
                    |found: &&Value| found["scope"] == "body" && found["outcome"] == "failed";
                let assertions = result["calls"]
                    .list()
                    .iter()
                    .flat_map(|call| call["assertions"].list());
                let actuals = assertions
                    .filter(failed_body)
                    .map(|found| found["actual"].clone());
                for actual in actuals.collect::<Vec<_>>() {
                    if actual["path"].is_string() && actual["detail"] != "unexpected field" {
                        let mut reworded = actual.clone();
                        reworded.set("/detail", "does not satisfy the schema");
                        result.replace_equal(&actual, &reworded);
                    }
                }
            })
        },
    ),
    variant(
        "config-without-request",
        "Leaves headers, cookies and the body out of a call's config, as the example in §9.2 \
         does.",
        |run| {
            let hidden = ["headers", "cookies", "body"];
            run.records(|record| record.keep_fields("/config", |key, _| !hidden.contains(&key)));
        },
    ),
    variant(
        "elapsed-rounds-up",
        "Rounds elapsedMs up, so that it may be 1 over the gap between its timestamps; §9.1 \
         fixes no rounding.",
        |run| run.result(|result| result.set("/elapsedMs", index(&result["elapsedMs"]) + 1)),
    ),
    variant(
        "phases-round-down",
        "Rounds connectMs and transferMs down, so that they are often 0, where nothing else \
         reads them; §3.4 fixes no rounding.",
        |run| {
            let script = run.script();
            if !(script.contains("connect")
                || script.contains("transfer")
                || run.may_have_extensions())
            {
                run.records(|record| {
                    for phase in ["connectMs", "transferMs"] {
                        let lower = index(&record["response"][phase]).saturating_sub(1);
                        record.set(&format!("/response/{phase}"), lower);
                    }
                });
            }
        },
    ),
];

fn is_about_null(warning: &Value) -> bool {
    warning.text().contains("was written as")
}

fn expect_conditions(call: &Call) -> usize {
    let clauses = call.chain.object("assert");
    clauses
        .get("expect")
        .and_then(outline::array)
        .map_or(0, |conditions| conditions.len())
}

fn number_conditions_together(run: &mut Run) {
    let offsets: Vec<_> = run.outline().iter().map(expect_conditions).collect();
    let shift = |result: &mut Value, direction: i64| {
        for (call, &offset) in result.items("/calls").zip(&offsets) {
            for condition in call
                .items("/assertions")
                .filter(|found| found["kind"] == "check")
            {
                let shifted = index(&condition["index"]) as i64 + direction * offset as i64;
                condition.set("/index", shifted);
            }
        }
    };
    // silentOnRepeat finds a condition in the previous result by its number.
    if !run.script().contains("prev") {
        run.edit_input("--prev", |previous| shift(previous, -1));
    }
    run.result(|result| {
        renumber_notifications(result, &offsets);
        shift(result, 1);
    });
}

/// Notifications come in the order of the failed conditions, less those that were silenced.
fn renumber_notifications(result: &mut Value, offsets: &[usize]) {
    let calls = result["calls"].list().to_vec();
    for (call, offset) in calls.iter().zip(offsets) {
        let mut failed = call["assertions"]
            .list()
            .iter()
            .filter(|found| found["outcome"] == "failed");
        for event in result.items("/actions/notifications") {
            if event["trigger"] != "assert" || event["callIndex"] != call["index"] {
                continue;
            }
            let kind = &event["notification"]["data"]["kind"];
            let source = failed.find(|found| {
                found["index"] == event["conditionIndex"]
                    && (kind.is_null() || *kind == found["kind"])
            });
            if source.is_some_and(|found| found["kind"] == "check") {
                event.set("/conditionIndex", index(&event["conditionIndex"]) + offset);
            }
        }
    }
}

fn conditions_in_written_order(run: &mut Run) {
    let check_first = |call: &Call| {
        call.chain
            .object("assert")
            .0
            .first()
            .is_some_and(|(key, _)| key == "check")
    };
    let calls = run.outline();
    let places: Vec<_> = (0..calls.len())
        .filter(|&at| check_first(&calls[at]))
        .collect();
    if !places.is_empty() && !run.may_have_extensions() {
        run.records_at(&places, |record| {
            record
                .items("/assertions")
                .into_slice()
                .sort_by_key(|found| found["kind"] == "expect");
        });
    }
}

fn scopes_in_table_order(run: &mut Run) {
    const TABLE: [&str; 12] = [
        "status",
        "body",
        "headers",
        "size",
        "redirects",
        "totalDelayMs",
        "dns",
        "connect",
        "tls",
        "ttfb",
        "transfer",
        "bodySize",
    ];
    if !run.may_have_extensions() {
        run.records(|record| {
            let assertions = record.items("/assertions").into_slice();
            for method in assertions.chunk_by_mut(|a, b| a["method"] == b["method"]) {
                method.sort_by_key(|found| TABLE.iter().position(|name| found["scope"] == *name));
            }
        });
    }
}

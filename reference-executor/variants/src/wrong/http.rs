//! Bugs in requests, redirects, retries and TLS.

use serde_json::{Value, json};

use crate::json::{Json, index};
use crate::outline::{Call, Fields, unquoted};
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
        "delete-sends-no-body",
        "Sends a DELETE without its body (checklist 5).",
        |run| {
            run.edit_calls(|call| {
                if call.method == "delete" {
                    call.config.remove("body");
                }
            });
        },
    ),
    variant(
        "patch-form-sent-as-json",
        "Sends the form() of a PATCH as JSON (§8).",
        |run| {
            run.edit_calls(|call| {
                let form = call
                    .config
                    .get("body")
                    .and_then(|body| body.strip_prefix("form"));
                if let Some(json) = form
                    .filter(|_| call.method == "patch")
                    .map(|rest| format!("json{rest}"))
                {
                    call.config.set("body", &json);
                }
            });
        },
    ),
    variant(
        "lax-tls-sticks",
        "Accepts a bad certificate in every call after one with rejectInvalidCerts: false \
         (§3.2, §7).",
        lax_tls_sticks,
    ),
    variant(
        "authorization-sticks",
        "Sends a call's Authorization header with later calls too, and does not record it \
         (§3.6, §9.2).",
        authorization_sticks,
    ),
    variant(
        "lower-case-user-agent-ignored",
        "Lets a script override User-Agent only in that spelling (§3.6).",
        |run| {
            _ = run.edit_calls(|call| {
                call.config
                    .edit("headers", |headers| headers.remove("user-agent"))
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
        "redirects-listed-once",
        "Lists a URL once when a call that succeeds is redirected to it twice (§3.7).",
        |run| {
            run.records(|record| {
                let mut seen = std::collections::HashSet::new();
                if record["outcome"] == "success" {
                    record.keep_items("/redirects", |url| seen.insert(url.clone()));
                }
            })
        },
    ),
    variant(
        "request-url-follows-post",
        "Records the last hop as request.url when a POST was redirected (§3.7).",
        |run| {
            run.records(|record| {
                if record["request"]["method"] == "post"
                    && let Some(last) = record["redirects"].list().last()
                {
                    record.set("/request/url", last.clone());
                }
            })
        },
    ),
    variant(
        "size-stops-at-a-mebibyte",
        "Records no sizeBytes above 1 MiB (§3.4).",
        |run| {
            run.records(|record| {
                record.set(
                    "/response/sizeBytes",
                    index(&record["response"]["sizeBytes"]).min(1 << 20),
                );
            })
        },
    ),
    variant(
        "tls-warns-once-a-run",
        "Warns of a bad certificate on the first such call only (§3.2).",
        |run| {
            let mut warned = false;
            run.records(|record| {
                let warns = record["warnings"].list().iter().any(is_about_tls);
                record.keep_items("/warnings", |warning| !(warned && is_about_tls(warning)));
                warned |= warns;
            });
        },
    ),
    variant(
        "redirect-loses-tls",
        "Records tls: null for an HTTPS call that was redirected (§3.4.2).",
        |run| {
            run.records(|record| {
                if !record["redirects"].list().is_empty() {
                    record.set("/response/tls", Value::Null);
                }
            })
        },
    ),
    variant(
        "json-body-omits-nulls",
        "Leaves a field written as null out of a json() body (§8).",
        json_body_omits_nulls,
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
];

fn is_about_tls(warning: &Value) -> bool {
    warning.text().contains("TLS") || warning.text().contains("certificate")
}

/// Acts on another value of a setting than the script's, and records the script's.
fn misread(run: &mut Run, object: &str, key: &str, used: fn(&Call, &str) -> Option<&'static str>) {
    let changed = run.edit_calls(|call| {
        if let Some(value) = call
            .setting(object, key)
            .and_then(|written| used(call, &written))
        {
            call.config.edit(object, |fields| fields.set(key, value));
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

fn lax_tls_sticks(run: &mut Run) {
    let mut lax = false;
    let changed = run.edit_calls(
        |call| match call.setting("security", "rejectInvalidCerts") {
            Some(rejects) => lax = rejects == "false",
            None if lax => call.config.edit("security", |fields| {
                fields.set("rejectInvalidCerts", "false")
            }),
            None => {}
        },
    );
    run.records_at(&changed, |record| {
        record.set("/config/security/rejectInvalidCerts", true);
        record.keep_items("/warnings", |warning| !is_about_tls(warning));
    });
}

fn authorization_sticks(run: &mut Run) {
    let mut remembered: Option<String> = None;
    let changed = run.edit_calls(|call| {
        call.config.edit("headers", |headers| {
            let own = headers
                .0
                .iter()
                .find(|(name, _)| unquoted(name).eq_ignore_ascii_case("authorization"));
            match (own, &remembered) {
                (Some((_, value)), _) => remembered = Some(value.clone()),
                (None, Some(value)) => headers.set("Authorization", value),
                (None, None) => {}
            }
        })
    });
    run.records_at(&changed, |record| {
        record.delete("/request/headers/Authorization");
        record.delete("/config/headers/Authorization");
    });
}

fn json_body_omits_nulls(run: &mut Run) {
    run.edit_calls(|call| {
        let body = call.config.get("body").unwrap_or_default();
        let object = body
            .strip_prefix("json(")
            .and_then(|rest| rest.strip_suffix(')'));
        if let Some(mut fields) = object.and_then(Fields::of)
            && fields.0.iter().any(|(_, value)| value == "null")
        {
            fields.0.retain(|(_, value)| value != "null");
            call.config.set("body", &format!("json({{{fields}}})"));
        }
    });
}

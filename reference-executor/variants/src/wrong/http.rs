//! Bugs in requests, responses, the list of redirects and TLS.

use serde_json::Value;

use crate::json::{Json, index};
use crate::outline::{Fields, unquoted};
use crate::run::Run;
use crate::variant::{Variant, variant};

pub(super) const VARIANTS: &[Variant] = &[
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
        "transfer-encoding-hidden",
        "Leaves Transfer-Encoding out of a response's headers, as some HTTP libraries do (§3.4).",
        |run| run.result(|result| result.walk(&mut |value| value.delete("/transfer-encoding"))),
    ),
    variant(
        "repeated-header-keeps-its-first-line",
        "Records only the first value of a header that came on several lines (result schema).",
        |run| {
            run.records(|record| {
                if let Some(Value::Object(headers)) = record.pointer_mut("/response/headers") {
                    for value in headers.values_mut() {
                        if let Some(first) = value.list().first() {
                            *value = first.clone();
                        }
                    }
                }
            })
        },
    ),
    variant(
        "host-header-recorded",
        "Records the Host header that its HTTP library added (vector sequential_execution).",
        |run| {
            run.records(|record| {
                let url = record["request"]["url"].text();
                let host = Value::from(url.split(['/', '?']).nth(2).unwrap_or_default());
                if let Some(Value::Object(headers)) = record.pointer_mut("/request/headers") {
                    headers.entry("Host").or_insert(host);
                }
            })
        },
    ),
];

fn is_about_tls(warning: &Value) -> bool {
    warning.text().contains("TLS") || warning.text().contains("certificate")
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

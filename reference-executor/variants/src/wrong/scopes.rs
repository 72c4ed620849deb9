//! Bugs in `.expect()` and `.check()`.

use serde_json::Value;

use crate::json::Json;
use crate::run::Run;
use crate::variant::{Variant, variant};

pub(super) const VARIANTS: &[Variant] = &[
    variant(
        "five-statuses-at-most",
        "In .check(), matches only the first five items of a status array (§4.3).",
        |run| {
            misjudge(run, "status", "failed", |scope| {
                let listed = scope["expected"].list();
                scope["op"] == "eq" && listed.len() > 5 && !listed[..5].contains(&scope["actual"])
            })
        },
    ),
    variant(
        "size-gte-is-gt",
        "In .check(), fails a size that equals the value of gte (§4.3).",
        |run| {
            misjudge(run, "size", "failed", |scope| {
                scope["op"] == "gte" && scope["actual"] == scope["expected"]
            })
        },
    ),
    variant(
        "body-match-trims",
        "In .check(), passes a body that differs by a final line break; §4.5.1 says byte-exact.",
        |run| {
            misjudge(run, "body", "passed", |scope| {
                let trimmed = scope["actual"]
                    .as_str()
                    .map(|body| body.trim_end_matches(['\r', '\n']));
                scope["op"] == "eq" && trimmed.is_some() && trimmed == scope["expected"].as_str()
            })
        },
    ),
    variant(
        "long-bodies-match-by-prefix",
        "In .check(), compares only the first 4,096 bytes of a body (§4.5).",
        |run| {
            misjudge(run, "body", "passed", |scope| {
                let [actual, expected] =
                    ["actual", "expected"].map(|side| scope[side].text().as_bytes().get(..4096));
                scope["op"] == "eq" && actual.is_some() && actual == expected
            })
        },
    ),
    variant(
        "header-values-ignore-case",
        "In .check(), matches header values in any case; §4.3 says that only of names.",
        |run| misjudge_headers(run, str::eq_ignore_ascii_case),
    ),
    variant(
        "check-is-never-strict",
        "Ignores mode: \"strict\" in .check() (§4.2, §4.5.1).",
        |run| {
            run.edit_calls(|call| {
                call.edit_scopes("check", |scopes| {
                    scopes.edit("body", |body| {
                        if body.get("mode") == Some("\"strict\"") {
                            body.set("mode", "\"loose\"");
                        }
                    })
                })
            });
        },
    ),
    variant(
        "later-failure-skips-check",
        "Records no .check() after a failed .expect(), except in the first call (§4.1).",
        |run| {
            run.records(|record| {
                let failed_hard =
                    |scope: &Value| scope["method"] == "expect" && scope["outcome"] == "failed";
                if record["index"] != 0 && record["assertions"].list().iter().any(failed_hard) {
                    record.keep_items("/assertions", |scope| scope["method"] != "check");
                }
            })
        },
    ),
    variant(
        "options-lose-nulls",
        "Drops the null fields of a scope's options, which §10 passes through opaquely.",
        |run| run.assertions(|scope| scope.keep_fields("/options", |_, value| !value.is_null())),
    ),
    variant(
        "redirect-match-ignores-query",
        "In .check(), matches a hop without its query; §4.3 asks for equal URLs.",
        |run| {
            misjudge(run, "redirects", "passed", |scope| {
                let mut hops = scope["actual"].list().iter().chain([&scope["actual"]]);
                hops.any(|hop| {
                    let parts = hop.text().split_once('?');
                    parts.is_some_and(|(bare, _)| scope["expected"] == bare)
                })
            })
        },
    ),
    variant(
        "header-parameters-ignored",
        "In .check(), matches a header by what precedes its semicolon; §4.4 matches each \
         exactly.",
        |run| {
            misjudge_headers(run, |sent, wanted| {
                sent == wanted || sent.split(';').next() == Some(wanted)
            })
        },
    ),
    variant(
        "redirects-op-ignored",
        "Runs a redirects scope with any op as if it were eq; §4.3 accepts no other.",
        |run| {
            run.edit_calls(|call| {
                for method in ["expect", "check"] {
                    call.edit_scopes(method, |scopes| {
                        scopes.edit("redirects", |scope| scope.remove("op"))
                    });
                }
            });
        },
    ),
    variant(
        "escaped-ref-unresolved",
        "Skips a schema's $ref that has ~1 in it, so that any value passes there (§4.5).",
        |run| {
            edit_schemas(run, |schema| {
                if schema["$ref"].text().contains("~1") {
                    schema.delete("/$ref");
                }
            })
        },
    ),
    variant(
        "declared-fields-are-optional",
        "Lets a field under properties be absent unless required names it; §4.5.1 says that it \
         must be present.",
        |run| {
            edit_schemas(run, |schema| {
                let required = schema["required"].list().to_vec();
                let is_required = |name: &str| required.iter().any(|listed| listed == name);
                if schema["type"] == "object"
                    && let Some(declared) = schema["properties"].as_object().cloned()
                {
                    // A pattern validates the field without asking for it.
                    for (name, field) in declared.into_iter().filter(|it| !is_required(&it.0)) {
                        schema["patternProperties"][format!("^{name}$")] = field;
                    }
                    schema.keep_fields("/properties", |name, _| is_required(name));
                }
            })
        },
    ),
];

/// Visits every value of the injected variables, if the script uses a schema.
fn edit_schemas(run: &mut Run, mut edit: impl FnMut(&mut Value)) {
    if run.script().contains("schema(") {
        run.edit_input("--vars", |vars| vars.walk(&mut edit));
    }
}

/// Changes the outcome of a soft scope, on which nothing later depends.
fn misjudge(run: &mut Run, name: &str, outcome: &str, applies: impl Fn(&Value) -> bool) {
    run.assertions(|scope| {
        if scope["method"] == "check" && scope["scope"] == name && applies(scope) {
            scope.set("/outcome", outcome);
        }
    });
}

/// Passes a soft `headers` scope if each header is `alike` to the value that the script wants.
fn misjudge_headers(run: &mut Run, alike: fn(&str, &str) -> bool) {
    misjudge(run, "headers", "passed", |scope| {
        let matches = |(name, value): (&String, &Value)| {
            let sent = scope["actual"][name.to_lowercase()].as_str();
            sent.is_some_and(|sent| alike(sent, value.text()))
        };
        scope["op"] == "eq"
            && scope["expected"]
                .as_object()
                .is_some_and(|all| all.iter().all(matches))
    })
}

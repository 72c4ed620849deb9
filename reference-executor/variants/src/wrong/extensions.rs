//! Bugs in the extension system and the bundled extensions.

use serde_json::{Value, json};

use crate::json::{Json, first};
use crate::variant::{Variant, variant};

const NOTIFICATIONS: &str = "/actions/notifications";
const REJECTED_KEY: &str = "EXT_RUN_VAR_NAMESPACE";

const TRACEBACK: &str = r#"Traceback (most recent call last):
  File "executor/cli.py", line 88, in main
    rules = load(settings)
  File "executor/loader.py", line 41, in load
    return found.rules
AttributeError: 'NoneType' object has no attribute 'rules'
"#;

pub(super) const VARIANTS: &[Variant] = &[
    variant(
        "traceback-at-start-up",
        "Dies with a traceback that names no cause when an extension cannot be loaded; \
         extensions §2 asks for a clear error.",
        |run| {
            let extended = run.may_have_extensions();
            let output = run.output();
            if extended && output.could_not_start() {
                (output.stdout, output.stderr, output.code) =
                    (Some(String::new()), TRACEBACK.into(), 1);
            }
        },
    ),
    variant(
        "omitted-extensions-run",
        "Declares omit: extensions and still runs them (§16.1).",
        |run| run.unset(&["LACE_OMIT"]),
    )
    .omitting("extensions"),
    variant(
        "omitted-extensions-warn",
        "Declares omit: extensions, and validate still gives EXT_FIELD_INACTIVE (§16.1).",
        |run| {
            if run.is("validate") && !run.may_have_extensions() {
                run.unset(&["LACE_OMIT"]);
            } else {
                run.reference.env("LACE_OMIT", "extensions");
            }
        },
    )
    .omitting("extensions"),
    variant(
        "flag-replaces-configured-extensions",
        "Drops executor.extensions when --enable-extension is given; §11 adds to them.",
        |run| {
            if run.flag("--enable-extension").is_some() {
                run.edit_config(|config| config.delete("/executor/extensions"));
            }
        },
    ),
    variant(
        "falsy-overrides-ignored",
        "Keeps an extension's default when lace.config overrides it with false, 0 or an empty \
         string (extensions §11.1).",
        |run| {
            run.edit_config(|config| {
                let falsy = [json!(false), json!(0), json!("")];
                if let Some(Value::Object(tables)) = config.get_mut("extensions") {
                    tables
                        .values_mut()
                        .for_each(|table| table.keep_fields("", |_, value| !falsy.contains(value)));
                }
            })
        },
    ),
    variant(
        "security-extension-fields-lost",
        "Records no extension field of a call's security object (§3.2).",
        |run| run.records(|record| record.delete("/config/security/extensions")),
    ),
    variant(
        "skipped-calls-lose-extension-vars",
        "Loses the extensions' runVars when a call was skipped (extensions §8.2, §9).",
        |run| {
            run.result(|result| {
                if result["calls"]
                    .list()
                    .iter()
                    .any(|call| call["outcome"] == "skipped")
                {
                    result.keep_fields("/runVars", |name, _| !name.contains('.'));
                }
            })
        },
    ),
    variant(
        "twenty-notifications-at-most",
        "Keeps the first 20 notifications (extensions §10).",
        |run| run.result(|result| result.keep_items(NOTIFICATIONS, first(20))),
    ),
    variant(
        "timeout-loses-earlier-notifications",
        "Loses the notifications of soft failures when the run ends in a timeout (checklist \
         10).",
        |run| {
            run.result(|result| {
                if result["outcome"] == "timeout" {
                    result.keep_items(NOTIFICATIONS, |event| event["trigger"] != "check");
                }
            })
        },
    ),
    variant(
        "silent-on-first-call-only",
        "Notifies again of a repeated failure in any call but the first (laceNotifications, \
         silentOnRepeat).",
        |run| {
            if !run.script().contains("prev") {
                run.edit_input("--prev", |previous| {
                    previous
                        .items("/calls")
                        .skip(1)
                        .for_each(|call| call.set("/assertions", json!([])))
                });
            }
        },
    ),
    variant(
        "no-recovery-from-timeout",
        "Sends no recovery when the previous run timed out (laceEmitRecovery, when \
         notifications fire).",
        |run| {
            if run.input("--prev")["outcome"] == "timeout" {
                run.result(|result| {
                    result.keep_items(NOTIFICATIONS, |event| event["trigger"] != "recovered")
                });
            }
        },
    ),
    variant(
        "emitted-actions-replace-write-backs",
        "Loses actions.variables once an extension emits an action (§9.3).",
        |run| {
            run.result(|result| {
                let actions = result["actions"].as_object();
                if actions.is_some_and(|sections| sections.len() > 1) {
                    result.delete("/actions/variables");
                }
            })
        },
    ),
    variant(
        "any-earlier-error-silences",
        "Sends no error notification when another call had an error in the previous run \
         (laceNotifications, how notifications are emitted).",
        |run| {
            let previous = run.input("--prev");
            let broke = |call: &Value| call["error"].is_string();
            if previous["calls"].list().iter().any(broke) {
                run.result(|result| {
                    result.keep_items(NOTIFICATIONS, |event| event["trigger"] != "error")
                });
            }
        },
    ),
    variant(
        "call-hook-warns-of-run-vars",
        "Records a warning for a runVars key that the call hook emits without its prefix (vector \
         extension_emit_namespace_rejected).",
        |run| {
            if run.output().stderr.contains(REJECTED_KEY) {
                run.records(|record| record.set("/warnings", json!([REJECTED_KEY])));
            }
        },
    ),
    variant(
        "rejected-run-vars-never-warn",
        "Records no warning for a runVars key without its prefix, from any hook (extensions §9).",
        |run| {
            run.records(|record| {
                record.keep_items("/warnings", |warning| {
                    !warning.text().contains(REJECTED_KEY)
                })
            })
        },
    ),
    variant(
        "slashes-start-a-rule-comment",
        "Takes a line of a rule that starts with // as a comment (extensions §5.2).",
        |run| run.edit_extensions(|text| text.replace("\n//", "\n#")),
    ),
    variant(
        "script-rules-read-old-run-vars",
        "Gives null when a script rule reads a variable that a script rule above it emitted \
         (extensions §8.2, §9).",
        |run| run.edit_extensions(hide_emits_of_earlier_script_rules),
    ),
    variant(
        "every-event-has-a-scope",
        "Adds scope: null to the notification of a condition, a timeout or an error (vector \
         default_timeout_notification).",
        |run| {
            run.result(|result| {
                for event in result.items(NOTIFICATIONS).filter_map(Value::as_object_mut) {
                    event.entry("scope").or_insert(Value::Null);
                }
            })
        },
    ),
];

fn hide_emits_of_earlier_script_rules(file: &str) -> String {
    let mut emitted: Vec<&str> = Vec::new();
    let mut edited = String::new();
    for rule in file.split_inclusive("[[rules.rule]]") {
        let mut text = rule.to_owned();
        if rule.contains("on = [\"script\"]") {
            for key in &emitted {
                text = text.replace(&format!("result.runVars[\"{key}\"]"), "null");
            }
            let before_colons = rule.split("\":");
            emitted.extend(before_colons.filter_map(|part| part.rsplit('"').next()));
        }
        edited += &text;
    }
    edited
}

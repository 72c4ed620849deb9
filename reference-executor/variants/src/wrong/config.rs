//! Bugs in `lace.config`, flags and the saved result.

use std::fs;
use std::path::Path;

use crate::json::Json;
use crate::run::Run;
use crate::variant::{Variant, variant};

pub(super) const VARIANTS: &[Variant] = &[
    variant(
        "working-directory-config-wins",
        "Prefers the working directory's lace.config to the script's (§11).",
        |run| {
            if run.is("run") && run.flag("--config").is_none() && Path::new("lace.config").is_file()
            {
                run.set_flag("--config", "lace.config");
            }
        },
    ),
    variant(
        "env-default-cut-at-colon",
        "Cuts the default of an env: reference at its first colon (§11).",
        |run| {
            edit_references(run, |name, default| {
                format!(
                    "env:{name}:{}",
                    default.split(':').next().unwrap_or_default()
                )
            })
        },
    ),
    variant(
        "empty-variable-is-unset",
        "Uses an env: default when the variable is set and empty (§11).",
        |run| {
            edit_references(run, |name, default| match std::env::var(name).as_deref() {
                Ok("") => default.into(),
                _ => format!("env:{name}:{default}"),
            })
        },
    ),
    variant(
        "lace-env-beats-the-flag",
        "Prefers LACE_ENV to --env; §11 puts flags first.",
        |run| {
            if std::env::var("LACE_ENV").is_ok_and(|name| !name.is_empty()) {
                run.remove_flag("--env");
            }
        },
    ),
    variant(
        "result-file-appended",
        "Appends to a result file that an earlier run wrote; §11 overwrites it.",
        |run| {
            let earlier = run.last_saved_result().and(run.result_files().pop());
            let old = earlier.as_ref().and_then(|path| fs::read(path).ok());
            if let Some((file, old)) = run
                .saved_result()
                .filter(|file| Some(file) == earlier.as_ref())
                .zip(old)
            {
                run.edit_file(&file, |new| [old, new].concat());
            }
        },
    ),
    variant(
        "timeout-result-not-saved",
        "Saves no result when the outcome is a timeout (checklist 13).",
        |run| {
            if run.output().json["outcome"] == "timeout"
                && let Some(file) = run.saved_result()
            {
                run.attempt(file.as_os_str(), fs::remove_file(&file));
            }
        },
    ),
    variant(
        "saved-result-lacks-write-backs",
        "Saves the result before it adds actions.variables (checklist 13).",
        |run| {
            let mut result = run.output().json.clone();
            result.delete("/actions/variables");
            if let Some(file) = run.saved_result() {
                run.edit_file(&file, |_| format!("{result:#}\n").into());
            }
        },
    ),
    variant(
        "section-references-stay-text",
        "Resolves no env: reference inside an environment section; §11 allows one in any \
         string.",
        |run| {
            run.unset(&["LACE_NEVER_SET"]);
            run.edit_config(|config| {
                if let Some(sections) = config.pointer_mut("/lace/config") {
                    sections.walk(&mut |value| {
                        if value.text().starts_with("env:") {
                            *value = format!("env:LACE_NEVER_SET:{}", value.text()).into();
                        }
                    });
                }
            })
        },
    ),
    variant(
        "dir-false-beats-the-flag",
        "Ignores --bodies-dir when lace.config spells out dir = false; §11 puts flags first.",
        |run| {
            if run.config()["result"]["bodies"]["dir"] == false {
                run.remove_flag("--bodies-dir");
            }
        },
    ),
    variant(
        "vars-file-beats-var-flags",
        "Prefers a variable of the --vars file to a --var of the same name (checklist 13).",
        |run| {
            let file = run.input("--vars");
            run.keep_var_flags(|name| file.get(name).is_none());
        },
    ),
    variant(
        "prev-results-flag-ignored",
        "Loads a previous result from --prev, and not from --prev-results (§6).",
        |run| {
            if std::env::args_os().any(|word| word == "--prev-results") {
                run.remove_flag("--prev");
            }
        },
    ),
];

/// Rewrites each `env:NAME:default`.
fn edit_references(run: &mut Run, edit: fn(&str, &str) -> String) {
    run.edit_config(|config| {
        config.walk(&mut |value| {
            let reference = value.text().strip_prefix("env:");
            if let Some((name, default)) = reference.and_then(|rest| rest.split_once(':')) {
                *value = edit(name, default).into();
            }
        })
    });
}

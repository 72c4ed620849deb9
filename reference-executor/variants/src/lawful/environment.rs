//! Allowed variations in flags, settings and files, and executors that correctly declare an omitted
//! feature.

use std::path::Path;

use serde_json::Value;

use crate::run::{Run, load_config};
use crate::variant::{Variant, variant};

pub(super) const VARIANTS: &[Variant] = &[
    variant(
        "ignores-tmpdir",
        "Ignores TMPDIR; §11 says only system temp.",
        |run| run.unset(&["TMPDIR", "TMP", "TEMP"]),
    ),
    variant(
        "ignores-result-path-variable",
        "Ignores LACE_RESULT_PATH, which §11 does not name.",
        |run| run.unset(&["LACE_RESULT_PATH"]),
    ),
    variant(
        "var-flags-are-text",
        "Takes the value of --var as text, never as JSON; §5.5 gives it no type.",
        |run| run.edit_var_flags(|value| Value::from(value).to_string()),
    ),
    variant(
        "config-files-merge",
        "Fills what the script's lace.config leaves out from the working directory's; §11 lists \
         both as layers.",
        |run| {
            if run.flag("--config").is_none()
                && let Some(lower) = load_config(Path::new("lace.config"))
            {
                run.edit_config(|config| fill(config, lower));
            }
        },
    ),
    variant(
        "other-body-file-extensions",
        "Saves each body that is not JSON or plain text as .dat; §9.4 leaves {ext} open.",
        |run| {
            for (path, _) in run.saved_bodies() {
                if path
                    .extension()
                    .is_some_and(|known| known != "json" && known != "txt")
                {
                    run.rename_body(&path, &path.with_extension("dat"));
                }
            }
        },
    ),
    variant(
        "omits-actions",
        "Declares omit: actions and prints none (§16.1).",
        |run| omit(run, "actions"),
    )
    .omitting("actions"),
    variant(
        "omits-extensions",
        "Declares omit: extensions and loads none (§16.1).",
        |run| omit(run, "extensions"),
    )
    .omitting("extensions"),
    variant(
        "omits-both",
        "Declares and makes both omissions (§16.2).",
        |run| omit(run, "extensions,actions"),
    )
    .omitting("extensions,actions"),
];

fn omit(run: &mut Run, features: &str) {
    run.reference.env("LACE_OMIT", features);
}

fn fill(upper: &mut Value, lower: Value) {
    if let (Value::Object(upper), Value::Object(lower)) = (upper, lower) {
        for (key, value) in lower {
            fill(upper.entry(key).or_insert_with(|| value.clone()), value);
        }
    }
}

//! Bugs in body storage.

use std::fs;

use serde_json::Value;

use crate::json::{Json, index};
use crate::outline::unquoted;
use crate::run::Run;
use crate::variant::{Variant, variant};

pub(super) const VARIANTS: &[Variant] = &[
    variant(
        "large-body-files-cut",
        "Saves the first 256 KiB of a body (§9.4).",
        |run| {
            edit_bodies(run, |_, mut bytes| {
                bytes.truncate(256 << 10);
                bytes
            })
        },
    ),
    variant(
        "bodies-saved-as-text",
        "Saves bytes that are not UTF-8 as replacement characters (§9.4).",
        |run| {
            edit_bodies(run, |_, bytes| {
                String::from_utf8_lossy(&bytes).into_owned().into()
            })
        },
    ),
    variant(
        "redirected-body-file-is-empty",
        "Saves an empty file for a call that was redirected (§9.4).",
        |run| {
            edit_bodies(run, |record, bytes| {
                if record["redirects"].list().is_empty() {
                    bytes
                } else {
                    Vec::new()
                }
            })
        },
    ),
    variant(
        "body-file-keeps-old-tail",
        "Writes a body over an earlier run's longer file without truncating it (§9.4).",
        |run| {
            let read = |path: std::path::PathBuf| Some((fs::read(&path).ok()?, path));
            let earlier: Vec<_> = run.body_files().into_iter().filter_map(read).collect();
            run.output();
            for (old, path) in earlier {
                run.edit_file(&path, |new| {
                    [&new, old.get(new.len()..).unwrap_or_default()].concat()
                });
            }
        },
    ),
    variant(
        "failed-call-body-not-written",
        "Names a body file for a later call that failed, and does not write it (§9.4).",
        |run| {
            for (path, record) in run.saved_bodies() {
                if record["outcome"] == "failure" && record["index"] != 0 {
                    run.attempt(path.as_os_str(), fs::remove_file(&path));
                }
            }
        },
    ),
    variant(
        "body-files-count-responses",
        "Numbers body files by response, so a call without one shifts the rest; §9.4 uses the \
         call's index.",
        |run| {
            for (path, record) in run.saved_bodies() {
                let at = index(&record["index"]);
                let earlier = run.output().json["calls"].list().iter().take(at);
                let number = earlier.filter(|call| !call["response"].is_null()).count();
                let renumbered = path.with_file_name(format!("call_{number}_response"));
                run.rename_body(
                    &path,
                    &renumbered.with_extension(path.extension().unwrap_or_default()),
                );
            }
        },
    ),
    variant(
        "body-path-stays-relative",
        "Gives a relative bodyPath when the folder is relative (§9.4).",
        |run| {
            if let Some(folder) = run.bodies_folder().filter(|folder| folder.is_relative()) {
                run.records(|record| {
                    if let Some(name) =
                        std::path::Path::new(record["response"]["bodyPath"].text()).file_name()
                    {
                        record.set(
                            "/response/bodyPath",
                            folder.join(name).to_string_lossy().into_owned(),
                        );
                    }
                });
            }
        },
    ),
    variant(
        "too-large-body-ends-capture",
        "Saves no body after one that exceeded its bodySize; §4.3 gates only that response.",
        too_large_body_ends_capture,
    ),
    variant(
        "bodies-dir-variable-ignored",
        "Ignores LACE_BODIES_DIR (vector bodyPath_populated).",
        |run| run.unset(&["LACE_BODIES_DIR"]),
    ),
    variant(
        "empty-body-saved",
        "Saves an empty body as an empty file (vector response_header_keys_lowercased).",
        empty_body_saved,
    ),
    variant(
        "gigabytes-wrap-at-32-bits",
        "Turns a bodySize of 2g or more into a 32-bit integer that is not above zero; §2.1 \
         promises 53 bits.",
        gigabytes_wrap,
    ),
];

fn edit_bodies(run: &mut Run, edit: fn(&Value, Vec<u8>) -> Vec<u8>) {
    for (path, record) in run.saved_bodies() {
        run.edit_file(&path, |bytes| edit(&record, bytes));
    }
}

fn too_large_body_ends_capture(run: &mut Run) {
    let too_large = |call: &Value| call["response"]["bodyNotCapturedReason"] == "bodyTooLarge";
    let Some(first) = run.output().json["calls"].list().iter().position(too_large) else {
        return;
    };
    for (path, record) in run.saved_bodies() {
        let at = index(&record["index"]);
        if at > first {
            run.attempt(path.as_os_str(), fs::remove_file(&path));
            run.records_at(&[at], |record| {
                record.set("/response/bodyPath", Value::Null);
                record["response"]["bodyNotCapturedReason"] = "bodyTooLarge".into();
            });
        }
    }
}

fn empty_body_saved(run: &mut Run) {
    let Some(Ok(folder)) = run.bodies_folder().map(std::path::absolute) else {
        return;
    };
    let mut paths = Vec::new();
    run.records(|record| {
        if record["response"]["sizeBytes"] == 0 && folder.is_dir() {
            let path = folder.join(format!("call_{}_response.bin", record["index"]));
            record.set("/response/bodyPath", path.to_string_lossy());
            record.delete("/response/bodyNotCapturedReason");
            paths.push(path);
        }
    });
    for path in paths {
        run.attempt(path.as_os_str(), fs::write(&path, ""));
    }
}

fn gigabytes_wrap(run: &mut Run) {
    let wraps = |size: &str| {
        let size = unquoted(size).to_lowercase();
        let count = size.trim_end_matches('b').strip_suffix('g');
        let count = count.and_then(|count| count.parse::<i32>().ok());
        count.is_some_and(|count| count.wrapping_mul(1 << 30) <= 0)
    };
    run.edit_calls(|call| {
        for method in ["expect", "check"] {
            call.edit_scopes(method, |scopes| {
                if scopes.get("bodySize").is_some_and(wraps) {
                    scopes.set("bodySize", "\"0\"");
                }
            });
        }
    });
}

//! Bugs in cookie jars.

use serde_json::Value;

use crate::json::Json;
use crate::outline;
use crate::run::Run;
use crate::variant::{Variant, variant};

pub(super) const VARIANTS: &[Variant] = &[
    variant(
        "fresh-is-temporary",
        "Brings the old cookies back in the call after a fresh one (§3.3).",
        |run| {
            let mut count = 0;
            run.edit_calls_hiding("cookieJar", |call| {
                count += 1;
                if call.jar() == "fresh" && count > 1 {
                    call.set_jar(&format!("named:scratch{count}"));
                }
            });
        },
    ),
    variant(
        "jar-names-ignore-case",
        "Shares a jar between names that differ in case (§3.3).",
        |run| {
            run.edit_calls_hiding("cookieJar", |call| {
                if let Some(name) = call.jar().strip_prefix("named:") {
                    call.set_jar(&format!("named:{}", name.to_lowercase()));
                } else if let Some(name) = call.jar().strip_suffix(":selective_clear") {
                    call.set_jar(&format!("{}:selective_clear", name.to_lowercase()));
                }
            })
        },
    ),
    variant(
        "default-prefix-is-another-jar",
        "Takes default:selective_clear for a named jar; §3.3 makes it the default one.",
        |run| {
            run.edit_calls_hiding("cookieJar", |call| {
                if call.jar() == "default:selective_clear" {
                    call.set_jar("otherDefault:selective_clear");
                }
            })
        },
    ),
    variant(
        "retrying-call-has-no-jar",
        "Sends no cookies from the default jar on a call that may retry (checklist 6).",
        |run| {
            run.edit_calls_hiding("cookieJar", |call| {
                if call.jar() == "inherit"
                    && call.setting("timeout", "action").as_deref() == Some("\"retry\"")
                {
                    call.set_jar("named:retrying");
                }
            })
        },
    ),
    variant(
        "clears-four-cookies",
        "Clears only the first four names of clearCookies (§3.3).",
        |run| {
            run.edit_calls_hiding("clearCookies", |call| {
                let names = call
                    .config
                    .get("clearCookies")
                    .and_then(outline::array)
                    .unwrap_or_default();
                if names.len() > 4 {
                    call.config
                        .set("clearCookies", &format!("[{}]", names[..4].join(", ")));
                }
            })
        },
    ),
    variant(
        "twenty-own-cookies",
        "Sends only the first 20 of a call's own cookies (checklist 6).",
        |run| {
            _ = run.edit_calls(|call| {
                call.config
                    .edit("cookies", |cookies| cookies.0.truncate(20))
            })
        },
    ),
    variant(
        "clearing-drops-own-cookies",
        "Leaves out a call's own cookies when it also clears some from a jar (checklist 6).",
        |run| {
            run.edit_calls(|call| {
                if call.jar().ends_with("selective_clear") {
                    call.config.remove("cookies");
                }
            });
        },
    ),
    variant(
        "named-jars-survive-the-run",
        "Starts a named jar with the cookies that its last saved result shows there (§3.3).",
        named_jars_survive_the_run,
    ),
    variant(
        "cleared-names-accumulate",
        "Clears again the names of every earlier clearCookies, even if the server has set them \
         anew (§3.3).",
        |run| {
            let mut names: Vec<String> = Vec::new();
            run.edit_calls_hiding("clearCookies", |call| {
                if let Some(own) = call.config.get("clearCookies").and_then(outline::array) {
                    let is_first = names.is_empty();
                    names.extend(own.into_iter().map(String::from));
                    if !is_first {
                        call.config
                            .set("clearCookies", &format!("[{}]", names.join(", ")));
                    }
                }
            });
        },
    ),
];

fn named_jars_survive_the_run(run: &mut Run) {
    let last = run.last_saved_result().unwrap_or_default();
    let mut started = Vec::new();
    run.edit_calls(|call| {
        let jar = call.jar().to_owned();
        if !jar.starts_with("named:") || started.contains(&jar) {
            return;
        }
        for earlier in last["calls"]
            .list()
            .iter()
            .filter(|earlier| earlier["config"]["cookieJar"] == jar)
        {
            let header = &earlier["response"]["headers"]["set-cookie"];
            for line in header.list().iter().chain([header]) {
                let pair = line
                    .text()
                    .split(';')
                    .next()
                    .and_then(|pair| pair.split_once('='));
                if let Some((name, value)) = pair {
                    let [name, value] = [name, value].map(|text| Value::from(text).to_string());
                    call.config
                        .edit("cookies", |cookies| cookies.set(&name, &value));
                }
            }
        }
        started.push(jar);
    });
}

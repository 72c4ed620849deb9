//! Bugs in the lexer, the parser and the AST.

use serde_json::{Value, json};

use crate::json::{Json, index};
use crate::outline::{self, Call};
use crate::run::Run;
use crate::variant::{Variant, variant};

pub(super) const VARIANTS: &[Variant] = &[
    variant(
        "comment-needs-a-newline",
        "Refuses a comment that the end of the file ends (§2.2).",
        |run| {
            let script = run.script();
            refuse_if(
                run,
                !outline::without_comments(&format!("{script}@")).ends_with('@'),
            );
        },
    ),
    variant(
        "no-trailing-comma-in-clear-cookies",
        "Refuses a trailing comma in clearCookies (§2.1).",
        |run| {
            refuse_call(run, |call| {
                let list = call.config.get("clearCookies").unwrap_or_default();
                list.trim_end_matches(']').trim_end().ends_with(',')
            })
        },
    ),
    variant(
        "config-words-are-not-store-keys",
        "Refuses timeout, cookies and security as bare store keys (§2.1, notes).",
        |run| {
            refuse_call(run, |call| {
                let keys = call.chain.object("store").0;
                keys.iter()
                    .any(|(key, _)| ["timeout", "cookies", "security"].contains(&key.as_str()))
            })
        },
    ),
    variant(
        "escapes-replaced-in-turn",
        "Reads an escaped backslash before n as a line break (§2.2).",
        |run| run.edit_script(|script| script.replace(r"\\n", r"\n")),
    ),
    variant(
        "wait-takes-a-fraction",
        "Accepts a fraction in .wait(), which §12 makes a PARSE_ERROR.",
        |run| {
            run.edit_script(|script| {
                let whole = |rest: &str| match rest.split_once(')') {
                    Some((ms, after)) if ms.contains('.') => ms
                        .parse::<f64>()
                        .map_or_else(|_| rest.into(), |ms| format!("{}){after}", ms.trunc())),
                    _ => rest.into(),
                };
                script
                    .split(".wait(")
                    .map(whole)
                    .collect::<Vec<_>>()
                    .join(".wait(")
            })
        },
    ),
    variant(
        "error-line-skips-comments",
        "Leaves comment lines out of the count for a syntax error's line (checklist 1).",
        |run| {
            let script = run.script();
            run.diagnostics(|found| {
                let line = index(&found["line"]);
                let above = script.lines().take(line.saturating_sub(1));
                let comments = above
                    .filter(|text| text.trim_start().starts_with("//"))
                    .count();
                if found["code"] == "PARSE_ERROR" {
                    found.set("/line", line - comments);
                }
            });
        },
    ),
    variant(
        "remainder-groups-right",
        "Groups a % b % c and a / b % c to the right in the AST (§2.1).",
        |run| {
            nodes(run, |node| {
                let left = &node["left"];
                if node["op"] == "%"
                    && left["kind"] == "binary"
                    && (left["op"] == "%" || left["op"] == "/")
                {
                    let right = json!({ "kind": "binary", "op": "%", "left": left["right"], "right": node["right"] });
                    *node = json!({ "kind": "binary", "op": left["op"], "left": left["left"], "right": right });
                }
            })
        },
    ),
    variant(
        "integer-literals-wrap",
        "Wraps integer literals at 32 bits in the AST; §2.1 promises 53.",
        |run| {
            nodes(run, |node| {
                if let Some(number) = node["value"]
                    .as_i64()
                    .filter(|_| node["valueType"] == "int")
                {
                    node.set("/value", number as i32);
                }
            })
        },
    ),
    variant(
        "astral-characters-lost",
        "Replaces characters beyond U+FFFF in the AST's strings; §2.2 admits any character.",
        |run| {
            nodes(run, |node| {
                let is_astral = |character: char| character.len_utf16() > 1;
                if node.text().contains(is_astral) {
                    *node = node.text().replace(is_astral, "\u{fffd}\u{fffd}").into();
                }
            })
        },
    ),
    variant(
        "quote-in-comment-opens-a-string",
        "Refuses a script whose comments hold an odd number of quotes (§2.2).",
        |run| {
            let script = run.script();
            let [all, in_code] = [&script, &outline::without_comments(&script)]
                .map(|text| text.matches('"').count());
            refuse_if(run, (all - in_code) % 2 == 1);
        },
    ),
    variant(
        "final-backslash-escapes-the-quote",
        "Refuses a string that ends in an escaped backslash (§2.2).",
        |run| {
            let script = outline::without_comments(&run.script());
            let ends_a_string = |(at, _): (usize, char)| script[..at].ends_with("\\\\\"");
            refuse_if(run, outline::outside_strings(&script).any(ends_a_string));
        },
    ),
    variant(
        "options-header-refused",
        "Refuses a headers scope whose first header is called options, which the grammar reads \
         as an object (§2.1).",
        |run| {
            let found = run.script().contains("(headers: { options: \"");
            refuse_if(run, found);
        },
    ),
];

fn nodes(run: &mut Run, mut edit: impl FnMut(&mut Value)) {
    if let Some(ast) = run.output().json.get_mut("ast") {
        ast.walk(&mut edit);
    }
}

fn refuse_call(run: &mut Run, refused: fn(&Call) -> bool) {
    let found = run.outline().iter().any(refused);
    refuse_if(run, found);
}

fn refuse_if(run: &mut Run, refused: bool) {
    if refused {
        run.edit_script(|script| format!("{script}\n@"));
    }
}

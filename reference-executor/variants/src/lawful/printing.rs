//! Allowed variations in how the output is printed.

use serde_json::Value;

use crate::json::Json;
use crate::run::Run;
use crate::variant::{Variant, variant};

pub(super) const VARIANTS: &[Variant] = &[
    variant(
        "sorted-keys",
        "Prints the keys of each object in order of name; the objects of §9 are JSON, and so \
         unordered.",
        |run| {
            print_as(run, |json| {
                let mut sorted = json.clone();
                sorted.sort_all_objects();
                sorted.to_string()
            })
        },
    ),
    variant(
        "pretty-with-crlf",
        "Indents its JSON and ends lines with CRLF; §9 fixes no layout.",
        |run| print_as(run, |json| format!("{json:#}\n").replace('\n', "\r\n")),
    ),
    variant(
        "ascii-only-json",
        "Escapes each slash and non-ASCII character in its JSON; §9 fixes no layout.",
        |run| print_as(run, |json| json.to_string().chars().map(escaped).collect()),
    ),
    variant(
        "compact-saved-result",
        "Saves the result on one line; §11 fixes no layout.",
        |run| {
            let line = run.output().json.to_string();
            if let Some(file) = run.saved_result() {
                run.edit_file(&file, |_| line.into());
            }
        },
    ),
    variant(
        "chatter-on-stderr",
        "Logs to stderr, with the words error and warning, on every start; §15.1 claims no \
         stream.",
        |run| {
            let log =
                "DeprecationWarning: the error log has moved\n{\"level\":\"debug\",\"errors\":0}\n";
            run.output().stderr.insert_str(0, log);
        },
    ),
    variant(
        "start-up-errors-on-stderr",
        "Reports what it cannot load on stderr alone, as extensions §2 allows; an unset env: \
         reference still gets the result that a vector asks for.",
        |run| {
            let output = run.output();
            if output.could_not_start()
                && !output.json["error"].text().contains("environment variable")
            {
                output.stdout = Some(String::new());
            }
        },
    ),
];

fn print_as(run: &mut Run, print: fn(&Value) -> String) {
    let output = run.output();
    if !output.json.is_null() {
        output.stdout = Some(print(&output.json));
    }
}

fn escaped(character: char) -> String {
    let unit = |unit: &u16| format!("\\u{unit:04x}");
    match character {
        '/' => "\\/".into(),
        ascii if ascii.is_ascii() => ascii.into(),
        other => other.encode_utf16(&mut [0; 2]).iter().map(unit).collect(),
    }
}

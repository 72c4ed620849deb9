//! Allowed variations in the errors and warnings of validation.

use std::collections::HashSet;

use serde_json::json;

use crate::json::{Json, index};
use crate::run::Run;
use crate::variant::{Variant, variant};

/// Codes for what the grammar refuses too.
const GRAMMAR_CODES: [&str; 3] = ["AT_LEAST_ONE_CALL", "EMPTY_CHAIN", "EXPRESSION_SYNTAX"];

pub(super) const VARIANTS: &[Variant] = &[
    variant(
        "bare-diagnostics",
        "Gives no callIndex, chainMethod or field; §12 asks for none, and vectors are compared \
         by code.",
        |run| {
            let place = ["callIndex", "chainMethod", "field"];
            run.diagnostics(|found| found.keep_fields("", |key, _| !place.contains(&key)));
        },
    ),
    variant(
        "other-diagnostic-messages",
        "Words each diagnostic as its code in lower case; §12 fixes no text.",
        |run| {
            run.diagnostics(|found| {
                if found["code"] != "STARTUP_ERROR" {
                    found.set(
                        "/message",
                        found["code"].text().to_lowercase().replace('_', " "),
                    );
                }
            });
        },
    ),
    variant(
        "diagnostics-last-first",
        "Lists diagnostics in reverse; §12 fixes no order.",
        |run| run.diagnostic_lists(|list| list.reverse()),
    ),
    variant(
        "columns-from-zero",
        "Counts columns from 0; checklist 1 does not say where they start.",
        |run| {
            run.diagnostics(|found| {
                found.set("/column", index(&found["column"]).saturating_sub(1))
            });
        },
    ),
    variant(
        "positions-for-syntax-only",
        "Gives line and column for syntax errors alone, which is all that checklist 1 asks.",
        |run| {
            run.diagnostics(|found| {
                if found["code"] != "PARSE_ERROR" && !GRAMMAR_CODES.contains(&found["code"].text())
                {
                    found.keep_fields("", |key, _| key != "line" && key != "column");
                }
            });
        },
    ),
    variant(
        "grammar-faults-are-parse-errors",
        "Reports no call, no chain and a malformed condition as PARSE_ERROR, since §2.1 refuses \
         them.",
        grammar_faults_are_parse_errors,
    ),
    variant(
        "one-diagnostic-per-name",
        "Reports an unknown variable, or a use of prev, once however often it occurs; §12 fixes \
         no count.",
        |run| {
            let mut seen = HashSet::new();
            run.diagnostic_lists(|list| {
                list.retain(|found| match found["code"].text() {
                    "VARIABLE_UNKNOWN" => seen.insert(found["field"].to_string()),
                    "PREV_WITHOUT_RESULTS" => seen.insert("prev".into()),
                    _ => true,
                });
            });
        },
    ),
    variant(
        "validate-ignores-config",
        "Does not read lace.config in validate; §11 configures the executor, and §15 sets the \
         validator apart.",
        |run| {
            if run.is("validate") && run.config_path().is_some() {
                run.replace_config(&json!({}));
            }
        },
    ),
    variant(
        "no-validation-warnings",
        "Prints no validationWarnings, which §9.1 calls optional.",
        |run| run.result(|result| result.delete("/validationWarnings")),
    ),
];

fn grammar_faults_are_parse_errors(run: &mut Run) {
    let json = &mut run.output().json;
    let mut errors = json["errors"].list().iter();
    if let Some(fault) = errors.find(|error| GRAMMAR_CODES.contains(&error["code"].text())) {
        let [line, column] = ["line", "column"].map(|key| index(&fault[key]).max(1));
        let error = json!({ "code": "PARSE_ERROR", "line": line, "column": column, "message": fault["message"] });
        json.set("/errors", json!([error]));
        json.set("/warnings", json!([]));
    }
}

//! Any text gives a tree or an error. A tree can be checked, and its conditions print as
//! text that parses to the same tree.

#![no_main]

use lace_extensions::registry::Registry;
use lace_validate::ast::{Call, Expr, Link};
use lace_validate::checks::{Context, check};
use lace_validate::config::Limits;
use lace_validate::parser::parse;
use lace_validate::printer::{Parentheses, print};
use serde_json::json;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(calls) = parse(text) else { return };
    let limits = Limits {
        max_redirects: 10,
        max_timeout_ms: 300_000,
    };
    check(
        &calls,
        &Context {
            variables: None,
            limits,
            has_prev: false,
            extensions: &Registry::default(),
        },
    );
    for condition in conditions(&calls) {
        let printed = print(condition, Parentheses::Minimal);
        let script = format!("get(\"a\").assert({{ check: [{{ condition: {printed} }}] }})");
        let again = parse(&script).expect("a printed condition parses");
        assert_eq!(json!(conditions(&again)), json!([condition]));
    }
});

fn conditions(calls: &[Call]) -> Vec<&Expr> {
    let mut found = Vec::new();
    for link in calls.iter().flat_map(|call| &call.chain) {
        if let Link::Assert(assert) = &link.value {
            found.extend(assert.conditions().map(|(_, _, item)| &item.condition));
        }
    }
    found
}

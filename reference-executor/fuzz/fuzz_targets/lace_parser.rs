//! Checks that parsing any text gives a tree or an error, that the tree can be validated, and that
//! its conditions print as text that parses to the same tree.

#![no_main]

use lace_extensions::registry::Registry;
use lace_language::version::SpecVersion;
use lace_validate::ast::{Call, Expr, Link, ToJson};
use lace_validate::checks::{Context, check};
use lace_validate::config::Limits;
use lace_validate::parser::parse;
use lace_validate::printer::{Parentheses, print};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let version = SpecVersion::NEWEST;
    let Ok(calls) = parse(text, version) else {
        return;
    };
    let limits = Limits {
        max_redirects: 10,
        max_timeout_ms: 300_000,
    };
    check(
        &calls,
        &Context {
            version,
            variables: None,
            limits,
            has_prev: false,
            extensions: &Registry::default(),
        },
    );
    for condition in conditions(&calls) {
        let printed = print(condition, Parentheses::Minimal);
        let script = format!("get(\"a\").assert({{ check: [{{ condition: {printed} }}] }})");
        let again = parse(&script, version).expect("a printed condition parses");
        assert_eq!(conditions(&again)[0].to_json(), condition.to_json());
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

//! Seeded property tests of the parser and the printer.

use lace_language::version::SpecVersion;
use lace_validate::ast::{Expr, Link, ToJson};
use lace_validate::parser::parse;
use lace_validate::printer::{Parentheses, print};
use lace_validate::strings::{Piece, pieces};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

const OPERATORS: &[&str] = &[
    "or", "and", "eq", "neq", "lt", "lte", "gt", "gte", "+", "-", "*", "/", "%",
];
const ATOMS: &[&str] = &[
    "null",
    "true",
    "$a",
    "$$b.c[0]",
    "\"$a\"",
    "\"${$a}\"",
    "this.body.not",
    "prev",
    "prev[1].value",
    "2.0",
    "0.00000001",
    "100000000000000000000000.0",
    "18446744073709551615",
];
const FRAGMENTS: &[&str] = &[
    "get(\"a\"",
    "get(\"a\")",
    ", {",
    "timeout: {",
    "ms: ",
    "body: ",
    ".expect(",
    "status: ",
    "{ value: ",
    ".assert({ check: [",
    ".store({",
    ".wait(",
    "json",
    "this",
    "prev",
    "(",
    ")",
    "{",
    "}",
    "[",
    "]",
    ".",
    ",",
    ":",
    " eq ",
    "not ",
    "-",
    "$",
    "$a",
    "1",
    "2.",
    "\"",
    "\\",
    "//",
    "é",
    "\n",
];

pub(crate) fn expression(source: &str) -> Result<Expr, String> {
    let mut calls = parse(
        &format!("get(\"a\").store({{ x: {source} }})"),
        SpecVersion::NEWEST,
    )
    .map_err(|error| error.message)?;
    let Link::Store(mut entries) = calls.remove(0).chain.remove(0).value else {
        panic!("not a store")
    };
    Ok(entries.0.remove(0).value)
}

fn quoted() -> impl Strategy<Value = String> {
    let text = prop_oneof![
        "[a-c0-9$\"\\\\\n\r\t é-]{0,4}",
        select(&["true", "value", "404"][..]).prop_map(String::from)
    ];
    text.prop_map(|text| format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"")))
}

/// Fully parenthesised source text, so that every tree is reached.
fn source() -> impl Strategy<Value = String> {
    prop_oneof![select(ATOMS).prop_map(String::from), quoted()].prop_recursive(5, 32, 3, |inner| {
        let list = vec(inner.clone(), 0..3).prop_map(|items| items.join(","));
        prop_oneof![
            6 => (inner.clone(), select(OPERATORS), inner.clone()).prop_map(|(a, op, b)| format!("({a} {op} {b})")),
            2 => (select(&["not", "-"][..]), inner.clone()).prop_map(|(op, a)| format!("({op} {a})")),
            1 => list.clone().prop_map(|items| format!("[{items}]")),
            1 => list.prop_map(|items| format!("f({items})")),
            1 => (quoted(), inner).prop_map(|(key, value)| format!("{{{key}:{value}}}")),
        ]
    })
}

proptest! {
    #![proptest_config(Config { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_printed_expression_parses_to_the_same_tree(source in source()) {
        let tree = expression(&source).unwrap();
        let again = expression(&print(&tree, Parentheses::Minimal)).unwrap();
        prop_assert_eq!(again.to_json(), tree.to_json());
    }

    #[test]
    fn any_input_gives_a_tree_or_an_error_inside_the_text(
        text in prop_oneof![any::<String>(), vec(select(FRAGMENTS), 0..20).prop_map(|parts| parts.concat())]
    ) {
        match parse(&text, SpecVersion::NEWEST) {
            Ok(calls) => prop_assert!(!calls.is_empty()),
            Err(error) => {
                let line = text.split('\n').nth(error.at.line as usize - 1).unwrap();
                prop_assert!(error.at.column as usize <= line.chars().count() + 1);
            }
        }
    }
}

#[test]
fn only_the_needed_parentheses_are_printed() {
    let tree = expression("(((1 eq 1) eq true) and ((5 - (3 - 1)) - (2 * 2) lt -(1)))").unwrap();
    assert_eq!(
        print(&tree, Parentheses::Minimal),
        "(1 eq 1) eq true and 5 - (3 - 1) - 2 * 2 lt -1"
    );
}

#[test]
fn a_dollar_that_starts_no_reference_is_text() {
    use Piece::{RunVar, ScriptVar, Text};
    let found: Vec<_> = pieces("é$5${$a}b$$$c${$d").collect();
    assert_eq!(
        found,
        [
            Text("é"),
            Text("$5"),
            ScriptVar("a"),
            Text("b"),
            Text("$"),
            RunVar("c"),
            Text("${"),
            ScriptVar("d")
        ]
    );
}

#[test]
fn a_recorded_expression_drops_only_the_parentheses_that_a_vector_drops() {
    let recorded = |source| print(&expression(source).unwrap(), Parentheses::Recorded);
    assert_eq!(
        recorded("($missing eq 1) eq false"),
        "$missing eq 1 eq false"
    );
    for kept in [
        "true eq (1 eq 1)",
        "(1 lt 2) lt 3",
        "(1 eq 1) lt 2",
        "(true or false) eq true",
    ] {
        assert_eq!(recorded(kept), kept);
    }
}

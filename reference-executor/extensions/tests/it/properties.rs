//! Seeded property tests of the rule parser.

use lace_extensions::check_bodies;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

const FRAGMENTS: &[&str] = &[
    "for $x in ",
    "when ",
    "let $x = ",
    "set $x = ",
    "emit result.runVars <- ",
    "exit",
    "return ",
    "f",
    "(",
    ")",
    "{",
    "}",
    "[",
    "[?",
    "]",
    "?.",
    ".",
    ":",
    ",",
    "?",
    " eq ",
    " and ",
    "not ",
    "-",
    "/",
    "$",
    "$x",
    "1",
    "2.5",
    "'",
    "\"",
    "\\",
    "#",
    "é",
    "\n",
    "\n\n",
    ":\n  ",
    "\n ",
    "\t",
];

proptest! {
    #![proptest_config(Config { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_input_gives_a_tree_or_an_error_on_one_of_its_lines(
        text in prop_oneof![
            any::<String>(),
            prop::collection::vec(prop::sample::select(FRAGMENTS), 0..24).prop_map(|parts| parts.concat()),
        ]
    ) {
        for (line, message) in check_bodies(&text).into_iter().filter_map(Result::err) {
            prop_assert!((1..=text.split('\n').count()).contains(&line), "line {line}: {message}");
        }
    }
}

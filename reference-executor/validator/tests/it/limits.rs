//! The parser's limits hold on a test thread's small stack.

use lace_validate::printer::{Parentheses, print};

use crate::properties::expression;

#[test]
fn nesting_stops_at_its_limit() {
    for (open, close) in [
        ("(", ")"),
        ("[", "]"),
        ("{ a: ", "}"),
        ("f(", ")"),
        ("not ", ""),
        ("-", ""),
    ] {
        let nested = |depth| expression(&format!("{}1{}", open.repeat(depth), close.repeat(depth)));
        assert!(nested(64).is_ok(), "{open}");
        for depth in [65, 100_000] {
            assert!(
                nested(depth).unwrap_err().contains("limit of 64 levels"),
                "{open}"
            );
        }
    }
}

#[test]
fn a_left_deep_chain_stops_at_its_limit() {
    let chain = |operators| format!("1{}", " + 1".repeat(operators));
    assert_eq!(
        print(&expression(&chain(500)).unwrap(), Parentheses::Minimal),
        chain(500)
    );
    for source in [
        chain(501),
        chain(200_000),
        format!("({}) + {}", chain(300), chain(300)),
    ] {
        assert!(
            expression(&source)
                .unwrap_err()
                .contains("limit of 500 operators")
        );
    }
}

#[test]
fn a_flat_script_stops_at_its_token_limit() {
    let array = |items| expression(&format!("[{}]", "1,".repeat(items)));
    assert!(array(99_000).is_ok());
    assert!(
        array(100_000)
            .unwrap_err()
            .contains("limit of 200000 tokens")
    );
}

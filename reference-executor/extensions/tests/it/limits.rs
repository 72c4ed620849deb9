//! A hostile extension gets an error, and neither hangs nor overflows the stack.

use super::*;

#[track_caller]
fn assert_stopped(functions: &str, body: &str, wanted: &str) {
    let (_, warnings) = run(
        functions,
        body,
        json!({ "call": { "items": vec![0; 300] } }),
    );
    assert!(
        matches!(&warnings[..], [only] if only.contains(wanted)),
        "{warnings:?}"
    );
}

#[test]
fn deep_nesting_is_refused_at_load() {
    for opening in [
        "(", "not ", "-", "{ a: ", "f(", "x[", "x ? x : ", "x\nwhen ",
    ] {
        let error = load(&[(
            "mine",
            &rule("call", &format!("when {}x", opening.repeat(20_000))),
        )])
        .err()
        .unwrap();
        assert!(error.contains("limit of 64 levels"), "{opening}: {error}");
    }
}

#[test]
fn long_flat_chains_cost_no_stack() {
    let body = format!(
        "emit result.actions.log <- {{ sum: 0{}, end: x{} }}",
        " + 1".repeat(50_000),
        ".x".repeat(50_000)
    );
    assert_eq!(
        run("", &body, json!({})).0,
        json!([{ "sum": 50_000, "end": null }])
    );
}

#[test]
fn exponential_calls_run_out_of_steps() {
    let level = |n: usize| function(&format!("f{n}"), &[], &format!("f{0}()\nf{0}()", n + 1));
    let functions: String = (0..60)
        .map(level)
        .chain([function("f60", &[], "return 1")])
        .collect();
    assert_stopped(&functions, "f0()", "limit of 1000000 steps");
}

#[test]
fn a_long_call_chain_is_cut() {
    let functions: String = (0..900)
        .map(|n| function(&format!("f{n}"), &[], &format!("return f{}()", n + 1)))
        .collect();
    assert_stopped(&functions, "f0()", "limit of 256 levels");
}

#[test]
fn values_cannot_grow_without_end() {
    for (growth, limit) in [
        ("$x + $x", "limit of 128 MiB"),
        ("replace($x, 'a', $x)", "limit of 128 MiB"),
        ("{ left: $x, right: $x }", "limit of 128 MiB"),
        ("{ inner: $x }", "limit of 100 levels"),
    ] {
        let grow = function(
            "grow",
            &["items"],
            &format!("let $x = 'aa'\nfor $item in items:\n  set $x = {growth}"),
        );
        assert_stopped(&grow, "grow(call.items)", limit);
    }
}

#[test]
fn a_rule_that_passed_a_limit_does_not_run_again() {
    let body = "for $item in call.items:\n  emit result.actions.log <- { text: call.text }";
    let registry = load(&[("mine", &(rule("call", body) + LOG))]).unwrap();
    let mut session = Session::new(&registry, &NULL);
    let names = || json!({ "call": { "items": vec![0; 100], "text": "x".repeat(1 << 20) } }).into();
    let mut fire = || session.fire(Hook::After(Block::Call), &NULL, names);
    assert!(fire()[0].contains("limit of 64 MiB"));
    assert_eq!(fire(), [""; 0]);
}

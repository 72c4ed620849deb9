//! What stops start-up, and what its message names.

use super::*;

#[track_caller]
fn assert_refused(files: &[(&str, &str)], wanted: &str) {
    let error = load(files).err().expect("it loaded");
    assert!(error.contains(wanted), "{error}");
}

#[test]
fn every_bundled_extension_loads() {
    let names = "laceNotifications laceBaseline laceEmitRecovery badNamespace configDemo hookTrace \
                 notifCounter notifRelay notifWatch";
    let registry = Registry::load(
        names
            .split(' ')
            .map(|name| request(name, None, "".as_ref()))
            .collect(),
        SpecVersion::NEWEST,
    )
    .unwrap();
    let (result, warnings) = fire(&registry, Block::Call, json!({ "call": { "index": 3 } }));
    assert_eq!(
        result["actions"]["notif_watch"],
        json!([{ "call_index": 3, "saw_last_call_index": 3 }])
    );
    assert_eq!(warnings, [""; 0]);
}

#[test]
fn a_syntax_error_names_the_file_the_line_and_the_rule() {
    for (body, cause) in [
        ("let $b = = 2", "expected an expression, found `=`"),
        ("let $b = 1 eq 2 eq 3", "comparisons do not chain"),
        ("let $b = 1 % 2", "unexpected character '%'"),
        ("let $b = \"open", "the string is never closed"),
        ("  exit", "expected a statement, found an indented line"),
        ("// note", "`//` does not start a comment in a rule"),
        ("exit // note", "`//` does not start a comment in a rule"),
        ("set $a = 2", "`set` is allowed only in functions"),
        ("return 2", "`return` is allowed only in functions"),
    ] {
        let file = rule("call", &format!("let $a = 1\n{body}"));
        assert_refused(
            &[("mine", &file)],
            &format!("mine.laceext:9: rule `probe`: {cause}"),
        );
    }
}

#[test]
fn a_function_may_neither_exit_nor_emit() {
    assert_refused(
        &[("mine", &function("f", &[], "exit"))],
        "mine.laceext:7: function `f`: `exit`",
    );
    assert_refused(
        &[("mine", &function("f", &[], "emit result.runVars <- {}"))],
        ":7: function `f`: `emit`",
    );
}

#[test]
fn a_malformed_manifest_names_its_line_or_section() {
    assert_refused(
        &[("mine", "[schema.nowhere]")],
        "mine.laceext:4: unknown variant `nowhere`",
    );
    assert_refused(
        &[("mine", &rule("calls", "exit"))],
        "mine.laceext:6: rule `probe`: `calls` is not a hook",
    );
    assert_refused(
        &[("mine", "[types.a]\ntype = \"array<\"")],
        "[types.a]: `array<` is not a type",
    );
    assert_refused(
        &[("mine", "[types.a]\ntype = \"a?\"")],
        "[types.a]: the aliases form a loop",
    );
    assert_refused(&[("my_own", "")], "the name `my_own` must match");
}

#[test]
fn a_missing_peer_is_named() {
    assert_refused(
        &[("mine", "require = [\"other\"]")],
        "mine.laceext: `mine` requires `other`",
    );
    assert_refused(
        &[("mine", &rule("call after other", "exit"))],
        ":6: rule `probe` is ordered against `other`",
    );
}

#[test]
fn cycles_are_reported_as_chains() {
    let files = [
        ("a", &*rule("call after b", "exit")),
        ("b", &*rule("call after a", "exit")),
    ];
    assert_refused(
        &files,
        "a.laceext:6: the rules on `call` form a cycle: a.probe -> b.probe -> a.probe",
    );
    let files = [
        ("a", &*function("f", &[], "return b.g()")),
        ("b", &*function("g", &[], "return a.f()")),
    ];
    assert_refused(
        &files,
        "a.laceext:7: function `f` is recursive: a.f -> b.g -> a.f",
    );
}

#[test]
fn a_run_time_error_names_the_line_inside_the_function() {
    let (log, warnings) = run(
        &function("f", &[], "set $x = 1"),
        "f()\nemit result.actions.log <- {}",
        json!({}),
    );
    assert_eq!(log, Value::Null);
    assert!(
        warnings[0]
            .ends_with("mine.laceext:16: rule `probe` stopped: `set $x` has no `let` before it"),
        "{warnings:?}"
    );
}

use serde_json::json;

use crate::{execute, render};

#[test]
fn parse_prints_the_ast() {
    let outcome = execute("parse t.json", &[("t.json", br#""${a}""#)]);
    assert_eq!(
        (outcome.code, &*outcome.stdout),
        (0, "{\"ast\":{\"type\":1,\"path\":\"a\"}}\n")
    );
}

#[test]
fn wrong_usage_exits_2_and_help_exits_0() {
    for args in ["", "run", "validate t.json", "parse t.json --vars v.json"] {
        assert_eq!(execute(args, &[]).code, 2, "{args}");
    }
    assert_eq!(execute("--help", &[]).code, 0);
}

#[test]
fn an_error_names_the_file_or_partial_and_quotes_the_fault() {
    render(json!({"$if a >": {}}), json!({}), json!({})).assert_error(
        "PARSE_ERROR",
        "t.json: the comparison has no right operand: `$if a >`",
    );
    render(json!(1), json!({}), json!({"card": {"$else": 1}}))
        .assert_error("PARSE_ERROR", "partial `card`");
    render(json!("${take(1)}"), json!({}), json!({}))
        .assert_error("RENDER_ERROR", "take(array, count)");
}

#[test]
fn keys_keep_their_order_through_merges() {
    let template = json!({"z": 1, "10": "${o}", "$if true": {"b": 2, "z": 3}, "2": 4});
    render(template, json!({"o": {"y": 1, "1": 2}}), json!({}))
        .assert_result(r#"{"z":3,"10":{"y":1,"1":2},"b":2,"2":4}"#);
}

#[test]
fn every_key_of_a_wide_object_is_found() {
    let vars = (0..40).map(|n| (format!("k{n}"), json!(n))).collect();
    let template = (0..40).map(|n| format!("${{k{n}}}")).collect();
    render(template, vars, json!({}))
        .assert_result(&json!((0..40).collect::<Vec<_>>()).to_string());
}

#[test]
fn messages_cannot_drive_a_terminal() {
    let outcome = execute(
        "parse t.json",
        &[("t.json", br#"{"\u001b[2J": 1, "\u001b[2J": 2}"#)],
    );
    outcome.assert_unreadable("t.json", "\\u{1b}[2J");
}

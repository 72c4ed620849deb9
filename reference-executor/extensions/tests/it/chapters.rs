//! The forms that the specification's chapters on the rule language and on schemas show.

use lace_extensions::registry::Target;

use super::*;

const EVENTS: &str = r#"
[result.actions.notifications]
type = "array<any>"
[[types.note.one_of]]
tag = "template"
[types.note.one_of.fields]
name = "string"
[[types.note.one_of]]
tag = "structured"
[types.note.one_of.fields]
data = "any"
"#;

#[test]
fn chained_guards_filters_and_a_multi_line_emit() {
    let body = r#"
when scope.outcome eq "failed"
when is_null(scope.options?.notification)
let $earlier = prev?.calls[call.index]?.assertions[? $.scope eq scope.name]
when not is_silent(scope.options, $earlier?.outcome)
emit result.actions.notifications <- {
  conditionIndex: -1,
  notification:   structured({
    actual: scope.actual
  })
}"#;
    let is_silent = function(
        "is_silent",
        &["options", "outcome"],
        r#"return outcome eq "failed""#,
    );
    let registry = load(&[(
        "mine",
        &format!("{EVENTS}{is_silent}{}", rule("expect", body)),
    )])
    .unwrap();
    let names = json!({ "call": { "index": 0 }, "scope": { "name": "status", "outcome": "failed", "actual": 503 } });
    let actions = |prev| fire(&registry, Block::Expect, names.clone(), &prev).0["actions"].clone();
    let event = json!({ "conditionIndex": -1, "notification": { "tag": "structured", "data": { "actual": 503 } } });
    assert_eq!(actions(Value::Null), json!({ "notifications": [event] }));
    let assertions = json!([{ "scope": "dns", "outcome": "passed" }, { "scope": "status", "outcome": "failed" }]);
    assert_eq!(
        actions(json!({ "calls": [{ "assertions": assertions }] })),
        json!({})
    );
}

#[test]
fn a_guard_in_nested_loops_skips_one_item() {
    let body = r#"
for $call in result.calls:
  for $a in $call.assertions:
    when $a.outcome eq "failed"
    emit result.actions.log <- { call: $call.index, condition: $a.index }"#;
    let assertions =
        json!([{ "index": 0, "outcome": "passed" }, { "index": 1, "outcome": "failed" }]);
    let calls =
        json!([{ "index": 0, "assertions": null }, { "index": 1, "assertions": assertions }]);
    assert_eq!(
        run("", body, json!({ "result": { "calls": calls } })).0,
        json!([{ "call": 1, "condition": 1 }])
    );
}

#[test]
fn both_comment_forms_leave_a_guard_open_and_a_blank_line_closes_it() {
    for mark in ["#", "//"] {
        let body = format!(
            "when false\n{mark} guarded\nemit result.actions.log <- {{ n: 1 }}\n\n\
             when call.response neq null:\n  let $status = call.response.status {mark} local\n  {mark} only here\n\
             {mark} goes on regardless\nemit result.actions.log <- {{ n: \"{mark}\" }}\nwhen true\n{mark} nothing"
        );
        assert_eq!(run("", &body, json!({})), (json!([{ "n": mark }]), vec![]));
    }
}

#[test]
fn set_accumulates_and_return_leaves_early() {
    let total = "let $sum = 0\nfor $item in items:\n  set $sum = $sum + $item.value\nreturn $sum";
    let pick = "when is_null(given)\nreturn null\n\nwhen given.tag eq \"text\"\nreturn given\n\n\
                return map_match(given.ops, 404, 200, \"eq\")";
    let functions = function("total", &["items"], total) + &function("pick", &["given"], pick);
    let body = r#"emit result.actions.log <- {
        sum: total(call.items), none: pick(null), same: pick({ tag: "text" }), mapped: pick({ ops: { gt: 1 } })
    }
exit
emit result.actions.log <- {}"#;
    let (log, _) = run(
        &functions,
        body,
        json!({ "call": { "items": [{ "value": 2 }, { "value": 5 }] } }),
    );
    assert_eq!(
        log,
        json!([{ "sum": 7, "none": null, "same": { "tag": "text" }, "mapped": 1 }])
    );
}

#[test]
fn a_foreign_run_variable_is_rejected_with_a_warning() {
    let body = "emit result.runVars <- {\n  \"mine.stats\": 1\n}\nemit result.runVars <- { \"mineral.stats\": 2 }";
    let registry = load(&[("mine", &rule("store", body))]).unwrap();
    let (result, warnings) = fire(&registry, Block::Store, json!({}), &Value::Null);
    assert_eq!(result["runVars"], json!({ "mine.stats": 1 }));
    assert!(
        matches!(&warnings[..], [only] if only.starts_with("EXT_RUN_VAR_NAMESPACE")),
        "{warnings:?}"
    );
}

#[test]
fn a_schema_may_name_a_type_that_its_file_does_not_define() {
    let schema = "[schema.scope_options]\nsilent = { type = \"bool\", default = \"true\" }\n\
                  [schema.timeout]\nnotification = { type = \"notification_expr\", required = true }";
    let registry = load(&[("mine", schema)]).unwrap();
    assert!(
        registry.registers(Target::ScopeOptions, "silent")
            && !registry.registers(Target::Timeout, "silent")
    );
    assert_eq!(
        registry.required(Target::Timeout).collect::<Vec<_>>(),
        [("notification", "mine")]
    );
}

#[test]
fn an_inline_table_may_not_span_lines_but_an_array_of_them_may() {
    let listed = "[types.event]\none_of = [\n  { tag = \"a\", fields = { id = \"string\" } }\n]";
    let registry = load(&[("mine", listed)]).unwrap();
    assert_eq!(
        registry.construct("a", vec![json!("x")]),
        Some(json!({ "tag": "a", "id": "x" }))
    );
    let error = load(&[("mine", &listed.replace(", fields", ",\n fields"))])
        .err()
        .unwrap();
    assert!(error.contains("mine.laceext:6: an inline table"), "{error}");
}

#[test]
fn emitted_fields_must_conform_to_their_types() {
    for (declared, good, bad) in [
        ("string", "'a'", "null"),
        ("string?", "null", "1"),
        ("int", "1", "1.5"),
        ("float", "1.5", "'1'"),
        ("bool", "false", "0"),
        ("null", "null", "false"),
        ("array<int>", "call.numbers", "call.words"),
        ("map<string, array<int>>", "{ a: call.numbers }", "{ a: 1 }"),
        ("label", "'a'", "1"),
        ("note", "template('a')", "template(1)"),
        ("note", "structured(1)", "{ tag: 'other' }"),
    ] {
        let types = format!(
            "{EVENTS}[types.label]\ntype = \"string\"\n[result.actions.log]\ntype = \"array<entry>\"\n\
             [result.types.entry.fields]\nfield = \"{declared}\"\n"
        );
        let emit = |value, good| {
            format!("emit result.actions.log <- {{ field: {value}, good: {good} }}\n")
        };
        let registry = load(&[(
            "mine",
            &(types + &rule("call", &(emit(bad, false) + &emit(good, true)))),
        )])
        .unwrap();
        let names = json!({ "call": { "numbers": [1], "words": ["a"] } });
        let (result, warnings) = fire(&registry, Block::Call, names, &Value::Null);
        assert_eq!(
            (&result["actions"]["log"][0]["good"], warnings.len()),
            (&json!(true), 1),
            "{declared}"
        );
    }
}

//! The statements of the rule language, and the types of schemas.

use lace_extensions::registry::Target;

use super::*;

const PARCELS: &str = r#"
[types.parcel]
one_of = [
  { tag = "letter", fields = { to = "string" } },
  { tag = "crate", fields = { holds = "any" } },
]
"#;

#[test]
fn chained_guards_a_filter_and_an_emit_over_several_lines() {
    let body = r#"
let $shelf = call.depot?.aisles[call.aisle]?.shelves[? $.item eq call.item]
when not is_null($shelf)
when $shelf.left lt 3
emit result.actions.log <- {
  change: -1,
  order: crate({
    item: $shelf.item
  })
}"#;
    let depot = json!({ "aisles": [{ "shelves": [{ "item": "ink", "left": 9 }, { "item": "tape", "left": 2 }] }] });
    let orders = |item| {
        run(
            PARCELS,
            body,
            json!({ "call": { "depot": depot, "aisle": 0, "item": item } }),
        )
    };
    let order = json!({ "change": -1, "order": { "tag": "crate", "holds": { "item": "tape" } } });
    assert_eq!(orders("tape"), (json!([order]), vec![]));
    for enough_or_unknown in ["ink", "glue"] {
        assert_eq!(orders(enough_or_unknown), (Value::Null, vec![]));
    }
}

#[test]
fn a_guard_in_nested_loops_skips_one_item() {
    let body = "
for $row in call.grid:
  for $cell in $row:
    when $cell gt 1
    emit result.actions.log <- { cell: $cell }";
    let (log, _) = run(
        "",
        body,
        json!({ "call": { "grid": [[1, 2], null, [3, 0, 4]] } }),
    );
    assert_eq!(log, json!([{ "cell": 2 }, { "cell": 3 }, { "cell": 4 }]));
}

#[test]
fn a_comment_leaves_a_guard_open_and_a_blank_line_closes_it() {
    for (mark, patch) in [("#", 7), ("#", 6), ("//", 6)] {
        let body = format!(
            "when false\n{mark} alone\nemit result.actions.log <- {{ n: 1 }}\n\n\
             when 2 lt 1:\n  let $n = 2 {mark} behind\n  {mark} indented\n\
             {mark} outdented\nemit result.actions.log <- {{ n: \"{mark}\" }}\nwhen true\n{mark} last"
        );
        let file = rule("call", &body) + LOG;
        let registry = load_at(SpecVersion::new(0, 9, patch), &[("mine", &file)]).unwrap();
        let (result, warnings) = fire(&registry, Block::Call, json!({}));
        assert_eq!(
            (&result["actions"]["log"], warnings),
            (&json!([{ "n": mark }]), vec![])
        );
    }
}

#[test]
fn set_reaches_out_of_a_loop_and_return_and_exit_leave_early() {
    let spell = "let $word = \"\"\nfor $letter in letters:\n  when $letter eq stop:\n    return $word + \"!\"\n  \
                 set $word = $letter + $word\nreturn $word";
    let body = r#"emit result.actions.log <- { whole: spell(call.letters, null), cut: spell(call.letters, "c") }
exit
emit result.actions.log <- {}"#;
    let functions = function("spell", &["letters", "stop"], spell);
    let (log, _) = run(
        &functions,
        body,
        json!({ "call": { "letters": ["a", "b", "c"] } }),
    );
    assert_eq!(log, json!([{ "whole": "cba", "cut": "ba!" }]));
}

#[test]
fn a_foreign_run_variable_is_rejected_with_a_warning() {
    let body = "emit result.runVars <- {\n  \"mine.stats\": 1\n}\nemit result.runVars <- { \"mineral.stats\": 2 }";
    let registry = load(&[("mine", &rule("store", body))]).unwrap();
    let (result, warnings) = fire(&registry, Block::Store, json!({}));
    assert_eq!(result["runVars"], json!({ "mine.stats": 1 }));
    assert!(
        matches!(&warnings[..], [only] if only.starts_with("EXT_RUN_VAR_NAMESPACE")),
        "{warnings:?}"
    );
}

#[test]
fn a_schema_may_name_a_type_that_its_file_does_not_define() {
    let schema = "[schema.scope_options]\nweight = { type = \"int\", default = \"1\" }\n\
                  [schema.timeout]\nowner = { type = \"team\", required = true }";
    let registry = load(&[("mine", schema)]).unwrap();
    assert!(
        registry.registers(Target::ScopeOptions, "weight")
            && !registry.registers(Target::Timeout, "weight")
    );
    assert_eq!(
        registry.required(Target::Timeout).collect::<Vec<_>>(),
        [("owner", "mine")]
    );
}

#[test]
fn an_inline_table_may_not_span_lines_but_an_array_of_them_may() {
    let listed = "[types.shape]\none_of = [\n  { tag = \"dot\", fields = { hue = \"string\" } }\n]";
    let registry = load(&[("mine", listed)]).unwrap();
    assert_eq!(
        registry.construct("dot", vec!["x".into()]),
        Some(json!({ "tag": "dot", "hue": "x" }).into())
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
        ("parcel", "letter('a')", "letter(1)"),
        ("parcel", "crate(1)", "{ tag: 'other' }"),
    ] {
        let types = format!(
            "{PARCELS}[types.label]\ntype = \"string\"\n[result.actions.log]\ntype = \"array<entry>\"\n\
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
        let (result, warnings) = fire(&registry, Block::Call, names);
        assert_eq!(
            (&result["actions"]["log"][0]["good"], warnings.len()),
            (&json!(true), 1),
            "{declared}"
        );
    }
}

//! What the reference does where the specification is open, so that no case may pin it.

use serde_json::json;

use super::*;

fn assertions(chain: &str, body: &str, args: &[&str]) -> Vec<Value> {
    let (_, result) = Probe::new(&format!("get(\"$base\"){chain}"), Server::json(body)).run(args);
    result["calls"][0]["assertions"]
        .as_array()
        .unwrap_or_else(|| panic!("{result}"))
        .clone()
}

#[test]
fn conditions_on_nulls_mixed_types_and_division() {
    let table = [
        ("7 / 2 eq 3.5", "passed"),
        ("-7 % 3 eq -1", "passed"),
        ("1 / 0 eq null", "passed"),
        ("9223372036854775807 + 1 gt 0", "passed"),
        (r#""a" + "b" eq "ab""#, "passed"),
        (r#""a" + 1 eq null"#, "passed"),
        (r#""1" lt 2"#, "failed"),
        ("true eq 1", "failed"),
        ("$absent", "failed"),
        ("$absent + 1 neq 2", "indeterminate"),
        ("not ($absent lt 1)", "indeterminate"),
        ("$absent lt 1 and true", "indeterminate"),
        ("$absent lt 1 and false", "failed"),
        ("$absent lt 1 or true", "passed"),
        ("$absent lt 1 or false", "indeterminate"),
    ];
    let conditions = table.map(|(condition, _)| condition).join(", ");
    let recorded = assertions(&format!(".assert({{ check: [{conditions}] }})"), "{}", &[]);
    let judged = recorded.iter().map(|each| {
        (
            each["expression"].as_str().unwrap(),
            each["outcome"].as_str().unwrap(),
        )
    });
    assert_eq!(judged.collect::<Vec<_>>(), table);
}

#[test]
fn a_repeated_scope_or_clause_loses_nothing() {
    let chain = r#".check(status: 500, status: { value: [404, 500], op: "neq" }).assert({ check: [false], check: [true] })"#;
    let outcomes: Vec<_> = assertions(chain, "{}", &[])
        .iter()
        .map(|each| each["outcome"].clone())
        .collect();
    assert_eq!(outcomes, ["failed", "passed", "failed", "passed"]);
}

#[test]
fn strict_mode_sees_through_references_and_combinators() {
    let schema = json!({
        "allOf": [{ "properties": { "id": {} } }, { "properties": { "rows": { "items": { "$ref": "#/$defs/row" } } } }],
        "$defs": { "row": { "properties": { "name": { "type": "string" } }, "patternProperties": { "^x-": {} } } },
    });
    let judge = |body: Value| {
        let chain = r#".check(body: { value: schema($s), mode: "strict" })"#;
        assertions(chain, &body.to_string(), &["--var", &format!("s={schema}")]).remove(0)
    };
    assert_eq!(
        judge(json!({ "id": 1, "rows": [{ "name": "a", "x-a": 1 }] }))["outcome"],
        "passed"
    );
    let extra = json!({ "path": ".rows[1].age", "detail": "unexpected field" });
    assert_eq!(
        judge(json!({ "id": 1, "rows": [{ "name": "a" }, { "name": "b", "age": 1 }] }))["actual"],
        extra
    );
    let mistyped = json!({ "path": ".rows[0].name", "detail": "expected string, got integer" });
    assert_eq!(
        judge(json!({ "rows": [{ "name": 1 }] }))["actual"],
        mistyped
    );
}

#[test]
fn a_draft_7_tuple_needs_no_schema_keyword() {
    let recorded = assertions(
        ".check(body: schema($s))",
        "[1]",
        &["--var", r#"s={"items":[{"type":"string"}]}"#],
    );
    assert_eq!(recorded[0]["actual"]["path"], "[0]");
}

#[test]
fn options_and_constructors_keep_their_strings() {
    let chain = r#".check(status: { value: 200, options: { note: "at $base", n: 1 + 1, notification: text("$base") } })"#;
    let recorded = assertions(chain, "{}", &["--enable-extension", "laceNotifications"]);
    let options =
        json!({ "note": "at $base", "n": 2, "notification": { "tag": "text", "value": "$base" } });
    assert_eq!(recorded[0]["options"], options);
}

#[test]
fn parentheses_are_recorded_from_0_9_6() {
    let probe = Probe::new(
        r#"get("$base").assert({ check: [(1 eq 1) eq (2 eq 2)] })"#,
        Server::json("{}"),
    );
    for (version, expression) in [
        ("0.9.5", "1 eq 1 eq 2 eq 2"),
        ("0.9.6", "1 eq 1 eq (2 eq 2)"),
    ] {
        let (_, result) = finish(probe.command().env("LACE_SPEC_VERSION", version));
        assert_eq!(
            result["calls"][0]["assertions"][0]["expression"],
            expression
        );
    }
}

#[test]
fn format_and_content_keywords_never_decide() {
    for draft in [
        "http://json-schema.org/draft-04/schema#",
        "http://json-schema.org/draft-07/schema#",
        "https://json-schema.org/draft/2020-12/schema",
    ] {
        let schema = json!({
            "$schema": draft, "format": "email", "contentEncoding": "base64", "contentMediaType": "application/json",
        });
        let recorded = assertions(
            ".check(body: schema($s))",
            r#""no!""#,
            &["--var", &format!("s={schema}")],
        );
        assert_eq!(recorded[0]["outcome"], "passed", "{draft}");
    }
}

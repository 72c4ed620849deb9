//! Patterns and declared fields in a JSON Schema.

use serde_json::json;

use super::*;

/// The record of a `body` scope that checks `body` against `schema`.
fn check(schema: Value, body: Value) -> Value {
    let probe = Probe::new(
        r#"get("$base").check(body: schema($s))"#,
        Server::json(&body.to_string()),
    );
    let (_, mut result) = probe.run(&["--var", &format!("s={schema}")]);
    result["calls"][0]["assertions"][0].take()
}

/// A pattern, a string that it matches, and one that it does not.
const PATTERNS: [(&str, &str, &str); 7] = [
    (r"^[\u0020-\uD7FF\uD800-\uDFFF]*$", "é b", "a\n"),
    (r"^\uD83D\uDE00$", "😀", "x"),
    (r"^[\w-.]+\_$", "a-b._", "é_"),
    (r"^a[^]b$", "a\nb", "ab"),
    (r"^\p{Lu}\u{1F600}$", "É😀", "é😀"),
    (r"(?<=a+)(?<n>b)\k<n>", "aabb", "bb"),
    (r"^{a}]$", "{a}]", "a"),
];

#[test]
fn a_pattern_has_the_syntax_of_ecma_262() {
    for draft in [
        "http://json-schema.org/draft-07/schema#",
        "https://json-schema.org/draft/2020-12/schema",
    ] {
        for (pattern, good, bad) in PATTERNS {
            let schema = json!({ "$schema": draft, "items": { "pattern": pattern } });
            let actual = &check(schema, json!([good, bad]))["actual"];
            assert_eq!(actual["path"], "[1]", "{pattern}: {actual}");
        }
    }
}

#[test]
fn so_has_a_pattern_for_property_names() {
    for (pattern, good, bad) in PATTERNS {
        let object = json!({ "patternProperties": { pattern: {} }, "additionalProperties": false });
        let actual = &check(json!({ "items": object }), json!([{ good: 1 }, { bad: 1 }]))["actual"];
        assert_eq!(actual["path"], format!("[1].{bad}"), "{pattern}: {actual}");
    }
}

#[test]
fn a_pattern_that_is_invalid_or_too_slow_fails_the_scope() {
    for (pattern, cause) in [
        ("(a".to_owned(), "not usable"),
        ("(".repeat(50_000), "not usable"),
        ("^(a|a)+$".to_owned(), "limit of 2 s"),
    ] {
        let record = check(json!({ "pattern": pattern }), json!("a".repeat(80) + "b"));
        assert_eq!(record["outcome"], "failed");
        assert_says(&record["actual"]["detail"], cause);
    }
}

#[test]
fn a_declared_field_must_be_present_wherever_its_schema_always_applies() {
    let id = json!({ "properties": { "id": {} } });
    for (schema, body, missing) in [
        (id.clone(), json!({}), json!(".id")),
        (id.clone(), json!({ "id": null }), Value::Null),
        (
            json!({ "properties": { "rows": { "items": id } } }),
            json!({ "rows": [{ "id": 1 }, {}] }),
            json!(".rows[1].id"),
        ),
        (
            json!({ "allOf": [{ "$ref": "#/$defs/a" }], "$defs": { "a": id } }),
            json!({}),
            json!(".id"),
        ),
        (
            json!({ "anyOf": [id, {}], "if": id }),
            json!({}),
            Value::Null,
        ),
        (
            json!({ "properties": { "id": false } }),
            json!({}),
            Value::Null,
        ),
    ] {
        let record = check(schema, body);
        let outcome = if missing.is_null() {
            "passed"
        } else {
            "failed"
        };
        assert_eq!(
            (&record["actual"]["path"], &record["outcome"]),
            (&missing, &json!(outcome)),
            "{record}"
        );
    }
}

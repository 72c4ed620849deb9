//! The ambiguous corners of `lacelang.g4`, and the spans of tokens.

use lace_language::value::Value;
use lace_language::version::SpecVersion;
use lace_validate::ast::ToJson;
use lace_validate::lexer::{Token, tokenize};
use lace_validate::parser::parse;
use lace_validate::strings::quote;

fn chain(methods: &str) -> Option<Value> {
    let calls = parse(&format!("get(\"a\"){methods}"), SpecVersion::NEWEST).ok()?;
    Some(calls[0].to_json()["chain"].clone())
}

#[test]
fn braces_are_an_object_unless_they_are_a_whole_full_form() {
    for (braces, kind) in [
        (r#"{ options: {}, op: "eq", value: 1 }"#, "literal"),
        (r#"{ options: "x", etag: "v1" }"#, "objectLit"),
        (r#"{ value: "x", etag: "v1" }"#, "objectLit"),
        (r#"{ mode: "fast" }"#, "objectLit"),
        ("{ value: 1, op: 2 }", "objectLit"),
        ("{ value: 1 } eq $x", "binary"),
    ] {
        let chain = chain(&format!(".expect(headers: {braces})")).unwrap();
        let found = &chain["expect"]["headers"]["value"]["kind"];
        assert_eq!(found.as_str(), Some(kind), "{braces}");
    }
    for (braces, kind) in [
        ("{ options: {}, condition: true }", "literal"),
        (r#"{ condition: "new", id: 1 }"#, "objectLit"),
        (r#"{ condition: "new" } eq this.body"#, "binary"),
    ] {
        let chain = chain(&format!(".assert({{ check: [{braces}] }})")).unwrap();
        let found = &chain["assert"]["check"].item(0).unwrap()["condition"]["kind"];
        assert_eq!(found.as_str(), Some(kind), "{braces}");
    }
}

#[test]
fn a_boolean_is_never_a_name() {
    for methods in [
        ".store({ NAME: 1 })",
        ".store({ a: { NAME: 1 } })",
        ".store({ a: this.body.NAME })",
        ".store({ a: $v.NAME })",
        ".store({ a: prev.NAME })",
    ] {
        let parses = |name| chain(&methods.replace("NAME", name)).is_some();
        let parsed = ["null", "true", "false"].map(parses);
        assert_eq!(parsed, [true, false, false], "{methods}");
    }
}

#[test]
fn spans_let_a_tool_replace_urls_and_variables() {
    let source = "// é\r\nget( \"http://é/\\\"\" ).store({ a: $name.b })";
    let url = parse(source, SpecVersion::NEWEST).unwrap()[0].url.at;
    let mut tokens = tokenize(source).into_iter();
    let variable = tokens.find(|token| matches!(token.value, Token::ScriptVar(_)));
    let mut rewritten = source.to_owned();
    rewritten.replace_range(variable.unwrap().at.span(), "$other");
    rewritten.replace_range(url.span(), &quote("$base/\""));
    assert_eq!(
        rewritten,
        "// é\r\nget( \"$base/\\\"\" ).store({ a: $other.b })"
    );
}

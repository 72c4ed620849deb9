//! Vectors in the official format keep the meaning that the official harness gives them.

use serde_json::{Value, json};

use crate::project::{Project, Ran};

fn vector(kind: &str, input: Value, expected: Value) -> Value {
    json!({ "id": "an_id", "description": "It holds.", "type": kind, "input": input, "expected": expected })
}

/// The executor prints the source, so that stands for its output.
fn judge(kind: &str, output: Value, expected: Value) -> Ran {
    let vector = vector(kind, json!({ "source": output.to_string() }), expected);
    Project::new()
        .write("v/a.json", vector.to_string())
        .run("-c 'sh executor.sh' --vectors v")
}

#[test]
fn results_compare_whole_but_for_sentinels_and_ignores() {
    let result = json!({ "a": "IGNORED", "b": "NON_NULL", "c": "MATCH:/^x+$/", "d": "@any", "calls": [{ "index": 0 }] });
    let good = json!({ "a": null, "b": 0, "c": "xx", "d": "@any", "elapsedMs": 3, "calls": [{ "index": 0, "config": 1 }] });
    let expected = json!({ "result": result, "ignore": ["calls[*].config"] });
    judge("execute", good.clone(), expected.clone()).exits(0);
    for (key, value) in [
        ("b", json!(null)),
        ("c", json!("y")),
        ("d", json!(1)),
        ("extra", json!(1)),
    ] {
        let mut bad = good.clone();
        bad[key] = value;
        judge("execute", bad, expected.clone())
            .exits(1)
            .says(&format!("$.{key}: "));
    }
    let strict =
        json!({ "result": result, "ignore": ["calls[0].config"], "no_default_ignores": true });
    judge("execute", good, strict)
        .exits(1)
        .says("$.elapsedMs")
        .never_says("$.calls");
}

#[test]
fn diagnostics_compare_by_code_in_any_order() {
    let expected = json!({ "errors": [{ "code": "A", "callIndex": 0 }, { "code": "B" }] });
    judge(
        "validate",
        json!({ "errors": [{ "code": "B" }, { "code": "A" }], "warnings": [] }),
        expected.clone(),
    )
    .exits(0);
    judge(
        "validate",
        json!({ "errors": [{ "code": "A" }, { "code": "A" }], "warnings": [] }),
        expected,
    )
    .exits(1);
    judge(
        "validate",
        json!({}),
        json!({ "errors": [], "warnings": [] }),
    )
    .exits(1);
}

fn redirected() -> Value {
    let input = json!({
        "source": "get(\"$base/a\", { redirects: { max: 2 } }).expect(status: 200)",
        "variables": { "base": "http://127.0.0.1:1" },
        "cli_args": ["--var", "base=http://127.0.0.1:{port}"],
        "lace_config": "[executor]\nuser_agent = \"env:AGENT\"",
        "env": { "AGENT": "agent" },
        "http_mock": [{ "callIndex": 0, "outcome": "response", "status": 302, "redirect_to": "/b" }],
    });
    let calls = json!([{ "outcome": "failure", "redirects": ["http://127.0.0.1:{port}/b", "http://127.0.0.1:{port}/b"] }]);
    let ignore = [
        "index",
        "request",
        "response",
        "assertions",
        "config",
        "warnings",
        "error",
    ]
    .map(|key| format!("calls[*].{key}"));
    vector(
        "execute",
        input,
        json!({ "result": { "outcome": "failure", "runVars": {}, "actions": {}, "calls": calls }, "ignore": ignore }),
    )
}

#[test]
fn a_vector_runs_against_its_mock_and_converts_to_a_case() {
    let project = Project::new();
    project
        .write("v/a.json", redirected().to_string())
        .run("--reference --vectors v")
        .exits(0)
        .has_label("compliant");
    project.run("new cases/a --from-vector v/a.json").exits(0);
    project
        .run("--reference --cases cases")
        .exits(0)
        .says("1 passed");
    project.executor("echo {}").judge("").exits(1);
}

#[test]
fn an_optional_vector_does_not_change_the_label() {
    let mut optional = redirected();
    optional["optional"] = true.into();
    let project = Project::new();
    project
        .case("a", true, "")
        .write("v/b.json", optional.to_string());
    project
        .judge("--vectors v --report tap")
        .exits(0)
        .says("not ok 2 - b # TODO advisory")
        .has_label("compliant");
}

#[test]
fn folders_come_from_the_official_layout_and_variables() {
    let text = vector(
        "parse",
        json!({ "source": r#"{"ast": 1}"# }),
        json!({ "ast": 1 }),
    )
    .to_string();
    let project = Project::new();
    project
        .write("kit/vectors/01/a.json", &text)
        .write("extensions/x/vectors/b.json", &text)
        .write("extensions/x/examples/prev.json", "1");
    project.write("other/vectors/c.json", &text);
    assert_eq!(
        project.run("list --vectors kit/vectors").stdout,
        "01/a\n_extensions/x/vectors/b\n"
    );
    assert_eq!(
        project
            .run("list --vectors kit/vectors --filter 01/a.json")
            .stdout,
        "01/a\n"
    );
    project
        .run("list --vectors kit/vectors --filter an_id")
        .says("01/a");
    let mut command = project.command("list");
    command
        .env("LACE_CONFORMANCE_VECTORS", "kit/vectors")
        .env("LACE_CONFORMANCE_EXTENSIONS", "other");
    assert_eq!(
        project.finish(command.output().unwrap()).stdout,
        "01/a\n_extensions/vectors/c\n"
    );
}

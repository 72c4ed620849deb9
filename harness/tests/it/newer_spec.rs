//! An executor or a suite that names a later version of the spec than the kit has cases for.

use serde_json::json;

use crate::official_suite::{small_suite, vector};
use crate::project::Project;

/// The reference, printing another version in its AST.
fn project(conforms_to: &str, ast_version: &str) -> Project {
    let project = Project::new();
    let manifest = format!(
        "[executor]\nconforms_to = '{conforms_to}'\n[adapter]\n\
         parse = 'sh executor.sh parse {{script}}'\nvalidate = 'sh executor.sh validate {{script}}'\n\
         run = 'sh executor.sh run {{script}}'"
    );
    project
        .executor(&format!(
            r#"reference "$@" | sed 's/"0\.9\.4"/"{ast_version}"/'"#
        ))
        .write("lace-executor.toml", manifest)
        .write("cases/a/case.toml", "")
        .write("cases/a/script.lace", r#"get("/").expect(status: 200)"#)
        .write(
            "cases/a/expected.ast.json",
            r#"{"ast": {"version": "{ast_version}", "calls": "@any"}}"#,
        );
    project
}

#[test]
fn a_later_version_is_judged_by_the_newest_cases() {
    for (range, prints, flags, claimed, tested) in [
        (">=0.9.8", "0.9.8", "", "0.9.8", "0.9.7"),
        (">=0.9.8", "0.9.4", "", "0.9.8", "0.9.7"),
        (">=0.9.8", "0.9.8", "--spec 0.9.7", "0.9.8", "0.9.7"),
        ("^0.10", "0.10.0", "", "0.10.0", "0.9.7"),
        ("1.0.0", "1.0.0", "", "1.0.0", "0.9.7"),
        (">0.9.7", "0.9.8", "", "0.9.8", "0.9.7"),
        ("0.9.7 || 0.9.8", "0.9.8", "", "0.9.8", "0.9.7"),
        ("0.9.7 || 0.9.8", "0.9.4", "", "0.9.8", "0.9.7"),
        ("0.9.x || 0.10.x", "0.10.0", "", "0.10.0", "0.9.7"),
        ("0.9.7 - 0.10", "0.10.0", "", "0.10.0", "0.9.7"),
        (">=0.9.2", "0.10.0", "--spec 0.10.0", "0.10.0", "0.9.7"),
    ] {
        project(range, prints)
            .run(&format!("--cases cases {flags}"))
            .exits(0)
            .has_label(&format!(
                "compliant-partial (claimed: {claimed}, tested: {tested})"
            ));
    }
}

#[test]
fn an_open_range_claims_no_later_version() {
    project(">=0.9.2", "0.9.4")
        .run("--cases cases")
        .has_label("compliant");
    project(">=0.9.2 <1.0.0", "0.9.8")
        .run("--cases cases")
        .says("name that version in conforms_to")
        .has_label("non-compliant");
}

#[test]
fn a_later_claim_does_not_excuse_an_older_or_malformed_ast_version() {
    for prints in ["0.9.3", "latest"] {
        project(">=0.9.8", prints)
            .run("--cases cases")
            .has_label("non-compliant");
    }
}

#[test]
fn every_format_names_both_versions_even_for_a_failure() {
    let project = project(">=0.10.0", "0.9.3");
    for format in ["text", "tap", "json", "junit", "markdown", "html", "badge"] {
        let ran = project.run(&format!("--cases cases --report {format}"));
        let text = match format {
            "junit" => project.read("output/lace-conformance.xml"),
            _ => ran.stdout,
        };
        assert!(
            ["claimed", "0.10.0", "0.9.7"]
                .iter()
                .all(|it| text.contains(it)),
            "{format}: {text}"
        );
    }
}

#[test]
fn the_reference_runs_what_it_knows_of_a_later_suite() {
    let project = project("*", "0.9.4");
    let suite = include_str!("../../../cases/lace/suite.toml");
    let suite = suite.replacen(r#""0.9.7"]"#, r#""0.9.7", "0.10.0"]"#, 1);
    project
        .write("cases/suite.toml", suite)
        .write("cases/schemas/ast.schema.json", "{}")
        .case("new", false, "since = '0.10.0'")
        .run("--reference --cases cases")
        .exits(0)
        .says("1 trial skipped: awaiting the reference")
        .has_label("compliant-partial (claimed: 0.10.0, tested: 0.9.7)");
}

#[test]
fn the_reference_awaits_the_vectors_of_a_later_spec_and_no_vector_is_an_error() {
    let project = project(">=0.10.0", "0.10.0");
    let parse = |id: &str, source: &str| {
        let expected = json!({ "ast": { "version": "0.10.0", "calls": "IGNORED" } });
        json!({ "id": id, "type": "parse", "input": { "source": source }, "expected": expected })
            .to_string()
    };
    let known = parse("known", r#"get("/").wait(1)"#);
    project.write("v/known.json", &known).write(
        "v/kind.json",
        known.replace("parse", "format").replace("known", "kind"),
    );
    project.run("--vectors v").refuses(&["kind.json"]);
    project
        .write("v/VERSION", "0.10.0")
        .run("--vectors v")
        .exits(0)
        .says("1 trial skipped: this release of the kit cannot read it")
        .has_label("compliant-partial (claimed: 0.10.0, tested: 0.9.7)");

    project.write("v/new.json", parse("new", r#"head("/").wait(1)"#));
    project.run("--vectors v").exits(1).says("FAIL new");
    project
        .run("--reference --cases cases --with-vectors v")
        .exits(0)
        .says("2 trials skipped: awaiting the reference");
}

#[test]
fn a_case_is_skipped_once_a_later_spec_changes_its_vector() {
    let project = small_suite();
    project
        .write("v/VERSION", "0.9.8")
        .write("v/one.json", vector("one", &json!(2), &json!(2)))
        .judge("--with-vectors v")
        .exits(0)
        .says("1 trial skipped: the newer spec has changed the vector one");
    let unreadable = vector("one", &json!(1), &json!(1)).replace("source", "new_key");
    project
        .write("v/one.json", unreadable)
        .judge("--with-vectors v")
        .says("3 trials: 2 passed, 0 failed, 1 skipped");
}

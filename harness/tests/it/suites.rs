//! The bundled suites, and a language that the harness has never heard of.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::Value;
use walkdir::WalkDir;

use crate::project::Project;

/// The example of docs/other-languages.md.
pub(crate) const SUITE: &str = r#"name = "calc"
versions = ["1.0.0"]
script = ["sum.calc"]

[[operation]]
name = "eval"
expected = "expected.value.json"
args = ["eval", "{script}"]
"#;

#[test]
fn a_third_language_needs_only_a_suite_description() {
    let project = Project::new();
    project
        .write("cases/suite.toml", SUITE)
        .executor(r#"echo "{\"value\": $(($(cat "$2")))}""#);
    project.run("new cases/order/product-binds-first").exits(0);
    project
        .write("cases/order/product-binds-first/sum.calc", "1 + 2 * 3")
        .run("bless cases -c 'sh executor.sh'")
        .exits(0)
        .says("\"value\": 7");
    project
        .judge("--report tap")
        .exits(0)
        .says("ok 1 - order/product-binds-first:eval")
        .has_label("compliant");
    project
        .run("-c 'sh executor.sh' --cases cases/order")
        .exits(0)
        .has_label("compliant-partial (only: order)");
    project
        .executor(r#"echo '{"value": 9}'"#)
        .judge("")
        .exits(1)
        .says("$.value: expected 7, got 9");
    project
        .run("--reference --cases cases")
        .refuses(&["no reference executor for calc"]);
}

#[test]
fn the_bundled_suites_are_clean_and_cover_their_requirements() {
    for suite in ["lace", "jempl"] {
        let project = Project::new();
        project.run(&format!("lint --suite {suite}")).exits(0);
        project
            .run(&format!("coverage --suite {suite}"))
            .exits(0)
            .says(" 0 without a case");
        project.run(&format!("export out --suite {suite}")).exits(0);
        assert_eq!(
            project.run("list --cases out -v").exits(0).stdout,
            project.run(&format!("list --suite {suite} -v")).stdout
        );
        project.run("export out").refuses(&["not empty"]);
    }
}

#[test]
fn the_page_of_gaps_is_that_of_the_data() {
    let page =
        std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/spec-gaps.md"))
            .unwrap();
    assert!(
        Project::new().run("gaps").exits(0).stdout == page,
        "run `lace-conformance gaps > docs/spec-gaps.md`"
    );
}

#[test]
fn the_config_cases_hold_under_a_manifest_that_passes_every_input() {
    let project = Project::new();
    let run = "sh executor.sh run {script} --vars {vars} --prev {prev} --config {config}";
    project.executor(r#"reference "$@""#).write("m.toml", format!("[adapter]\nparse = 'x'\nvalidate = 'sh executor.sh validate {{script}} --vars-list {{vars_list}} --context {{context}}'\nrun = '{run}'"));
    project.run("-m m.toml --strict --filter config/").exits(0);
}

#[test]
fn an_executor_that_prints_an_empty_object_passes_no_bundled_trial() {
    for suite in ["lace", "jempl"] {
        Project::new()
            .run(&format!("-c 'sh -c \"echo {{}}\"' --suite {suite}"))
            .exits(1)
            .says(" trials: 0 passed");
    }
}

#[test]
fn the_editor_schemas_take_every_bundled_file_and_know_the_loaders_keys() {
    let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("../cases");
    for (file, schema) in [
        ("case.toml", "case.schema.json"),
        ("server.toml", "server.schema.json"),
    ] {
        let schema: Value = serde_json::from_slice(
            &std::fs::read(cases.join("lace/schemas").join(schema)).unwrap(),
        )
        .unwrap();
        let validator = jsonschema::validator_for(&schema).unwrap();
        for entry in WalkDir::new(&cases)
            .into_iter()
            .map(Result::unwrap)
            .filter(|entry| entry.file_name() == file)
        {
            let table: Value =
                toml::from_str(&std::fs::read_to_string(entry.path()).unwrap()).unwrap();
            assert!(
                validator.is_valid(&table),
                "{}: {:?}",
                entry.path().display(),
                validator.validate(&table)
            );
        }
        let tables = [
            ("", "/properties"),
            ("[[exchange]]\n", "/$defs/exchange/properties"),
            ("[[exchange]]\nreply.", "/$defs/reply/properties"),
        ];
        for (prefix, pointer) in tables
            .into_iter()
            .filter(|(prefix, _)| prefix.is_empty() || file == "server.toml")
        {
            let project = Project::new();
            let message = project
                .case("a", true, "")
                .write(&format!("cases/a/{file}"), format!("{prefix}unknown = 1"))
                .judge("")
                .stderr;
            let loader_keys: BTreeSet<_> = message
                .split_once("expected one of")
                .unwrap()
                .1
                .split('`')
                .skip(1)
                .step_by(2)
                .collect();
            assert_eq!(
                loader_keys,
                schema
                    .pointer(pointer)
                    .unwrap()
                    .as_object()
                    .unwrap()
                    .keys()
                    .map(String::as_str)
                    .collect()
            );
        }
    }
}

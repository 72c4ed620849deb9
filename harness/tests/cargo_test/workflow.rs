//! Reports, the user's own cases, several configurations, and blessing.

use serde_json::Value;

use crate::project::{Exits, Project, WRONG};

crate::named![
    reports_are_written_by_a_run_and_by_nothing_else,
    own_cases_and_vectors_run_beside_the_bundled_cases,
    configurations_have_their_own_names_and_verdicts,
    a_variable_or_a_flag_blesses,
];

fn reports_are_written_by_a_run_and_by_nothing_else(project: &Project) {
    project.target("reports", "").exits(101);
    let written = project.read("out/a.json");
    let report: Value = serde_json::from_str(&written).unwrap();
    assert_eq!(report["label"], "non-compliant");
    assert_eq!(report["trials"].as_array().unwrap().len(), 4);
    assert_eq!(project.read("out/a.xml").matches("<failure").count(), 1);

    project.target("reports", "--list").exits(0);
    project.target("reports", "a_unit_test").exits(0);
    project
        .nextest("reports", "good:parse")
        .exits(0)
        .says("a.json is written only by");
    assert_eq!(project.read("out/a.json"), written);

    project.write("out/a.json", r#"{"name": "my-package"}"#);
    project.target("reports", "").exits(2).says("not a report");
}

fn own_cases_and_vectors_run_beside_the_bundled_cases(project: &Project) {
    let listed = project.target("with-cases", "--list").exits(0);
    listed
        .says("\nbad:parse: test")
        .says("\ncookies/")
        .says("\nevery-trial/result-shape: test");
    let ran = project.target("with-cases", "--exact bad:parse").exits(101);
    ran.says("the bundled cases and the cases in cases");
    std::fs::remove_dir_all(project.path("cases")).unwrap();
    project.write("cases/README", "");
    project
        .target("with-cases", "")
        .exits(2)
        .says("no case was found here");

    let vector =
        r#"{"id": "v", "type": "parse", "input": {"source": "{}"}, "expected": {"ast": 1}}"#;
    project.write("vectors/01_parsing/v.json", vector);
    let listed = project.target("with-vectors", "--list").exits(0);
    listed.says("01_parsing/v: test").says("\ncookies/");
}

fn configurations_have_their_own_names_and_verdicts(project: &Project) {
    let ran = project.target("two", "--skip bad").exits(101);
    assert_eq!(ran.failures(), ["strict::advice:parse"]);
    ran.says_times("test result", 1)
        .says("2 passed; 1 failed; 3 ignored")
        .says("conformance: compliant-partial")
        .says("conformance: non-compliant");
    project
        .nextest("two", "lax::good:parse")
        .exits(0)
        .says("1 passed");
    project.target("two-unnamed", "").exits(2).says(".name(");
}

fn a_variable_or_a_flag_blesses(project: &Project) {
    let recorded = |case| {
        let text = project.read(&format!("cases/{case}/expected.ast.json"));
        serde_json::from_str::<Value>(&text).unwrap()["ast"].clone()
    };
    project.case("new", WRONG, "");
    project.write("cases/new/expected.ast.json", "");
    let mut target = project.target("plain", "new");
    target
        .env("LACE_CONFORMANCE_BLESS", "1")
        .exits(0)
        .says("1 recorded")
        .says("1 passed");
    assert_eq!((recorded("new"), recorded("bad")), (2.into(), 1.into()));
    project
        .target("plain", "--bless bad")
        .exits(0)
        .says("+  \"ast\": 2");
    assert_eq!(recorded("bad"), 2);
    project
        .target("bundled", "--bless")
        .exits(2)
        .says(".with_cases(");
}

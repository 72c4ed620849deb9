//! Cases that record how an executor reads a gap of the spec, and never pass or fail.

use serde_json::Value;

use crate::project::{GET, Project};

const READINGS: &str = r#"
open_point = "size"
[[reading]]
name = "one"
means = "It gives 1."
output = { ast = 1 }
[[reading]]
name = "two"
means = "It gives 2."
output = { ast = 2 }
"#;

fn project(extra: &str) -> Project {
    let project = Project::new();
    project
        .case("ordinary", true, "")
        .case("open", false, &format!("{extra}\n{READINGS}"))
        .write("cases/open/expected.ast.json", r#"{"ast": "@any"}"#);
    project
}

fn reading(project: &Project, flags: &str) -> Value {
    let ran = project.judge(&format!("--report json {flags}"));
    let report: Value = serde_json::from_str(&ran.stdout).unwrap();
    report["trials"][0]["reading"]["name"].clone()
}

#[test]
fn no_reading_affects_the_label_even_under_strict() {
    let project = project("");
    for (answer, name) in [
        (r#"echo '{"ast": 1}'"#, "one"),
        (r#"echo '{"ast": 2}'"#, "two"),
        (r#"echo '{"ast": 3}'"#, "other"),
        (r#"echo '{"ast": 1}'; kill -SEGV $$"#, "other"),
    ] {
        project.executor(&format!(
            r#"if grep -q 2 "$2"; then {answer}; else cat "$2"; fi"#
        ));
        project
            .judge("--strict")
            .exits(0)
            .says("2 trials: 1 passed, 0 failed, 1 open point")
            .says(&format!("reading: {name}."))
            .has_label("compliant");
        assert_eq!(reading(&project, ""), name);
    }
}

#[test]
fn an_open_point_behind_a_failed_prerequisite_is_skipped() {
    let project = project("prerequisite = 'broken'");
    project.case("broken", false, "level = 'should'");
    project
        .judge("--strict --report tap --skip broken")
        .exits(0)
        .says("ok 1 - open:parse # SKIP applies only where broken:parse passes");
}

#[test]
fn open_points_alone_give_no_verdict() {
    project("")
        .judge("--filter open")
        .exits(2)
        .has_label("incomplete (only open points ran)");
}

#[test]
fn a_reading_can_be_recognised_by_its_requests() {
    let project = Project::new();
    let readings = "open_point = 'method'\n\
        [[reading]]\nname = 'none'\nmeans = 'No request.'\nrequests = []\n\
        [[reading]]\nname = 'post'\nmeans = 'A POST.'\nrequests = [{ method = 'POST' }]\n\
        [[reading]]\nname = 'get'\nmeans = 'A GET.'\nrequests = [{ method = 'GET', headers.HOST = '@any' }]";
    project
        .run_case("open", GET, "[[exchange]]", r#"{"outcome": "@any"}"#)
        .write("cases/open/case.toml", readings)
        .executor(r#"reference "$@""#);
    assert_eq!(reading(&project, ""), "get");
}

#[test]
fn report_shows_the_readings_side_by_side() {
    let project = project("");
    project.judge("--report json --output a.json");
    project.write("one.sh", r#"echo '{"ast": 1}'"#);
    project.run("-c 'sh one.sh' --cases cases --report json --output b.json");
    project
        .run("report a.json b.json")
        .exits(0)
        .says("The executors differ (1)")
        .says("| `open:parse` |  | `two` | `one` |");
}

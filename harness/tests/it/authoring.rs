//! `new`, `bless`, `lint`, `coverage` and `repro`.

use std::process::Command;

use serde_json::{Value, json};

use crate::project::{GET, Project, SUCCESS, lines_of};

const REGISTRY: &str = "[[requirement]]\nid = 'r'\ntext = 'R.'\nsection = '1'\n";
const DESCRIBED: &str = "proves = 'P.'\nrequirements = ['r']\n";

#[test]
fn a_new_case_is_blessed_and_then_passes_on_another_port() {
    let project = Project::new();
    project
        .run("new cases/a --operations parse,validate,run")
        .exits(0);
    project
        .run("new cases/a")
        .refuses(&["cases/a", "exists already"]);
    project
        .run("bless cases --reference --dry-run")
        .exits(0)
        .says("3 to record");
    assert_eq!(project.read("cases/a/expected.result.json"), "{}\n");
    project
        .run("bless cases/a --reference")
        .exits(0)
        .says("+  \"outcome\": \"success\"")
        .says("3 recorded");
    assert!(
        project
            .read("cases/a/expected.result.json")
            .contains("{origin}/health")
    );
    project
        .run("--reference --cases cases --spec 0.9.1")
        .exits(0)
        .says("3 passed");
    project
        .run("bless cases --reference")
        .exits(0)
        .says("0 recorded");
}

#[test]
fn bless_keeps_matchers_and_placeholders_and_adds_no_keys() {
    let project = Project::new();
    let expected = |status| json!({ "calls": [{ "startedAt": "@timestamp", "request": { "url": "{origin}/a" }, "response": { "status": status } }] });
    project
        .run_case("a", GET, "[[exchange]]", &expected(json!(201)).to_string())
        .run("bless cases --reference")
        .exits(0);
    assert_eq!(
        serde_json::from_str::<Value>(&project.read("cases/a/expected.result.json")).unwrap(),
        expected(json!(200))
    );

    let failing_matcher = expected(json!({ "@range": [500] })).to_string();
    project
        .write("cases/a/expected.result.json", &failing_matcher)
        .run("bless cases --reference")
        .exits(1)
        .says("still fails");
    assert_eq!(
        project.read("cases/a/expected.result.json"),
        failing_matcher
    );
}

#[test]
fn bless_never_flips_a_verdict_or_records_a_crash() {
    let (accepts, rejects) = (r#"{"ast": 1}"#, r#"{"errors": [{"code": "PARSE_ERROR"}]}"#);
    for (expected, executor) in [
        (accepts, format!("echo '{rejects}'")),
        (rejects, format!("echo '{accepts}'")),
        (accepts, "echo '{\"ast\": 2}'; exit 9".into()),
    ] {
        let project = Project::new();
        project
            .case("a", true, "")
            .write("cases/a/expected.ast.json", expected)
            .executor(&executor);
        project
            .run("bless cases -c 'sh executor.sh'")
            .exits(1)
            .says("refused a:parse");
        assert_eq!(project.read("cases/a/expected.ast.json"), expected);
    }
}

#[test]
fn lint_names_each_kind_of_problem() {
    for (file, contents, problem) in [
        (
            "case.toml",
            "requirements = ['r']".to_owned(),
            "`proves` is missing",
        ),
        (
            "case.toml",
            "proves = 'P.'\nrequirements = ['q']".to_owned(),
            "unknown requirement `q`",
        ),
        (
            "case.toml",
            format!("{DESCRIBED}since = '3.0.0'"),
            "`3.0.0` is not a version",
        ),
        (
            "case.toml",
            format!("{DESCRIBED}colour = 1"),
            "unknown field `colour`",
        ),
        (
            "expected.ast.json",
            r#"{"ast": "@any"}"#.to_owned(),
            "asserts nothing",
        ),
        (
            "script.lace",
            r#"{"ast": 1}"#.to_owned(),
            "b:parse duplicates a:parse",
        ),
    ] {
        let project = Project::new();
        project
            .write("cases/requirements/r.toml", REGISTRY)
            .case("a", true, DESCRIBED)
            .case("b", false, DESCRIBED);
        project.run("lint cases").exits(0);
        project
            .write(&format!("cases/b/{file}"), contents)
            .run("lint cases")
            .exits(1)
            .says("cases/b/")
            .says(problem)
            .says(", 1 problem\n");
    }
}

#[test]
fn coverage_fails_on_an_observable_requirement_without_a_case() {
    let project = Project::new();
    project
        .write("cases/suite.toml", crate::suites::SUITE)
        .write("cases/requirements/r.toml", REGISTRY);
    project
        .write("cases/a/case.toml", DESCRIBED)
        .write("cases/a/sum.calc", "")
        .write("cases/a/expected.value.json", "1");
    project
        .run("coverage --cases cases -v")
        .exits(0)
        .says("1 case\n    a\n");
    let other = REGISTRY.replace("'r'", "'s'");
    project
        .write("cases/requirements/s.toml", &other)
        .run("coverage --cases cases")
        .exits(1)
        .says("NO CASE");
    project
        .write(
            "cases/requirements/s.toml",
            other + "unobservable = 'Inside.'",
        )
        .run("coverage --cases cases")
        .exits(0)
        .says("Inside.");
    project.write(
        "cases/suite.toml",
        format!("checklists.core = [1]\n{}", crate::suites::SUITE),
    );
    project
        .run("coverage --cases cases")
        .exits(1)
        .says("checklist item core 1.1 has NO REQUIREMENT");
}

#[test]
fn repro_prints_a_command_that_works_and_shows_its_request() {
    let project = Project::new();
    project
        .run_case("area/one", GET, "[[exchange]]", SUCCESS)
        .run_case("area/two", GET, "", SUCCESS);
    project
        .run("repro area --cases cases")
        .refuses(&["several cases"]);
    let mut child = project.start("repro one --reference --cases cases");
    let mut lines = lines_of(&mut child);
    let command = lines.find(|line| line.starts_with("cd ")).unwrap();
    let output = Command::new("sh").args(["-c", &command]).output().unwrap();
    let is_shown = output.status.success() && lines.any(|line| line.starts_with("GET /a "));
    project.interrupt(child).exits(0);
    assert!(is_shown, "{output:?}");
}

#[test]
fn cases_can_share_a_file_and_need_cite_no_requirement() {
    let project = Project::new();
    project
        .case(
            "area/a",
            true,
            "proves = 'P.'\ninclude = ['shared/x.laceext']",
        )
        .write("cases/shared/x.laceext", r#"{"ast": 1}"#)
        .executor("cat x.laceext");
    project.run("lint cases").exits(0);
    for folder in ["cases", "cases/area/a"] {
        let flags = format!("-c 'sh executor.sh' --cases {folder}");
        project.run(&flags).exits(0);
    }
    project.run("show a --cases cases").says("x.laceext\n  {");
    for (include, cause) in [
        ("shared/y", "no folder above"),
        ("script.lace", "second file"),
        ("../x", "without `..`"),
    ] {
        project
            .case("area/a", true, &format!("include = ['{include}']"))
            .judge("")
            .refuses(&["case.toml", cause]);
    }
}

#[test]
fn show_takes_an_area_a_section_a_check_and_an_error_code() {
    let project = Project::new();
    for (name, shown, left_out) in [
        ("cookies", "cookies.fresh (", "redirects/"),
        ("requirements", "cookies.fresh: ", "cookies/"),
        (
            "cookies.named-life",
            "cookies.named-lifetime (",
            "cookies.fresh",
        ),
        ("§3.3", "cookies.fresh (", "(spec §3.2;"),
        ("'extensions 5'", "(extensions §5.", "(spec §5"),
        ("result-shape", "checked in every `run` trial", "cookies"),
        ("parse_error", "cases that expect PARSE_ERROR", "cookies/"),
    ] {
        let ran = project.run(&format!("show {name}")).exits(0);
        ran.says(shown).never_says(left_out);
    }
    project
        .run("show nothing-like-it")
        .refuses(&["an error code"]);
}

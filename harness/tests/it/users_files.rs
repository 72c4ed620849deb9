//! Nothing that a user wrote is overwritten, unless they named that file for that purpose.

use crate::project::{GET, Project};

#[test]
fn certificates_are_not_generated_over_the_users_own() {
    let project = Project::new();
    project
        .write("certs/ca.pem", "mine")
        .run("--generate-certs")
        .refuses(&["ca.pem"]);
    assert_eq!(project.read("certs/ca.pem"), "mine");
    assert_eq!(project.path("certs").read_dir().unwrap().count(), 1);
}

#[test]
fn bless_flips_no_verdict_under_a_matcher_or_inside_a_result() {
    for expected in [
        r#"{"@exact": {"outcome": "failure"}}"#,
        r#"{"@all-of": [{"outcome": "failure"}]}"#,
        r#"{"calls": [{"assertions": [{"outcome": "failed"}]}]}"#,
    ] {
        let project = Project::new();
        project
            .run_case("a", GET, "[[exchange]]", expected)
            .run("bless cases --reference")
            .exits(1)
            .says("refused a:run");
        assert_eq!(project.read("cases/a/expected.result.json"), expected);
    }
}

#[test]
fn a_report_is_added_to_a_log() {
    for redirection in [
        "--output /dev/stdout >> ci.log",
        "--output /dev/stderr 2>> ci.log",
        "--output /dev/fd/3 3>> ci.log",
        "--output ci.log >> ci.log",
    ] {
        let project = Project::new();
        project
            .case("a", true, "")
            .write("ci.log", "## Conformance, an earlier step\n");
        project
            .run_in_shell(&format!(
                "\"$KIT\" -c 'sh executor.sh' --cases cases {redirection}"
            ))
            .exits(0);
        let log = project.read("ci.log");
        assert!(
            log.starts_with("## Conformance, an earlier step\n") && log.contains("<testsuites"),
            "{redirection}: {log}"
        );
    }
}

#[test]
fn an_input_is_never_the_output() {
    let project = Project::new();
    project
        .case("a", true, "")
        .write("known.txt", "# mine\n")
        .write("lace-executor.toml", "# mine\n");
    project.judge("--report json --output 1.json").exits(0);
    project.judge("--report json --output 2.json").exits(0);
    let stored = project.read("1.json");
    for line in [
        "report 1.json -o 1.json",
        "report 1.json -o ./cases/../1.json",
        "report -o 1.json 2.json",
    ] {
        project.run(line).refuses(&["1.json"]);
    }
    assert_eq!(project.read("1.json"), stored);
    for (flags, file) in [
        ("--known-failures known.txt", "known.txt"),
        ("--write-known-failures known.txt", "known.txt"),
        ("", "lace-executor.toml"),
    ] {
        project
            .judge(&format!("{flags} --output {file}"))
            .refuses(&[file, "also reads"]);
        assert_eq!(project.read(file), "# mine\n");
    }
}

#[test]
fn a_file_that_is_no_report_is_not_taken_for_one() {
    let project = Project::new();
    project
        .case("a", true, "")
        .judge("--report json --output 1.json")
        .exits(0);
    project
        .write("README.md", "# Mine\n## Conformance\n")
        .write("plan.json", r#"{"format_version": 1}"#)
        .write("list.txt", "a # mine");
    let judge = "-c 'sh executor.sh' --cases cases";
    for (line, file) in [
        ("report missing.json -o README.md".to_owned(), "README.md"),
        (
            format!("{judge} --filter typo --output plan.json"),
            "plan.json",
        ),
        ("-v report --output 1.json 2.json".to_owned(), "1.json"),
        (format!("{judge} --output executor.sh"), "executor.sh"),
        (format!("{judge} --output list.txt"), "list.txt"),
        (
            format!("{judge} --report json --output cases/a/expected.ast.json"),
            "cases/a/expected.ast.json",
        ),
    ] {
        let before = project.read(file);
        project.run(&line).exits(2);
        assert_eq!(project.read(file), before, "{line}");
    }
    for line in ["report 1.json --format svg -o b.svg", "report -o b.svg"] {
        project.run("report 1.json -o b.svg").exits(0);
        project.run(line).exits(2);
        assert!(!project.path("b.svg").exists(), "{line}");
    }
}

#[test]
fn bless_keeps_every_expectation_and_digit() {
    for (expected, output) in [
        (
            r#"{"outcome": "success", "runVars": {"x": 1}}"#,
            r#"{"error": "not implemented"}"#,
        ),
        (r#"{"runVars": {"x": 1}}"#, r#"{"outcome": "success"}"#),
        (r#"{"calls": [{"outcome": "success"}]}"#, r#"{"calls": []}"#),
    ] {
        let project = Project::new();
        project
            .run_case("a", output, "", expected)
            .run("bless cases -c 'sh executor.sh'")
            .exits(1)
            .says("refused");
        assert_eq!(project.read("cases/a/expected.result.json"), expected);
    }
    let (long, project) = ("123456789012345678901234567890", Project::new());
    project.run_case(
        "a",
        &format!(r#"{{"big": {long}, "x": {long}1}}"#),
        "",
        &format!(r#"{{"big": {long}, "x": 1}}"#),
    );
    project.run("bless cases -c 'sh executor.sh'").exits(0);
    assert_eq!(
        project.read("cases/a/expected.result.json"),
        format!("{{\n  \"big\": {long},\n  \"x\": {long}1\n}}\n")
    );
}

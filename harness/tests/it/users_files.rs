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

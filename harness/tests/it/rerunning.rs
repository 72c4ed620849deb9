//! The author's loop: the report to work from, and running again only what matters.

use std::io::{BufRead, BufReader};

use crate::project::Project;

#[test]
fn any_filter_selects_and_any_skip_leaves_out() {
    let project = Project::new();
    project
        .case("x/a", true, "")
        .case("x/b", false, "")
        .case("y/c", true, "")
        .case("z/d", false, "");
    project
        .judge("--filter x/ --filter y/ --skip /b")
        .exits(0)
        .says("2 trials")
        .has_label("compliant-partial (filter: x/,y/; skip: /b)");
    project
        .judge("--skip x/b --skip z/d --exact")
        .exits(0)
        .says("2 trials");
    project
        .judge("--skip /")
        .refuses(&["--skip leaves no trial"]);
    assert_eq!(
        project.run("list --cases cases --skip x/").stdout,
        "y/c:parse\nz/d:parse\n"
    );
}

#[test]
fn last_failed_runs_the_failures_and_what_they_blocked() {
    let project = Project::new();
    project
        .case("a", true, "")
        .case("b", false, "")
        .case("c", true, "prerequisite = 'b'")
        .case("d", false, "");
    project.judge("--last-failed").refuses(&["has not yet run"]);
    project.judge("").exits(1).never_says("Since the last run");
    project.judge("--last-failed").exits(1).says("3 trials");
    project
        .run("-c 'sh ./executor.sh' --cases cases --last-failed")
        .refuses(&["has not yet run"]);

    project.case("b", true, "").case("a", false, "");
    project
        .judge("--filter b")
        .exits(0)
        .says("Since the last run: 1 newly pass (b:parse), 0 newly fail.");
    project.case("d", true, "");
    project
        .judge("--last-failed")
        .exits(0)
        .says("2 trials")
        .has_label("compliant-partial (last failed)");
    project
        .judge("--last-failed")
        .refuses(&["no trial failed last time"]);
    project
        .judge("")
        .exits(1)
        .says("4 trials")
        .says("1 newly fail (a:parse)");
}

/// Over twenty trials, so that the report is a digest.
fn with_many_failures() -> Project {
    let project = Project::new();
    let requirement = |(id, harm)| {
        format!("[[requirement]]\nid = '{id}'\ntext = 'T.'\nsection = '1'\nharm = '{harm}'\n")
    };
    let requirements = [
        ("looks", "cosmetic"),
        ("kept", "data"),
        ("also", "data"),
        ("right", "verdict"),
    ];
    project.write(
        "cases/requirements/r.toml",
        requirements.map(requirement).concat(),
    );
    let case = |name: &str, id: &str, expected: &str, actual: &str| {
        project.case(name, true, &format!("requirements = ['{id}']"));
        project.write(
            &format!("cases/{name}/expected.ast.json"),
            format!(r#"{{"ast": "{expected}"}}"#),
        );
        project.write(
            &format!("cases/{name}/script.lace"),
            format!(r#"{{"ast": "{actual}"}}"#),
        );
    };
    for index in 0..20 {
        case(&format!("a/looks-{index}"), "looks", "tidy", "untidy");
    }
    case("b/kept", "kept", "/item/42", "/item/42.0");
    case("c/also", "also", "[1,2]", "[1.0,2.0]");
    case("d/large", "right", "yes", "no, and at much greater length");
    case("d/small", "right", "yes", "no");
    project
        .case("d/fine", true, "")
        .case("e/advice", false, "level = 'should'");
    project
}

#[test]
fn the_digest_has_one_entry_a_cause_worst_first() {
    let project = with_many_failures();
    let ran = project
        .judge("")
        .exits(1)
        .says("d     1/3")
        .says("also: d/large:parse")
        .says(r#"script.lace: {"ast": "no"}"#);
    let entries: Vec<_> = ran
        .stdout
        .lines()
        .filter(|it| it.starts_with("FAIL") || it.starts_with("ADVISORY"))
        .collect();
    assert_eq!(
        entries,
        [
            "FAIL d/small:parse [harm: verdict; and 1 more trial]",
            "FAIL c/also:parse [harm: data; and 1 more trial; under 2 requirements]",
            "FAIL a/looks-0:parse [harm: cosmetic; and 19 more trials]",
            "ADVISORY e/advice:parse $.ast: expected 1, got 2",
        ]
    );
    assert_eq!(
        project.judge("--verbose").stdout.matches("\nFAIL ").count(),
        24
    );
}

#[test]
fn the_page_and_the_annotations_follow_the_same_order() {
    let project = with_many_failures();
    let ran = project.run_in_shell("GITHUB_ACTIONS=true \"$KIT\" -c 'sh executor.sh' --cases cases --report json --output a.json");
    let is_in_order =
        |text: &str, parts: [&str; 3]| parts.map(|it| text.find(it).unwrap()).is_sorted();
    assert!(
        is_in_order(
            &ran.stderr,
            ["title=d/small", "title=c/also", "title=a/looks-0"]
        ) && ran.stderr.lines().count() == 4
    );
    let page = project.run("report a.json --format html").stdout;
    assert!(is_in_order(
        &page,
        ["<code>right<", "<code>kept<", "<code>looks<"]
    ));
}

#[test]
fn a_failure_shows_its_inputs_and_what_the_executor_said() {
    let project = Project::new();
    project.run_case(
        "a",
        r#"get("http://127.0.0.1:{closed_port}/$x").wait(0)"#,
        "",
        r#"{"outcome": "success"}"#,
    );
    project
        .write("cases/a/vars.json", r#"{"y": 1}"#)
        .write("cases/a/case.toml", "hint = 'Try the door.'");
    let ran = project
        .run("--reference --cases cases")
        .exits(1)
        .says("| get(\"http://")
        .says("vars.json:\n  | {\"y\": 1}");
    ran.says("the executor says: $.calls[0].error: ")
        .says("the executor says: $.calls[0].warnings[0]: ")
        .says("hint: Try the door.");
}

#[test]
fn an_executors_colours_go_and_its_ci_commands_stay_text() {
    let project = Project::new();
    project
        .case("a", false, "")
        .executor(r#"printf '\033[1;31mred\033[0m ##[error]x\n' >&2; cat "$2""#);
    for format in ["text", "tap", "json"] {
        project
            .judge(&format!("--report {format}"))
            .says("red #")
            .never_says("[1;31m")
            .never_says("##[");
    }
}

#[test]
fn a_log_gets_a_line_of_progress() {
    let project = Project::new();
    project
        .case("a", true, "")
        .executor(r#"until [ -e "$PROJECT/seen" ]; do sleep 0.1; done; cat "$2""#);
    let mut child = project.start("-c 'sh executor.sh' --cases cases --timeout 500");
    let line = BufReader::new(child.stderr.as_mut().unwrap())
        .lines()
        .next()
        .unwrap()
        .unwrap();
    assert!(line.starts_with("progress: 0 of 1 trials"), "{line}");
    project
        .write("seen", "")
        .finish(child.wait_with_output().unwrap())
        .exits(0);
}

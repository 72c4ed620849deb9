//! libtest's arguments and variables.

use crate::project::{Exits, Project, RIGHT};

crate::named![
    each_trial_is_a_listed_test,
    libtests_arguments_are_accepted,
    an_exact_name_reads_no_other_case,
    fail_fast_stops_and_says_what_did_not_run,
    the_number_of_threads_is_checked,
    junit_and_json_on_stdout_are_whole,
    nocapture_shows_the_executors_stderr,
    inside_a_test_function_every_trial_runs,
];

fn each_trial_is_a_listed_test(project: &Project) {
    let listed = project.target("plain", "--list --format terse").exits(0);
    let all = "advice:parse: test\nbad:parse: test\ngood:parse: test\nleft-out:parse: test\n";
    assert_eq!(listed.stdout, all);
    let ignored = project.target("plain", "--list --ignored").exits(0);
    assert_eq!(ignored.stdout, "left-out:parse: test\n");
}

fn libtests_arguments_are_accepted(project: &Project) {
    for (arguments, code, text) in [
        (
            "--no-capture good advice",
            0,
            "1 passed; 0 failed; 1 ignored; 0 measured; 2 filtered out",
        ),
        (
            "good --report-time --shuffle-seed 7 bad",
            101,
            "1 passed; 1 failed",
        ),
        ("--skip=bad --show-output", 0, "0 failed"),
        ("--exact bad", 101, "0 passed; 1 failed"),
        ("a_unit_test_of_the_package", 0, "running 0 tests"),
        ("--bench", 0, "running 0 tests"),
    ] {
        project.target("plain", arguments).exits(code).says(text);
    }
}

fn an_exact_name_reads_no_other_case(project: &Project) {
    project.write("cases/bad/case.toml", "nonsense");
    let ran = project.target("plain", "--exact good:parse").exits(0);
    ran.says("1 passed").says("compliant-partial");
    project
        .target("plain", "")
        .exits(2)
        .says("cases/bad/case.toml");
}

fn fail_fast_stops_and_says_what_did_not_run(project: &Project) {
    project.case("later", RIGHT, "");
    let mut target = project.target("plain", "--fail-fast");
    let ran = target.env("RUST_TEST_THREADS", "1").exits(101);
    ran.says("0 passed; 1 failed; 4 ignored")
        .says_times("ignored (not run)", 2);
}

fn the_number_of_threads_is_checked(project: &Project) {
    let mut target = project.target("plain", "");
    target
        .env("RUST_TEST_THREADS", "many")
        .exits(2)
        .says("RUST_TEST_THREADS: `many`");
    project
        .target("plain", "--test-threads 0")
        .exits(2)
        .says("--test-threads: `0`");
}

fn junit_and_json_on_stdout_are_whole(project: &Project) {
    let ran = project
        .target("plain", "-Z unstable-options --format junit")
        .exits(101);
    let document = roxmltree::Document::parse(&ran.stdout).unwrap();
    let count = |tag| {
        document
            .descendants()
            .filter(|it| it.has_tag_name(tag))
            .count()
    };
    assert_eq!((count("testcase"), count("failure")), (4, 1));

    let ran = project.target("plain", "--format json").exits(101);
    let lines = ran
        .stdout
        .lines()
        .map(|line| serde_json::from_str(line).unwrap());
    let events: Vec<serde_json::Value> = lines.collect();
    assert_eq!(events.last().unwrap()["failed"], 1);
}

fn nocapture_shows_the_executors_stderr(project: &Project) {
    for (arguments, count) in [
        ("good", 0),
        ("good --nocapture", 1),
        ("good --show-output", 1),
    ] {
        let ran = project.target("plain", arguments).exits(0);
        ran.says_times("a line of the executor's log", count);
    }
}

fn inside_a_test_function_every_trial_runs(project: &Project) {
    for (configuration, arguments) in [
        ("in-test", "conformance"),
        ("in-test", "--exact conformance --nocapture"),
        ("in-test", "good"),
        ("in-thread", "conformance"),
    ] {
        let ran = project
            .target(configuration, arguments)
            .env("NEXTEST", "1")
            .exits(101);
        ran.says("FAIL bad:parse")
            .says("conformance: non-compliant");
    }
    project
        .target("in-thread", "good")
        .exits(0)
        .says("1 passed");
}

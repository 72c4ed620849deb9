//! A failure under `--warm` counts only once a fresh process has shown its cause.

use crate::project::Project;
use crate::warm::{HOST, hosted};

/// Its host answers `{"ast": 2}` to any script with a tab in it.
fn with_misleading_host() -> Project {
    let project = hosted();
    let wrong = "*\"\t\"*) echo '{\"ast\": 2}' ;;\n*) cat";
    project.write("host.sh", HOST.replace("*) cat", wrong));
    project
}

fn fails_only_warm(project: &Project, name: &str) {
    let script = format!("cases/{name}/script.lace");
    project.case(name, true, "").write(&script, "{\"ast\":\t1}");
}

fn cold_runs(project: &Project) -> usize {
    project.read("cold").lines().count()
}

#[test]
fn a_trial_that_fails_only_in_the_host_passes_and_is_named() {
    let project = with_misleading_host();
    fails_only_warm(&project, "a");
    project.case("b", true, "");
    let ran = project
        .run("--cases cases --warm")
        .exits(0)
        .says("RETRIED a:parse");
    assert!(
        ran.stderr.contains("a:parse has a different result"),
        "{}",
        ran.stderr
    );
    assert_eq!(cold_runs(&project), 1);
}

#[test]
fn once_a_host_has_misled_the_failures_accepted_earlier_run_again() {
    let project = with_misleading_host();
    for number in 0..10 {
        project.case(&format!("a{number}"), false, "");
    }
    // `b` looks like the real failures before it. `c` does not, and so exposes the host.
    fails_only_warm(&project, "b");
    project
        .case("c", true, "")
        .write("cases/c/script.lace", "{\"ast\":\t3}")
        .write("cases/c/expected.ast.json", r#"{"ast": 3}"#);
    project
        .run("--cases cases --warm -j 1")
        .says("2 passed, 10 failed");
}

#[test]
fn a_known_cause_is_not_confirmed_again_and_a_new_one_is() {
    let project = hosted();
    for number in 0..20 {
        project.case(&format!("a{number:02}"), false, "");
    }
    project
        .case("b", true, "")
        .write("cases/b/script.lace", "no JSON");
    let ran = project.run("--cases cases --warm -j 1").says("21 failed");
    assert_eq!((cold_runs(&project), &*ran.stderr), (11, ""));
}

#[test]
fn confirming_a_known_failure_does_not_confirm_an_unlisted_one() {
    let project = with_misleading_host();
    for number in 0..12 {
        project.case(&format!("a{number:02}"), false, "");
    }
    fails_only_warm(&project, "b");
    project.write("known.txt", "a*\n");
    project
        .run("--cases cases --warm -j 1 --known-failures known.txt")
        .exits(0);
}

#[test]
fn a_host_that_often_gives_wrong_results_is_no_longer_used() {
    let project = with_misleading_host();
    for number in 0..8 {
        fails_only_warm(&project, &format!("a{number}"));
    }
    let ran = project.run("--cases cases --warm -j 1").says("8 passed");
    assert_eq!(
        ran.stderr.matches("a different result in a fresh").count(),
        5
    );
    assert!(ran.stderr.contains("falls back to cold"), "{}", ran.stderr);
}

/// The executor is the reference. Its host is right on the start-up sample, and else does `other`.
fn reference_in_host(project: &Project, other: &str) {
    let manifest = hosted().read("lace-executor.toml");
    let run = "run = 'sh executor.sh run --vars {vars} {script}'\n[warm]";
    let answers = format!(r#"*/health*) sh "$PROJECT/executor.sh" parse "$script" ;; *) {other}"#);
    project
        .write("host.sh", HOST.replace(r#"*) cat "$script""#, &answers))
        .write("lace-executor.toml", manifest.replace("[warm]", run))
        .executor(r#"reference "$@""#);
}

#[test]
fn a_check_that_breaks_only_in_the_host_is_not_reported() {
    let project = crate::checks::project();
    reference_in_host(
        &project,
        r#"sh "$PROJECT/executor.sh" run "$script" | sed 's/"index":1/"index":0/'"#,
    );
    let ran = project.run("--cases cases --warm");
    assert!(ran.stderr.contains("a different result"), "{}", ran.stderr);
    ran.exits(0).never_says("every-trial");
}

#[test]
fn bless_records_what_a_fresh_process_prints() {
    for expected in ["{}", r#"{"ast": 7}"#] {
        let project = with_misleading_host();
        fails_only_warm(&project, "a");
        project.write("cases/a/expected.ast.json", expected);
        project.run("bless cases --warm").exits(0);
        assert!(
            project
                .read("cases/a/expected.ast.json")
                .contains(r#""ast": 1"#)
        );
    }
}

#[test]
fn fuzz_reports_no_divergence_that_only_the_host_has() {
    let project = Project::new();
    reference_in_host(&project, "echo {}");
    let ran = project.run("fuzz --warm --seed 1 --count 3 --kind schema");
    assert!(ran.stderr.contains("a different result"), "{}", ran.stderr);
    ran.exits(0);
}

#[test]
fn a_second_try_waits_for_the_end_unless_the_trial_is_advisory() {
    for (level, order) in [("must", "a b a"), ("should", "a a b")] {
        let project = hosted();
        for (name, ms) in [("a", 9), ("b", 1)] {
            let script = format!(r#"do echo {name} >> "$PROJECT/order"; echo '{{"ms": {ms}}}'"#);
            project
                .case(name, true, &format!("timed = true\nlevel = '{level}'"))
                .write(&format!("cases/{name}/script.lace"), script)
                .write(
                    &format!("cases/{name}/expected.ast.json"),
                    r#"{"ms": {"@range": [1, 5]}}"#,
                );
        }
        let ran = project
            .run("--cases cases --warm -j 1")
            .says("1 passed, 1 failed");
        assert_eq!(project.read("order").trim().replace('\n', " "), order);
        assert_eq!(ran.stderr, "");
    }
}

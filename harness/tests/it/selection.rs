//! Which trials run, and what the label may then say.

use crate::project::Project;

#[test]
fn nothing_is_compliant_because_nothing_ran() {
    let project = Project::new();
    project
        .write("cases/notes.txt", "")
        .judge("")
        .refuses(&["no case was found"]);
    project.case("a", true, "requires = ['actions']");
    project
        .judge("--filter b")
        .refuses(&["no case matches `b`"]);
    project
        .judge("--omit actions")
        .exits(2)
        .has_label("incomplete (no trial ran)");
}

#[test]
fn a_filtered_run_says_that_it_is_partial() {
    let project = Project::new();
    project.case("a", true, "").case("aa", false, "");
    project
        .judge("--filter a")
        .exits(1)
        .has_label("non-compliant");
    project
        .judge("--filter a --exact")
        .exits(0)
        .has_label("compliant-partial (filter: a)");
}

#[test]
fn a_should_case_counts_only_under_strict() {
    let project = Project::new();
    project
        .case("a", true, "")
        .case("b", false, "level = 'should'");
    project
        .judge("")
        .exits(0)
        .says("ADVISORY b:parse")
        .has_label("compliant");
    project
        .judge("--strict")
        .exits(1)
        .says("FAIL b:parse")
        .has_label("non-compliant");
}

#[test]
fn a_failed_prerequisite_runs_once_and_blocks_its_dependants() {
    let project = Project::new();
    project
        .case("z", false, "")
        .case("a", true, "prerequisite = 'z'")
        .case("b", true, "prerequisite = 'a'");
    project.executor(r#"echo >> "$PROJECT/runs"; cat "$2""#);
    project
        .judge("")
        .exits(1)
        .says("2 trials: blocked by z:parse")
        .says("0 passed, 1 failed, 2 blocked");
    assert_eq!(project.read("runs"), "\n");
    project
        .judge("--filter b")
        .exits(1)
        .has_label("non-compliant");
    project
        .write("known.txt", "z")
        .judge("--known-failures known.txt")
        .exits(0);
    project
        .case("z", true, "")
        .judge("")
        .exits(0)
        .says("3 passed");
}

#[test]
fn fail_fast_stops_at_the_first_failure() {
    let project = Project::new();
    project
        .case("a", true, "")
        .case("b", false, "")
        .case("c", false, "");
    project
        .judge("--fail-fast --jobs 1")
        .exits(1)
        .says("1 passed, 1 failed, 1 not run")
        .has_label("non-compliant");
}

#[test]
fn each_trial_is_in_one_shard_and_stays_there() {
    let project = Project::new();
    for name in 'a'..='h' {
        project.case(&name.to_string(), true, "");
    }
    let shards = ["1/3", "2/3", "3/3"].map(|shard| {
        project
            .run(&format!("list --cases cases --shard {shard}"))
            .stdout
            .replace(":parse\n", "")
    });
    assert_eq!(shards, ["gh", "af", "bcde"]);
    project
        .judge("--shard 2/3")
        .exits(0)
        .has_label("compliant-partial (shard: 2/3)");
    project.judge("--shard 4/3").exits(2);
}

#[test]
fn reports_keep_their_order_whatever_finishes_first() {
    let project = Project::new();
    project
        .case("a", true, "env.FIRST = '1'")
        .case("b", true, "");
    project.executor(r#"if [ -n "$FIRST" ]; then until [ -e "$PROJECT/b" ]; do sleep 0.05; done; else touch "$PROJECT/b"; fi; cat "$2""#);
    project
        .judge("--jobs 2 --report tap")
        .exits(0)
        .says("ok 1 - a:parse\nok 2 - b:parse\n");
}

#[test]
fn completions_are_printed() {
    Project::new()
        .run("completions bash")
        .exits(0)
        .says("--known-failures");
}

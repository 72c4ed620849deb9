//! What the kit tells the author of an unfinished executor.

use std::path::Path;

use crate::project::Project;

/// The trials of the first three stages, and a few that are more harmful.
const EARLY: &str =
    "--filter one-script --filter syntax/a --filter validation/c --filter body-matching/p";

#[test]
fn an_empty_program_is_shown_the_simplest_parse_trial() {
    let project = Project::new();
    let ran = project
        .executor("")
        .run(&format!("-c 'sh executor.sh' {EARLY}"));
    let lead = &ran.stdout[ran.stdout.find("Next: stage 1, parse.").unwrap()..];
    let first_entry = lead.lines().find(|line| line.starts_with("FAIL "));
    assert!(
        first_entry
            .unwrap()
            .starts_with("FAIL validation/one-script-parses-validates-and-runs:parse")
    );
    ran.says("passed, by stage")
        .says("executor.sh' parse script.lace")
        .says("| get(\"{origin}/\").expect(status: 200)")
        .says("expected on stdout:")
        .says("\"version\": \"0.9.4\"");
}

#[test]
fn the_next_stage_follows_once_one_passes() {
    let project = Project::new();
    project.executor(r#"[ "$1" != parse ] || reference "$@""#);
    project
        .run(&format!("-c 'sh executor.sh' {EARLY}"))
        .says("Next: stage 2, validate.")
        .says("validate script.lace --vars-list vars-list.json --context context.json")
        .says("  vars-list.json:\n  | []");
}

#[test]
fn severity_decides_the_order_once_the_basics_pass() {
    let project = Project::new();
    project.executor(r#"grep -q schema "$2" || reference "$@""#);
    project
        .run("-c 'sh executor.sh' --filter one-script --filter validation/c --filter syntax/a --filter body-matching/p")
        .exits(1)
        .never_says("Next: stage");
}

#[test]
fn a_selection_that_is_all_blocked_shows_the_blocker() {
    let project = Project::new();
    project
        .case("base", false, "requires = ['extensions']")
        .case(
            "on-top",
            true,
            "requires = ['extensions']\nprerequisite = 'base'",
        );
    project
        .judge("--filter on-top")
        .exits(1)
        .says("FAIL base:parse [not selected")
        .says("$.ast: expected 1, got 2")
        .says("pass `--omit extensions`");
    project.case("base", false, "");
    project.judge("--filter on-top").never_says("--omit");
}

#[test]
fn the_manual_has_the_contract_that_show_prints() {
    let page = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/contract.md");
    let shown = Project::new().run("show contract").exits(0).stdout;
    assert_eq!(shown, std::fs::read_to_string(page).unwrap());
}

#[test]
fn a_must_case_may_use_only_what_the_contract_describes() {
    let project = Project::new();
    project.run("export cases").exits(0);
    project
        .case("new-flag", true, "args = ['--depth=2']")
        .case("new-variable", false, "env = { LACE_DEPTH = '2' }")
        .case("advice", true, "level = 'should'\nargs = ['--width']");
    let ran = project.run("lint cases").exits(1);
    let problems: Vec<_> = ran
        .stdout
        .lines()
        .filter(|it| it.contains("contract.md"))
        .collect();
    assert_eq!(problems.len(), 2, "{problems:?}");
    assert!(problems[0].contains("uses --depth,") && problems[1].contains("uses LACE_DEPTH,"));
}

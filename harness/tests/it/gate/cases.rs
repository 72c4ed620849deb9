//! The rule for cases.

use super::{NONSENSE, STRICTER, VALID, project};

const A: &str = "cases/a/case.toml";
const A_EXPECTS: &str = "cases/a/expected.diagnostics.json";

#[test]
fn an_added_case_passes_and_names_what_each_executor_newly_breaks() {
    let project = project();
    project.add_case("c", "requirements = ['naps']", STRICTER);
    project.executor(&format!("echo >> \"$PROJECT/starts\"; echo '{VALID}'"));
    project
        .gate("-m m.toml")
        .exits(0)
        .says("## Conformance gate: passed")
        .says("1 added, 0 removed, 0 changed")
        .says("| `peer` | 0.9.7 | 1 | 1 | 0 | 1 |")
        .says("- `naps`: `spec §4: A nap is a step.`")
        .says("- `c:validate`: `$.warnings: expected [], got nothing`");
    assert_eq!(project.read("starts"), "\n", "only the new trial is run");
}

#[test]
fn a_released_expectation_changes_only_with_a_version() {
    let project = project();
    project.edit(A_EXPECTS, VALID, STRICTER);
    let objection = "`a:validate` expects something else of the released 0.9.3 to 0.9.7";
    project.gate("").exits(1).says(objection);
    project.edit(A, "", "since = '0.9.0'");
    project.gate("").exits(1).says(objection);
    project.edit(A, "0.9.0", "0.9.7");
    project.gate("").exits(1).says(objection);

    project.edit(A, "0.9.7", "0.9.8");
    project.add_case("old-a", "until = '0.9.7'", VALID).edit(
        "cases/old-a/script.lace",
        "old-a",
        "a",
    );
    project
        .gate("")
        .exits(0)
        .says("1 added, 0 removed, 1 changed");
}

#[test]
fn any_other_change_to_what_a_case_asks_is_an_objection() {
    let (b, server) = ("cases/b/case.toml", "cases/b/server.toml");
    for (file, old, new, objection) in [
        (
            A,
            "",
            "since = '9.9.9'",
            "no longer applies to the released 0.9.3 to 0.9.7",
        ),
        (
            A,
            "",
            "until = '0.9.6'",
            "no longer applies to the released 0.9.7",
        ),
        (A, "", "level = 'should'", "changes its level"),
        (A, "", "requires = ['actions']", "changes which executors"),
        (A, "", "if_omitted = 'actions'", "changes which executors"),
        (A, "", "if_disowned = true", "changes what it checks"),
        (A, "", "given = 'tree'", "changes its `given`"),
        (A, "", "prerequisite = 'tree'", "changes its prerequisite"),
        (
            A,
            "",
            "env.MODE = 'easy'",
            "changes how the executor is started",
        ),
        (
            A,
            "",
            "args = ['--pretty']",
            "changes how the executor is started",
        ),
        (A, "", "stderr_refusal = true", "changes what it checks"),
        (A, "'r'", "", "The requirement `r` loses its last case"),
        (A_EXPECTS, "[]", r#""@any""#, "expects something else"),
        (
            A_EXPECTS,
            "[]",
            r#"{"@should": []}"#,
            "changes what is advice",
        ),
        ("cases/a/script.lace", "/a", "/other", "changes its script"),
        (
            server,
            "",
            "reply.body = 'x'",
            "changes its server's script",
        ),
        (b, "", "exit = 0", "changes what it checks"),
        (
            "cases/requirements/all.toml",
            "id = \"r\",",
            "id = \"r\", level = \"should\",",
            "`r` is lowered",
        ),
    ] {
        project()
            .edit(file, old, new)
            .gate("")
            .exits(1)
            .says(objection);
    }
}

#[test]
fn words_about_a_case_and_layout_are_no_change() {
    project()
        .edit(A, "", "proves = 'It waits.'\nhint = 'Wait.' # Really.")
        .edit(A_EXPECTS, " ", "\r\n  ")
        .edit(
            "cases/shape.json",
            "{",
            r#"{"description": "Any object.", "#,
        )
        .edit(
            "cases/suite.toml",
            "\"0.9.7\"]",
            "\"0.9.7\", \"0.9.8\"]\nstarter = 'x'",
        )
        .gate("")
        .exits(0)
        .says("0 added, 0 removed, 0 changed");
}

#[test]
fn a_change_to_the_suite_s_rules_is_a_change_to_its_trials() {
    let suite = "cases/suite.toml";
    for (file, old, new, objection, changed) in [
        (
            suite,
            "whole = [\"ast\"]",
            "",
            "`suite.toml parse.whole` changes",
            1,
        ),
        (
            suite,
            "whole =",
            "unordered = ['ast.calls']\nwhole =",
            "parse.unordered",
            1,
        ),
        (
            suite,
            "schema = \"shape.json\"",
            "",
            "`shape.json` changes",
            1,
        ),
        (
            "cases/shape.json",
            r#""type": "object""#,
            "",
            "`shape.json` changes",
            1,
        ),
        (
            suite,
            "check = ",
            "# ",
            "`every-trial/lists` changes or is gone",
            1,
        ),
        (
            suite,
            "name = \"lists\",",
            "name = \"lists\", level = \"should\",",
            "every-trial/lists",
            1,
        ),
        (
            suite,
            "2, 3]",
            "2, 3, 139]",
            "`suite.toml exit_codes` changes",
            3,
        ),
        (
            suite,
            "absent = \"{}\"",
            "absent = \"{ }\"",
            "`suite.toml inputs` changes",
            3,
        ),
        (suite, "[\"0.9.3\", ", "[", "loses the released 0.9.3", 0),
        (
            suite,
            "= \"0.9.3\"",
            "= \"@any\"",
            "ast_version` changes for the released 0.9.3",
            1,
        ),
    ] {
        let ran = project().edit(file, old, new).gate("").exits(1);
        ran.says(objection).says(&format!(" {changed} changed"));
    }
    let ran = project().remove("head/cases/suite.toml").gate("");
    ran.exits(1).says("`suite.toml` is gone");
}

#[test]
fn the_reference_is_run_at_every_version_of_a_changed_trial() {
    project()
        .add_case("c", "until = '0.9.6'", NONSENSE)
        .gate("--reason 'c*: it is meant'")
        .exits(1)
        .says("The reference fails `c:validate` at 0.9.3");
    project()
        .add_case("c", "if_omitted = 'actions'", NONSENSE)
        .gate("")
        .exits(1)
        .says("The reference fails `c:validate` at 0.9.3 to 0.9.7");
    project()
        .edit("cases/tree/expected.ast.json", "{ast_version}", "0.9.4")
        .gate("--reason 'tree: a correction'")
        .exits(1)
        .says("The reference fails `tree:parse` at 0.9.3:");
    project()
        .add_case("c", "until = '0.1.0'", NONSENSE)
        .gate("")
        .exits(1)
        .says("applies to no version");
}

#[test]
fn a_coming_version_s_trial_needs_one_executor() {
    let project = project();
    project.add_case("c", "since = '0.9.8'", NONSENSE);
    let objection = "`c:validate` is passed by no executor at 0.9.8";
    project.gate("").exits(1).says(objection);
    project.gate("-m m.toml").exits(1).says(objection);
    project.executor(&format!("echo '{NONSENSE}'"));
    let awaiting = "is awaiting the reference at 0.9.8; it is passed by: `peer`";
    project.gate("-m m.toml").exits(0).says(awaiting);
    project.edit("cases/c/case.toml", "0.9.8", "0.9.7");
    project
        .gate("-m m.toml")
        .exits(1)
        .says("The reference fails");
}

#[test]
fn a_case_may_move_but_not_go() {
    let project = project();
    project.on_both_sides(A, "prerequisite = 'b'");
    project.rename("head/cases/b", "head/cases/moved");
    project.edit(A, "'b'", "'moved'");
    project.gate("").exits(0).says("`b:run` to `moved:run`");
    project.remove("head/cases/moved").remove("head/cases/a");
    project
        .gate("")
        .exits(1)
        .says("`b:run` is gone")
        .says("The requirement `s` loses its last case");
}

#[test]
fn a_broken_file_stops_only_the_change_that_breaks_it() {
    for file in [
        A,
        A_EXPECTS,
        "cases/suite.toml",
        "cases/shape.json",
        "cases/requirements/all.toml",
    ] {
        let project = project();
        project.write(&format!("base/{file}"), "{ [");
        let ran = project.gate("-m m.toml").exits(0);
        ran.says("cannot be read in the base");
    }
    let project = project();
    project.write(&format!("head/{A}"), "prerequisite = 'nowhere'");
    let ran = project.gate("--reason 'a*: no matter'").exits(1);
    ran.says("1 objection\n")
        .says("`a/case.toml` cannot be read");
    project.on_both_sides(A, "{ [");
    project.gate("").exits(0).says("as in the base");
}

#[test]
fn a_base_that_shows_nothing_is_no_pass() {
    let project = project();
    project.remove("base/cases").write("base/cases/.keep", "");
    project.gate("").exits(1).says("`base` has no trials");
    project.gate("--reason 'base: the first cases'").exits(0);
    project
        .run("gate --base head/cases --head head/cases")
        .refuses(&["the head's own folder"]);
}

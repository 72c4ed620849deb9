//! A base that is a git revision.

use super::small_spec::small_spec;
use super::{SPEC, STRICTER, VALID, project};
use crate::project::{Project, Ran};

const GATE: &str = "\"$KIT\" gate --base main --head cases";

/// Runs shell lines in `head`, with a git that reads none of the host's settings.
fn shell(project: &Project, lines: &str) -> Ran {
    project.run_in_shell(&format!(
        "set -e; export GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1
        git() {{ command git -c user.name=test -c user.email=test@localhost -c protocol.file.allow=always \"$@\"; }}
        start() {{ git init -q -b main; git add .; git commit -qm start; }}
        cd head; {lines}"
    ))
}

fn repository() -> Project {
    let project = project();
    shell(&project, "start; git switch -qc change").exits(0);
    project
}

#[test]
#[ignore = "needs git; .ci/run runs it"]
fn the_base_may_be_a_revision_and_commits_may_give_reasons() {
    let project = repository();
    project
        .edit("cases/a/expected.diagnostics.json", VALID, STRICTER)
        .edit(SPEC, "no step runs", "nothing runs");
    let gate = format!("{GATE} --documents .");
    let ran = shell(&project, &gate).exits(1).says("2 objections");
    ran.says("0 added, 0 removed, 1 changed");
    let commit = "git commit -qam Mend -m 'Gate-Reason: a, spec §2: a slip'";
    let ran = shell(&project, &format!("{commit}; {gate}")).exits(0);
    ran.says("`a slip` (from `commit ");
    shell(&project, &GATE.replace("main", "nowhere"))
        .refuses(&["`nowhere` is neither a folder nor a git revision"]);
}

#[test]
#[ignore = "needs git; .ci/run runs it"]
fn a_renamed_folder_is_followed_and_a_new_one_is_no_pass() {
    let project = repository();
    let gate = GATE.replace("cases", "moved");
    let ran = shell(&project, &format!("cp -R cases moved; {gate}"));
    ran.exits(1).says("`base` has no trials");
    shell(&project, &format!("rm -r cases; {gate}")).exits(0);
    let ran = shell(&project, &format!("rm -r moved/a; {gate}"));
    ran.exits(1).says("`a:validate` is gone");
}

#[test]
#[ignore = "needs git; .ci/run runs it"]
fn a_case_deleted_in_a_submodule_is_gone() {
    for folder in ["cases", "cases/a"] {
        let lines = format!(
            "mv {folder} ../inner; (cd ../inner; start); git init -q -b main
            git submodule -q add \"$PROJECT/inner\" {folder}; git add .; git commit -qm start
            (cd cases/a; git rm -qr .; cd \"$PROJECT/head/{folder}\"; git commit -qm less); {GATE}"
        );
        let ran = shell(&project(), &lines);
        ran.exits(1).says("`a:validate` is gone");
    }
}

#[test]
#[ignore = "needs git; .ci/run runs it"]
fn a_folder_and_a_revision_of_one_name_are_refused() {
    let project = repository();
    shell(&project, &format!("mkdir main; rm -r cases/a; {GATE}"))
        .refuses(&["both a folder and a git revision"]);
    shell(&project, &GATE.replace("main", "main~0")).says("is gone");
    shell(&project, &GATE.replace("main", "./main")).says("has no trials");
}

#[test]
#[ignore = "needs git; .ci/run runs it"]
fn a_hook_s_variables_change_nothing() {
    let project = repository();
    project.remove("head/cases/a");
    for variable in [
        "GIT_DIR=\"$PWD/.git\"",
        "GIT_DIR=.git",
        "GIT_WORK_TREE=.",
        "GIT_INDEX_FILE=.git/index",
        "GIT_OBJECT_DIRECTORY=nowhere",
        "GIT_CEILING_DIRECTORIES=\"$PWD\"",
    ] {
        let ran = shell(&project, &format!("{variable} {GATE}")).exits(1);
        ran.says("0 added, 1 removed, 0 changed, 0 renamed");
    }
}

#[test]
#[ignore = "needs git; .ci/run runs it"]
fn a_shallow_clone_is_told_to_fetch() {
    let clone = "git commit -qm more --allow-empty; git clone -q --depth 1 --no-local . ../clone; cd ../clone";
    shell(
        &repository(),
        &format!("{clone}; {}", GATE.replace("main", "HEAD~1")),
    )
    .refuses(&["shallow", "git fetch --unshallow"]);
}

#[test]
#[ignore = "needs git; .ci/run runs it"]
fn in_the_spec_s_repository_no_other_flag_is_needed() {
    let (project, gate) = (small_spec(), "\"$KIT\" gate --documents .");
    shell(&project, "start").exits(0);
    project.edit(SPEC, "hard fail", "soft fail");
    shell(&project, gate).exits(1).says(", the last commit`");
    // The main branch has moved on, and its later changes are not this branch's.
    let branch = "git switch -qc change; git commit -qam soft; git switch -q main
        git rm -q testkit/vectors/ok.json; git commit -qm later; git switch -q change";
    let ran = shell(&project, &format!("{branch}; {gate}")).exits(1);
    ran.says("1 objection\n")
        .says("0 added")
        .says("where this branch left main");
    let ran = shell(
        &project,
        &format!("git switch -q main; git branch -qD change; {gate}"),
    );
    ran.exits(1)
        .says("`ok` is gone")
        .says("the commit before the last");
}

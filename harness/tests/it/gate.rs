//! `gate`

use std::fs;
use std::process::Command;

use crate::project::{Project, Ran};

const VALID: &str = r#"{"errors": []}"#;
const STRICTER: &str = r#"{"errors": [], "warnings": []}"#;

fn write_case(project: &Project, folder: &str, case_toml: &str, expected: &str) {
    let script = format!("get(\"/{}\").wait(1)", case_toml.contains("'s'"));
    project
        .write(&format!("{folder}/case.toml"), case_toml)
        .write(&format!("{folder}/script.lace"), script);
    project.write(&format!("{folder}/expected.diagnostics.json"), expected);
}

/// Both sides start alike. The executor gives no `warnings`.
fn project() -> Project {
    let project = Project::new();
    for side in ["base", "head"] {
        write_case(
            &project,
            &format!("{side}/a"),
            "requirements = ['r']",
            VALID,
        );
        write_case(
            &project,
            &format!("{side}/b"),
            "requirements = ['s']",
            VALID,
        );
    }
    project.executor(&format!("echo '{VALID}'"));
    project.write(
        "m.toml",
        "[executor]\nname = 'peer'\n[adapter]\nparse = 'x'\nvalidate = 'sh executor.sh'",
    );
    project
}

fn gate(project: &Project) -> Ran {
    project.run("gate --base base --head head -m m.toml")
}

#[test]
fn an_added_case_passes_the_gate_and_names_who_newly_fails() {
    let project = project();
    write_case(&project, "head/c", "", STRICTER);
    let ran = gate(&project)
        .exits(0)
        .says("gate: passed")
        .says("1 added, 0 removed, 0 changed");
    ran.says("| `peer` | 0.9.7 | compliant | non-compliant | 1 | 0 |")
        .says("- `c:validate`: `$.warnings: expected [], got nothing`");
}

#[test]
fn a_case_that_the_reference_fails_refuses() {
    let project = project();
    write_case(&project, "head/c", "", r#"{"errors": [{"code": "NEW"}]}"#);
    gate(&project)
        .exits(1)
        .says("The reference fails `c:validate`");
}

#[test]
fn a_released_expectation_changes_only_with_a_version() {
    let project = project();
    write_case(&project, "head/a", "requirements = ['r']", STRICTER);
    gate(&project)
        .exits(1)
        .says("`a:validate` expects something else of the released 0.9.0 to 0.9.7");
    write_case(
        &project,
        "head/a",
        "requirements = ['r']\nlevel = 'should'",
        VALID,
    );
    gate(&project).exits(1);
    write_case(
        &project,
        "head/a",
        "requirements = ['r']\nsince = '0.9.7'",
        STRICTER,
    );
    gate(&project).exits(0).says("1 changed");
}

#[test]
fn a_case_may_move_but_not_go() {
    let project = project();
    fs::rename(project.path("head/b"), project.path("head/moved")).unwrap();
    gate(&project)
        .exits(0)
        .says("`b:validate` to `moved:validate`");
    fs::remove_dir_all(project.path("head/moved")).unwrap();
    gate(&project)
        .exits(1)
        .says("`b:validate` is gone")
        .says("The requirement `s` loses its last case");
}

#[test]
#[ignore = "needs git; .ci/run runs it"]
fn the_base_may_be_a_git_revision() {
    let project = project();
    let git = |line: &str| {
        let mut command = Command::new("git");
        command
            .env_clear()
            .envs(std::env::vars_os().filter(|(name, _)| name == "PATH"))
            .current_dir(project.path(""));
        assert!(
            command
                .args(["-c", "user.name=test", "-c", "user.email=test@localhost"])
                .args(line.split(' '))
                .output()
                .unwrap()
                .status
                .success()
        );
    };
    ["init", "add head", "commit -m cases"]
        .into_iter()
        .for_each(git);
    write_case(&project, "head/a", "requirements = ['r']", STRICTER);
    project
        .run("gate --base HEAD --head head")
        .exits(1)
        .says("0 added, 0 removed, 1 changed");
    project
        .run("gate --base HEAD --head base")
        .exits(0)
        .says("2 added");
    project
        .run("gate --base nowhere --head head")
        .refuses(&["`nowhere` is neither a folder nor a git revision"]);
}

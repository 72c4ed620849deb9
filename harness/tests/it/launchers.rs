//! Each launcher judges the project's own copy of an executor, in the trial's own folder.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use crate::project::Project;

/// Its case passes only if the executor runs where the case's files are.
fn project() -> Project {
    let project = Project::new();
    project
        .case("a", false, "")
        .write("cases/a/answer.json", r#"{"ast": 1}"#);
    project
}

fn program(project: &Project, path: &str, text: &str) {
    project.write(path, text);
    fs::set_permissions(project.path(path), Permissions::from_mode(0o755)).unwrap();
}

/// A copy on the PATH gives a wrong answer.
#[track_caller]
fn judges_its_own(project: &Project, command: &str) {
    program(project, "global/my-executor", "#!/bin/sh\necho {}");
    project
        .run_in_shell(&format!(
            "PATH=\"$PWD/global:$PATH\" \"$KIT\" -c '{command}' --cases cases"
        ))
        .exits(0);
    let mut names = project
        .path("")
        .read_dir()
        .unwrap()
        .map(|it| it.unwrap().file_name());
    assert!(!names.any(|name| name.to_string_lossy().starts_with(".lace-conformance-")));
}

#[test]
fn a_launcher_that_looks_upwards_finds_the_project() {
    let project = project();
    project
        .write("pyproject.toml", "")
        .write("own.sh", "cat answer.json");
    program(
        &project,
        "global/launch",
        "#!/bin/sh\nd=$PWD; until [ -e \"$d/pyproject.toml\" ] || [ -z \"$d\" ]; do d=${d%/*}; done; sh \"$d/own.sh\"",
    );
    judges_its_own(&project, "launch");
}

#[test]
fn a_package_script_runs_as_its_own_command() {
    let project = project();
    let scripts = serde_json::json!({ "scripts": {
        "prelace": "echo 'cat $FILE' > built.sh; sleep 600 &",
        "lace": "FILE=answer.json sh built.sh",
        "alias": "npm run -s lace --",
        "bin": "my-executor",
        "piped": "sh built.sh | cat",
    }});
    project.write("package.json", scripts.to_string());
    program(
        &project,
        "node_modules/.bin/my-executor",
        "#!/bin/sh\ncat answer.json",
    );
    for command in [
        "npm run -s lace --",
        "npm run lace",
        "npm --silent run alias --",
        "yarn lace",
        "pnpm run bin",
    ] {
        judges_its_own(&project, command);
    }
    project
        .run("-c 'npm run piped --' --cases cases")
        .refuses(&["package.json", "needs a shell", "Give the command"]);
    project
        .run("-c 'npm run typo --' --cases cases")
        .refuses(&["has a script `typo`"]);
    for command in [
        "npm run -w other lace --",
        "npm run -s lace -w other --",
        "npm --prefix . start --",
        "uv run --directory . x",
        "deno task x",
    ] {
        project
            .run(&format!("-c '{command}' --cases cases"))
            .refuses(&["Give the command"]);
    }
}

#[test]
fn a_word_that_could_mean_either_of_two_checkouts_is_refused() {
    for (command, env, file) in [
        ("sh dist/cli.sh", "", "dist/cli.sh"),
        ("python3 -m mine", "", "mine/__main__.py"),
        ("npm start --", "", "package.json"),
        ("true", "env.PYTHONPATH = '.:src'", "src/x.py"),
    ] {
        let project = project();
        project.write(
            "v2/m.toml",
            format!("[adapter]\nparse = '{command} {{script}}'\nvalidate = 'true'\n{env}"),
        );
        for folder in [".", "v2"] {
            project.write(
                &format!("{folder}/{file}"),
                r#"{"scripts": {"start": "true"}}"#,
            );
        }
        project
            .run("-m v2/m.toml --cases cases")
            .refuses(&["v2/m.toml", "could mean"]);
    }
}

#[test]
fn cargo_run_judges_the_package() {
    let project = project();
    project.write(
        "Cargo.toml",
        "[package]\nname = 'my-executor'\nversion = '0.0.0'\nedition = '2021'\n[workspace]",
    );
    project.write(
        "src/main.rs",
        r#"fn main() { print!("{}", std::fs::read_to_string("answer.json").unwrap()) }"#,
    );
    judges_its_own(&project, "cargo run -q --");
}

#[test]
#[ignore = "needs npm"]
fn npx_judges_the_projects_copy() {
    let project = project();
    project.write("package.json", "{}");
    program(
        &project,
        "node_modules/.bin/my-executor",
        "#!/bin/sh\ncat answer.json",
    );
    judges_its_own(&project, "npx --offline my-executor");
}

#[test]
#[ignore = "needs uv and poetry"]
fn uv_and_poetry_judge_the_projects_copy() {
    let project = project();
    project.write(
        "pyproject.toml",
        "[project]\nname = 'mine'\nversion = '0'\nrequires-python = '>=3'",
    );
    project
        .run_in_shell("python3 -m venv --without-pip .venv")
        .exits(0);
    program(
        &project,
        ".venv/bin/my-executor",
        "#!/bin/sh\ncat answer.json",
    );
    judges_its_own(&project, "uv run --offline my-executor");
    judges_its_own(&project, "poetry run my-executor");
}

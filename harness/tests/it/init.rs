//! `init`.

use crate::project::{GET, Project, SUCCESS};

#[test]
fn init_writes_files_with_which_the_run_passes() {
    let project = Project::new();
    project.case("good", true, "").case("bad", false, "");
    project.executor(r#"case "$1 $(cat "$2")" in run*) echo 'no such command' >&2; exit 2;; *get*) reference "$@";; *) cat "$2";; esac"#);
    project
        .run("init -c 'sh executor.sh' --cases cases")
        .exits(0)
        .says("wrote lace-executor.toml")
        .says("add this under [adapter]: run = \"sh executor.sh run {script}");
    let manifest = project.read("lace-executor.toml");
    assert!(
        manifest.contains("conforms_to = \">=0.9.4\"") && !manifest.contains("run ="),
        "{manifest}"
    );
    assert!(
        project
            .read("known-failures.txt")
            .starts_with("bad:parse wrong-answer\n#")
    );
    let line = "--known-failures known-failures.txt --cases cases";
    assert!(
        project
            .read(".github/workflows/lace-conformance.yml")
            .contains(&format!("args: \"{line}\""))
    );
    project.run(line).exits(0);

    project
        .write("known-failures.txt", "# mine")
        .run("init --cases cases")
        .exits(0)
        .says("kept known-failures.txt");
    project
        .run("init -c other --cases cases")
        .refuses(&["lace-executor.toml", "exists already"]);
    assert_eq!(
        (
            project.read("known-failures.txt").as_str(),
            project.read("lace-executor.toml")
        ),
        ("# mine", manifest)
    );
}

#[test]
fn init_finds_the_command_in_the_projects_files() {
    for (file, text, program, command) in [
        (
            "package.json",
            r#"{"name": "mine", "bin": {"lace": "dist/cli.js"}}"#,
            "dist/cli.js",
            "node dist/cli.js",
        ),
        (
            "pyproject.toml",
            "[project]\nname = 'mine'",
            "src/mine/__main__.py",
            "python3 -m mine",
        ),
        (
            "build.gradle.kts",
            "",
            "build/libs/mine-all.jar",
            "java -jar build/libs/mine-all.jar",
        ),
    ] {
        let project = Project::new();
        project
            .case("a", true, "")
            .write(file, text)
            .write(program, "");
        let runtime = command.split(' ').next().unwrap();
        project.write(&format!("bin/{runtime}"), "#!/bin/sh\necho '{\"ast\": 1}'");
        project
            .run_in_shell("chmod +x bin/*; PATH=\"$PWD/bin:$PATH\" \"$KIT\" init --cases cases")
            .exits(0);
        assert!(
            project
                .read("lace-executor.toml")
                .contains(&format!("parse = \"{command} parse {{script}}\""))
        );
    }
}

#[test]
fn init_writes_nothing_for_an_executor_that_does_not_start() {
    let project = Project::new();
    project.run("init").refuses(&["-c"]);
    project
        .run("init -c no-such-executor")
        .refuses(&["no-such-executor"]);
    project
        .run("init -c 'sh missing.sh'")
        .refuses(&["missing.sh"]);
    project
        .run("init -c true --omit typo")
        .refuses(&["--omit", "typo"]);
    assert!(!project.path("lace-executor.toml").exists() && !project.path(".github").exists());
}

#[test]
fn init_takes_an_empty_program_and_omissions() {
    for program in ["", "exit 1", "echo Hello, world"] {
        let project = Project::new();
        project
            .executor(program)
            .case("a", true, "")
            .case("b", true, "requires = ['actions']")
            .run_case("c", GET, "", SUCCESS);
        project
            .run("init -c 'sh executor.sh' --cases cases --omit 'extensions, actions'")
            .exits(0)
            .says("prints no JSON yet for: parse, validate, run")
            .says("lace-conformance --cases cases");
        let manifest: toml::Table = project.read("lace-executor.toml").parse().unwrap();
        let omitted = toml::Value::from(vec!["actions", "extensions"]);
        assert_eq!(manifest["conformance"]["omit"], omitted);
        project
            .run("--cases cases --known-failures known-failures.txt")
            .exits(0)
            .says("2 failed (2 known)");
        project
            .run("init --omit actions")
            .refuses(&["exists already", "--omit"]);
    }
}

#[test]
fn init_shows_why_a_program_prints_no_json() {
    let project = Project::new();
    project
        .executor("echo usage; echo 'first line' >&2; echo 'not written yet' >&2; exit 1")
        .case("a", true, "")
        .run("init -c 'sh executor.sh' --cases cases")
        .exits(0)
        .says("Its stderr ends with: not written yet");
}

#[test]
fn init_takes_a_program_that_only_prints_an_error() {
    let project = Project::new();
    project
        .write("executor.sh", "echo 'not implemented' >&2; exit 2")
        .case("a", true, "")
        .run("init -c 'sh executor.sh' --cases cases")
        .exits(0)
        .says("not implemented")
        .says("wrote known-failures.txt");
    assert!(project.read("lace-executor.toml").contains("run = "));
    project
        .executor(r#"echo '{"ast": 1}'"#)
        .run("--cases cases --known-failures known-failures.txt")
        .exits(0);
}

#[test]
fn init_leaves_no_part_of_a_file_that_it_cannot_write() {
    let project = Project::new();
    project
        .case("a", true, "")
        .write("lace-executor.toml", "[adapter]\nparse = 'true'\n");
    project
        .run_in_shell("trap '' XFSZ; ulimit -f 0; \"$KIT\" init --cases cases")
        .refuses(&["lace-conformance.yml"]);
    let folder = project.path(".github/workflows").read_dir();
    assert_eq!(folder.into_iter().flatten().count(), 0);
}

/// `.ci/tasks/init-workflows` runs such workflows' steps with the real tools.
#[test]
fn the_workflow_builds_what_the_command_names() {
    for (files, command, steps) in [
        (
            "env/pyvenv.cfg requirements.txt package.json",
            "env/bin/python -m x",
            "python -m venv env; env/bin/python -m pip install -r requirements.txt",
        ),
        (
            "uv.lock .venv/pyvenv.cfg",
            ".venv/bin/x",
            "pipx install uv; uv sync",
        ),
        (
            "Cargo.toml",
            "target/release/x",
            "cargo build --release --workspace --bin x",
        ),
        (
            "rs/Cargo.toml",
            "rs/target/a-b-c/fast/examples/x",
            "rustup target add a-b-c; cargo build --target a-b-c --profile fast \
             --manifest-path rs/Cargo.toml --workspace --example x",
        ),
        ("Cargo.toml", "cargo run -r -p x --", "cargo build -r -p x"),
        (
            "go.mod cmd/w/a.go cmd/x/a.go",
            "./x",
            "go build -o ./x ./cmd/x",
        ),
        (
            "build.gradle gradlew",
            "build/install/x/bin/x",
            "./gradlew installDist",
        ),
        (
            "build.gradle",
            "java -jar build/libs/x-all.jar",
            "gradle shadowJar",
        ),
        (
            "package.json yarn.lock",
            "node x.js",
            "yarn install; yarn run build",
        ),
        ("go.mod", "bin/x{1,2}", "go build -o 'bin/x{1,2}' ."),
        ("CMakeLists.txt", "out/x", "cmake -B out; cmake --build out"),
    ] {
        let project = Project::new();
        for file in files.split(' ') {
            let is_json = file.ends_with(".json");
            project.write(
                file,
                if is_json {
                    r#"{"scripts": {"build": "tsc"}}"#
                } else {
                    ""
                },
            );
        }
        project
            .write("known-failures.txt", "")
            .write(
                "lace-executor.toml",
                format!("adapter.parse = '{command} parse'"),
            )
            .run("init")
            .exits(0);
        let workflow = project.read(".github/workflows/lace-conformance.yml");
        let found = workflow.lines().filter_map(|it| it.split_once("- run: "));
        let found: Vec<_> = found.map(|(_, step)| step.trim_matches('"')).collect();
        assert_eq!(found.join("; "), steps);
    }
}

#[test]
fn in_a_monorepo_the_workflow_is_at_the_top_and_names_stay_text() {
    let project = Project::new();
    project
        .write(".git", "")
        .write("a/${{ b }}/known-failures.txt", "")
        .run_in_shell("cd a/*; \"$KIT\" init -c true")
        .exits(0)
        .says("wrote ../../.github/workflows/lace-conformance-a-");
    let workflow = project.read(".github/workflows/lace-conformance-a-${{-b-}}.yml");
    let input = "working-directory: \"a/${{ '${{' }} b }}\"\n";
    assert!(workflow.ends_with(input), "{workflow}");
}

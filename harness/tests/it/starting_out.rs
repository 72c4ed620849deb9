//! `init` and `show`.

use crate::project::Project;

#[test]
fn init_writes_files_with_which_the_run_passes() {
    let project = Project::new();
    project.case("good", true, "").case("bad", false, "");
    project.executor(r#"case "$1 $(cat "$2")" in run*) echo 'no such command' >&2; exit 2;; *get*) reference "$@";; *) cat "$2";; esac"#);
    project
        .run("init -c 'sh executor.sh' --cases cases")
        .exits(0)
        .says("wrote lace-executor.toml");
    let manifest = project.read("lace-executor.toml");
    assert!(
        manifest.contains("conforms_to = \">=0.9.4\"") && !manifest.contains("run ="),
        "{manifest}"
    );
    assert_eq!(project.read("known-failures.txt"), "bad:parse\n");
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
fn init_writes_nothing_for_an_executor_that_does_not_answer() {
    let project = Project::new();
    project.run("init").refuses(&["-c"]);
    project.run("init -c 'sh executor.sh'").refuses(&[
        "sh executor.sh",
        "parse",
        "one JSON document",
    ]);
    assert!(!project.path("lace-executor.toml").exists() && !project.path(".github").exists());
}

#[test]
fn show_prints_a_case_or_a_requirement_with_a_link_to_its_rule() {
    let project = Project::new();
    project.case("x/one", true, "proves = 'One.'\nrequirements = ['r']");
    project.write(
        "cases/requirements/r.toml",
        "[[requirement]]\nid = 'r'\ntext = 'R.'\nsection = 'spec §1, §2, RFC 7 §3.1'",
    );
    project.write("cases/citations.toml", "RFC = { url = 'https://rfc.test/{number}', anchor = 's-{section}' }\n[spec]\nurl = 'https://spec.test/'\nsections = { 1 = 'first', 2 = 'https://other.test/' }");
    let links = "  https://spec.test/#first\n  https://other.test/\n  https://rfc.test/7#s-3.1\n";
    project
        .run("show one --cases cases")
        .exits(0)
        .says("script.lace\n  {\"ast\": 1}")
        .says(links);
    project
        .run("show r --cases cases")
        .exits(0)
        .says("x/one: One.")
        .says(links);
    project
        .run("show nothing --cases cases")
        .refuses(&["`nothing`"]);
    project
        .case("x/one", false, "requirements = ['r']")
        .judge("")
        .says("R. https://spec.test/#first");
    project
        .run("show cookies.fresh")
        .exits(0)
        .says("lace-spec.md#33-cookie-jar");
    project
        .run("show every-trial/call-indexes")
        .exits(0)
        .says("every `run` trial");
}

//! How an executor is named, started and given its inputs.

use crate::project::{GET, Project, SUCCESS};

const MANIFEST: &str = "[adapter]\nparse = 'sh executor.sh parse {script}'\nvalidate = 'sh executor.sh validate {script}'\n";

#[test]
fn the_manifest_in_the_working_directory_is_found() {
    let project = Project::new();
    project
        .case("a", true, "")
        .run("--cases cases")
        .refuses(&["no executor"]);
    project
        .write("lace-executor.toml", MANIFEST)
        .run("--cases cases")
        .exits(0)
        .has_label("compliant");
}

#[test]
fn relative_paths_count_from_the_manifest_and_may_hold_spaces() {
    let project = Project::new();
    project
        .case("a", true, "")
        .write("my tool/run it.sh", r#"cat "$LIB/answer""#)
        .write("my tool/lib/answer", r#"{"ast": 1}"#);
    project.write(
        "my tool/m.toml",
        "[adapter]\nparse = 'sh \"run it.sh\" {script}'\nvalidate = 'x'\nenv.LIB = 'lib'",
    );
    project.run("-m 'my tool/m.toml' --cases cases").exits(0);
}

#[test]
fn only_words_that_mean_a_path_are_made_absolute() {
    let project = Project::new();
    project
        .case("a", true, "")
        .write("test/x", "")
        .write("pkg/x", "")
        .write("parse", "");
    project
        .executor(r#"echo "$1 $2 $3 $5 $MODE $PYTHONPATH" > "$PROJECT/seen"; echo '{"ast": 1}'"#);
    project.write("m.toml", "[adapter]\nparse = 'sh executor.sh parse test --mode=test -m pkg'\nvalidate = 'x'\nenv = { MODE = 'test', PYTHONPATH = 'test' }");
    project.run("-m m.toml --cases cases").exits(0);
    let root = project.path("").canonicalize().unwrap();
    assert_eq!(
        project.read("seen"),
        format!(
            "parse test --mode=test pkg test {0}:{0}/test\n",
            root.display()
        )
    );
}

#[test]
fn no_shell_reads_the_command() {
    let project = Project::new();
    project
        .case("a", true, "")
        .executor(r#"printf '%s\n' "$1" > "$PROJECT/seen"; cat "$3""#);
    project
        .run(r#"-c "sh executor.sh '\$HOME; *'" --cases cases"#)
        .exits(0);
    assert_eq!(project.read("seen"), "$HOME; *\n");
}

#[test]
fn a_manifest_without_run_is_only_partly_compliant() {
    let project = Project::new();
    project
        .case("a", true, "")
        .run_case("b", GET, "", SUCCESS)
        .write("m.toml", MANIFEST);
    project
        .run("-m m.toml --cases cases")
        .exits(0)
        .says("1 skipped")
        .has_label("compliant-partial (no run command)");
}

#[test]
fn the_version_comes_from_the_flag_then_the_manifest_then_the_suite() {
    let project = Project::new();
    project
        .case("always", true, "")
        .case("new", false, "since = '0.9.4'")
        .case("old", false, "until = '0.9.2'");
    project
        .judge("")
        .says("lace 0.9.7")
        .says("FAIL new")
        .never_says("FAIL old");
    for (range, flags, version) in [
        (">=0.9.2", "", "0.9.2"),
        ("> 0.9.2 <1", "", "0.9.3"),
        ("0.9.5 || 0.9.4", "", "0.9.4"),
        (">=2", "--spec 0.9.3", "0.9.3"),
    ] {
        project.write(
            "m.toml",
            format!("{MANIFEST}[executor]\nconforms_to = '{range}'"),
        );
        let ran = project
            .run(&format!("-m m.toml --cases cases {flags}"))
            .says(&format!("lace {version}"));
        assert_eq!(
            (
                ran.stdout.contains("FAIL old"),
                ran.stdout.contains("FAIL new")
            ),
            (version == "0.9.2", version == "0.9.4")
        );
    }
    project
        .judge("--spec 0.8.0")
        .refuses(&["--spec", "0.9.0 to 0.9.7"]);
}

#[test]
fn the_flag_overrides_the_manifests_omissions() {
    let project = Project::new();
    project
        .case("a", true, "")
        .case("b", false, "requires = ['actions']");
    project.write(
        "m.toml",
        format!("{MANIFEST}[conformance]\nomit = ['actions']"),
    );
    project
        .run("-m m.toml --cases cases")
        .exits(0)
        .has_label("compliant-partial (omit: actions)");
    project
        .run("-m m.toml --cases cases --omit extensions")
        .exits(1);
    project
        .judge("--omit extensions,actions")
        .exits(0)
        .has_label("compliant-partial (omit: extensions,actions)");
    project.judge("--omit tls").refuses(&["--omit", "`tls`"]);
}

#[test]
fn a_case_sets_the_arguments_environment_and_directory() {
    let project = Project::new();
    project.case(
        "a",
        true,
        "args = ['x y']\nworkdir = 'w'\nenv = { SET = 'v', GONE = false }",
    );
    project.write(
        "cases/a/expected.ast.json",
        r#"{"ast": "x y|v||||{script_dir}/w"}"#,
    );
    project.executor(r#"echo "{\"ast\": \"$3|$SET|$GONE|$LACE_ENV|$http_proxy|$(pwd -P)\"}""#);
    let mut command = project.command("-c 'sh executor.sh' --cases cases");
    project
        .finish(
            command
                .envs(["GONE", "LACE_ENV", "http_proxy"].map(|name| (name, "x")))
                .output()
                .unwrap(),
        )
        .exits(0);
}

#[test]
fn absent_inputs_have_stand_ins_and_declared_names_come_from_vars() {
    let project = Project::new();
    project
        .write("cases/a/case.toml", "")
        .write("cases/a/script.lace", "")
        .write("cases/a/vars.json", r#"{"x": 1}"#);
    project.write(
        "cases/a/expected.diagnostics.json",
        r#"{"seen": [["x"], {}, null, 1]}"#,
    );
    project.executor(
        r#"echo "{\"seen\": [$(cat "$1"), $(cat "$2"), $(cat "$3"), $(grep -c BEGIN "$4")]}""#,
    );
    project.write("m.toml", "[adapter]\nparse = 'x'\nvalidate = 'sh executor.sh {vars_list} {context} {prev} {ca_cert}'");
    project.run("-m m.toml --cases cases").exits(0);
}

#[test]
fn generated_certificates_are_kept_and_used() {
    let project = Project::new();
    project.run("--generate-certs --certs-dir certs").exits(0);
    let ca = project.read("certs/ca.pem");
    project
        .run("--generate-certs --certs-dir certs")
        .exits(0)
        .says("already");
    project
        .run_case("a", GET, "tls = 'valid'\n[[exchange]]", SUCCESS)
        .executor(r#"cp "$SSL_CERT_FILE" "$PROJECT/seen"; reference "$@""#);
    project.judge("--certs-dir certs").exits(0);
    assert_eq!(project.read("seen"), ca);
}

#[test]
fn exit_codes_files_and_shape_are_checked() {
    let files = "files = [{ path = 'out/*.json', json = { a = 1 } }]";
    for (case_toml, good, bad, cause) in [
        (
            "mentions = ['cause']",
            "echo the cause >&2",
            "echo no >&2",
            "expected a mention of cause",
        ),
        (
            "exit = 1",
            "exit 1",
            "exit 0",
            "expected exit code 1, got exit code 0",
        ),
        (
            files,
            r#"mkdir out; echo '{"a": 1}' > out/x.json"#,
            "",
            "files out/*.json: expected 1, got 0",
        ),
        (
            files,
            r#"mkdir out; echo '{"a": 1}' > out/x.json"#,
            r#"mkdir out; echo '{"a": 2}' > out/x.json"#,
            "file out/x.json.a: expected 1, got 2",
        ),
        (
            "files = [{ path = 'x', text = 'a' }]",
            "printf a > x",
            "printf b > x",
            r#"file x: expected "a", got "b""#,
        ),
        (
            "files = [{ path = 'x', bytes = [255] }]",
            r"printf '\377' > x",
            r"printf '\376' > x",
            r#"got b"\xfe""#,
        ),
        (
            "files = [{ path = 'x', count = 0 }]",
            "",
            "touch x",
            "expected 0, got 1",
        ),
    ] {
        let project = Project::new();
        project.case("a", true, case_toml);
        project
            .executor(&format!("cat \"$2\"; {good}"))
            .judge("")
            .exits(0);
        project
            .executor(&format!("cat \"$2\"; {bad}"))
            .judge("")
            .exits(1)
            .says(cause);
    }
    Project::new()
        .case("a", true, "shape = true")
        .judge("")
        .exits(1)
        .says("the shape of the suite's schema");
}

//! The `lace-validate` command.

use assert_cmd::Command;
use serde_json::{Value, json};

const SCRIPT: &str = "get(\"$base/é\", { tag: 1 })\n.expect(status: $wanted)\n";

/// Runs in a folder whose `probes é/` holds `files`, and returns the exit code and the JSON.
fn run(args: &[&str], version: &str, files: &[(&str, &[u8])]) -> (i32, Value) {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("probes é");
    std::fs::create_dir(&folder).unwrap();
    files
        .iter()
        .for_each(|(name, bytes)| std::fs::write(folder.join(name), bytes).unwrap());
    let mut command = Command::new(env!("CARGO_BIN_EXE_lace-validate"));
    command
        .current_dir(root.path())
        .env("LACE_SPEC_VERSION", version)
        .env_remove("LACE_ENV");
    let output = command.args(args).arg("probes é/s.lace").output().unwrap();
    (
        output.status.code().unwrap(),
        serde_json::from_slice(&output.stdout).unwrap_or_default(),
    )
}

fn validate(files: &[(&str, &[u8])]) -> (i32, Value) {
    run(&["validate"], "", files)
}

#[test]
fn a_diagnostic_has_the_same_place_in_every_encoding() {
    let utf16: Vec<u8> = format!("\u{feff}{SCRIPT}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let windows_1252: Vec<u8> = SCRIPT.chars().map(|c| c as u8).collect();
    let marked = format!("\u{feff}{}", SCRIPT.replace('\n', "\r\n"));
    for script in [SCRIPT.as_bytes(), marked.as_bytes(), &utf16, &windows_1252] {
        let args = ["validate", "--vars-list", "probes é/list.json"];
        let (code, report) = run(
            &args,
            "",
            &[("s.lace", script), ("list.json", b"\xef\xbb\xbf[\"base\"]")],
        );
        let unknown = json!({
            "code": "VARIABLE_UNKNOWN", "callIndex": 0, "chainMethod": "expect", "field": "wanted",
            "line": 2, "column": 17, "message": "`$wanted` is not a declared variable",
        });
        assert_eq!((code, &report["errors"]), (1, &json!([unknown])));
        assert_eq!(report["warnings"][0]["column"], 18);
    }
}

#[test]
fn the_ast_version_follows_the_environment() {
    let parse = |version| run(&["parse"], version, &[("s.lace", SCRIPT.as_bytes())]);
    for (given, printed) in [
        ("0.9.0", "0.9.0"),
        ("0.9.3", "0.9.3"),
        ("0.9.5", "0.9.4"),
        ("0.9.7", "0.9.4"),
    ] {
        assert_eq!(parse(given).1["ast"]["version"], printed);
    }
    let (code, refusal) = parse("0.8.0");
    assert_eq!(code, 1);
    let message = refusal["errors"][0]["message"].as_str().unwrap();
    assert!(
        message.contains("\"0.8.0\"; it must be version 0.9.0 or later"),
        "{message}"
    );
}

#[test]
fn a_version_from_the_future_behaves_as_the_newest() {
    let script = b"get(\"a\").assert({ check: [count([]) eq 0] })";
    for command in ["parse", "validate"] {
        let at = |version| run(&[command], version, &[("s.lace", script)]);
        assert_eq!(at("").0, 0);
        for version in ["0.99.0", "1.0.0", "2.0.0-rc.1"] {
            assert_eq!(at(version), at(""), "{version}");
        }
    }
}

#[test]
fn a_function_is_unknown_before_its_release() {
    let script = b"get(\"a\").assert({ check: [count([]), includes(1, 2)] })";
    let errors = |version| run(&["validate"], version, &[("s.lace", script)]).1["errors"].take();
    assert_eq!(errors("0.9.4"), json!([]));
    let older = errors("0.9.3");
    assert_eq!(
        [&older[0]["code"], &older[1]["code"]],
        ["UNKNOWN_FUNCTION"; 2]
    );
    assert_eq!(older[0]["message"], "`count` needs Lace 0.9.4 or later");
}

#[test]
fn validate_narrows_a_syntax_error_and_parse_does_not() {
    for (script, narrow) in [
        ("// nothing", "AT_LEAST_ONE_CALL"),
        ("get(\"a\")", "EMPTY_CHAIN"),
        ("get(\"a\").assert({ check: [1 +] })", "EXPRESSION_SYNTAX"),
        ("get(\"a\").assert({ check: [1 + #] })", "PARSE_ERROR"),
    ] {
        let files = [("s.lace", script.as_bytes())];
        assert_eq!(validate(&files).1["errors"][0]["code"], narrow);
        assert_eq!(
            run(&["parse"], "", &files).1["errors"][0]["code"],
            "PARSE_ERROR"
        );
    }
}

#[test]
fn a_config_beside_the_script_activates_a_custom_extension() {
    let config = b"executor.extensions = ['mine']\nextensions.mine.laceext = './mine.laceext'";
    let extension = b"[extension]\nname = 'mine'\nversion = '1'\n[schema.call]\ntag = { type = 'int', required = true }";
    let with = |script: &str| {
        validate(&[
            ("s.lace", script.as_bytes()),
            ("lace.config", config),
            ("mine.laceext", extension),
        ])
    };
    assert_eq!(with(SCRIPT), (0, json!({ "errors": [], "warnings": [] })));
    assert_eq!(
        with("get(\"a\").wait(1)").1["errors"][0]["code"],
        "EXT_FIELD_REQUIRED"
    );
}

#[test]
fn a_bad_file_is_named_with_its_cause() {
    let huge = vec![b' '; (1 << 20) + 1];
    for (name, bytes, wanted) in [
        (
            "s.lace",
            &huge[..],
            "s.lace: the file is larger than the limit of 1048576 bytes",
        ),
        ("lace.config", b"\n[executor", "lace.config:2: "),
        (
            "lace.config",
            b"executor = 1",
            "lace.config: executor must be a table",
        ),
        (
            "lace.config",
            b"executor.maxRedirects = -1",
            "lace.config: executor.maxRedirects must be a whole number",
        ),
        (
            "lace.config",
            b"result.path = true",
            "lace.config: result.path must be a path or false",
        ),
        (
            "lace.config",
            b"executor.user_agent = 'env:LACE_UNSET'",
            "variable LACE_UNSET is not set",
        ),
        (
            "lace.config",
            b"executor.extensions = ['gone']",
            "no extension `gone` is bundled",
        ),
    ] {
        let (code, report) = validate(&[("s.lace", SCRIPT.as_bytes()), (name, bytes)]);
        assert!(
            code == 1
                && report["errors"][0]["message"]
                    .as_str()
                    .unwrap()
                    .contains(wanted),
            "{report}"
        );
    }
}

#[test]
fn there_is_no_run_command() {
    assert_eq!(
        run(&["run"], "", &[("s.lace", SCRIPT.as_bytes())]),
        (3, Value::Null)
    );
}

/// §15.1 of the specification.
#[test]
fn no_network_crate_is_linked() {
    let mut tree = Command::new(env!("CARGO"));
    tree.args([
        "tree",
        "--offline",
        "--package",
        "lace-validate",
        "--edges",
        "normal",
        "--prefix",
        "none",
    ]);
    let listing = String::from_utf8(tree.assert().success().get_output().stdout.clone()).unwrap();
    assert!(listing.contains("lace-extensions"), "{listing}");
    for network in [
        "tokio", "hyper", "http", "rustls", "openssl", "mio", "socket2", "reqwest", "ureq",
        "cookie", "url",
    ] {
        assert!(
            !listing.lines().any(|line| line.starts_with(network)),
            "{network} is in:\n{listing}"
        );
    }
}

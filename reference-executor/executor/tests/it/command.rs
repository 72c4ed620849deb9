//! Exit codes, input files and output files.

use serde_json::json;

use super::*;

const STORE: &str = r#"get("$base").store({ out: $v })"#;

#[test]
fn an_invalid_script_is_a_failure_that_names_its_place() {
    let probe = Probe::new(
        "get(\"$base\")\n.wait(1).expect(status: 200)",
        Server::json("{}"),
    );
    let output = probe.command().assert().code(1).get_output().clone();
    assert!(
        String::from_utf8_lossy(&output.stderr).starts_with("error: s.lace:2:10: CHAIN_ORDER: ")
    );
    assert_says(
        &serde_json::from_slice::<Value>(&output.stdout).unwrap()["error"],
        "s.lace:2:10: CHAIN_ORDER",
    );
    assert_eq!(probe.server.requests(), [""; 0]);
}

#[test]
fn a_set_up_error_exits_3_and_never_2() {
    let probe = Probe::new(STORE, Server::json("{}"))
        .with("list.json", "[1]")
        .with("cut.json", "{\n\"v\": ");
    for (args, wanted) in [
        (["--vars", "gone.json"], "gone.json: "),
        (
            ["--vars", "list.json"],
            "list.json: the file must contain a JSON object",
        ),
        (
            ["--prev", "cut.json"],
            "cut.json: not valid JSON: EOF while parsing a value at line 2",
        ),
        (["--config", "gone.toml"], "gone.toml: "),
    ] {
        let (code, result) = probe.run(&args);
        assert_says(&result["error"], wanted);
        assert_eq!(code, 3);
    }
    assert_eq!(probe.run(&["--no-such-flag"]).0, 3);
    assert_eq!(probe.run(&["--var", "novalue"]).0, 3);
    assert_eq!(probe.run(&["--help"]).0, 0);
}

#[test]
fn a_result_that_cannot_be_saved_is_still_printed() {
    let (code, result) =
        Probe::new(STORE, Server::json("{}")).run(&["--save-to", "s.lace/out.json"]);
    assert_eq!((code, &result["outcome"]), (3, &json!("success")));
}

#[test]
fn runs_in_quick_succession_keep_their_own_files() {
    let probe = Probe::new(STORE, Server::json("{}"));
    for _ in 0..3 {
        assert_eq!(probe.run(&["--save-to", "results"]).0, 0);
    }
    assert_eq!(
        std::fs::read_dir(probe.folder.path().join("results"))
            .unwrap()
            .count(),
        3
    );
}

#[test]
fn the_environment_replaces_defaults_but_not_the_config() {
    let saved_in = |probe: &Probe| {
        finish(probe.command().env("LACE_BODIES_DIR", "ambient")).1["calls"][0]["response"]["bodyPath"].take()
    };
    let probe = Probe::new(STORE, Server::json("{}"));
    assert_says(&saved_in(&probe), "ambient");
    assert_says(
        &saved_in(&probe.with("lace.config", "result.bodies.dir = 'configured'")),
        "configured",
    );
}

#[test]
fn a_var_flag_is_json_only_when_nothing_is_lost() {
    let probe = Probe::new(STORE, Server::json("{}"));
    for (typed, value) in [
        ("12", json!(12)),
        ("[true]", json!([true])),
        ("1.10", json!("1.10")),
        ("a=b", json!("a=b")),
    ] {
        assert_eq!(
            probe.run(&["--var", &format!("v={typed}")]).1["actions"]["variables"]["out"],
            value
        );
    }
}

#[test]
fn utf_16_files_and_a_latin_1_body_give_the_clean_text() {
    let utf16 = |text: &str| {
        format!("\u{feff}{text}\r\n")
            .encode_utf16()
            .flat_map(u16::to_be_bytes)
            .collect::<Vec<_>>()
    };
    let probe = Probe::new(
        "",
        Server::replying("Content-Type: text/plain; charset=ISO-8859-1", b"caf\xe9"),
    )
    .with(
        "s.lace",
        utf16(r#"get("$base").expect(body: $v).assert({ expect: [$v eq "café"] })"#),
    )
    .with("vars.json", utf16(r#"{ "v": "café" }"#))
    .with("lace.config", utf16("executor.user_agent = 'é'"));
    let (code, result) = probe.run(&["--vars", "vars.json"]);
    assert_eq!(
        (
            code,
            &result["calls"][0]["request"]["headers"]["User-Agent"]
        ),
        (0, &json!("é"))
    );
}

#[test]
fn a_misspelt_section_or_key_of_the_config_is_warned_of() {
    let config = "[Executor]\n[result]\nPath = 1\n[lace.configs]\n[lace.config.ci.executor]\nmax_redirects = 1";
    let probe = Probe::new(STORE, Server::json("{}")).with("lace.config", config);
    let output = probe.command().args(["--env", "ci"]).output().unwrap();
    let warnings = String::from_utf8_lossy(&output.stderr);
    for words in [
        "lace.config: the unknown key Executor is ignored; write executor\n",
        "result.Path is ignored; write path\n",
        "lace.configs is ignored\n",
        "executor.max_redirects is ignored; write maxRedirects\n",
    ] {
        assert!(warnings.contains(words), "{warnings}");
    }
}

#[test]
fn a_character_that_only_looks_right_is_named() {
    for (file, text, words) in [
        (
            "lace.config",
            "[executor]\nmaxRedirects\u{a0}= 1",
            "a no-break space (U+00A0)",
        ),
        (
            "vars.json",
            "{\n“v”: 1.50 }",
            "line 2 column 1. The line contains a curly quote",
        ),
        (
            "s.lace",
            "get(\"a\")\u{200b}.wait(1)",
            "an invisible character (U+200B)",
        ),
    ] {
        let probe = Probe::new(STORE, Server::json("{}"))
            .with("vars.json", "{}")
            .with(file, text);
        let (_, result) = probe.run(&["--vars", "vars.json"]);
        assert_says(&result["error"], file);
        assert_says(&result["error"], words);
    }
}

#[test]
fn a_saved_body_has_an_ordinary_absolute_path() {
    let probe = Probe::new(STORE, Server::json("{}"));
    // On Windows a canonical path starts with `\\?\`.
    let canonical = probe.folder.path().canonicalize().unwrap();
    for folder in ["bodies", canonical.to_str().unwrap()] {
        let (_, result) = probe.run(&["--bodies-dir", folder]);
        let path = result["calls"][0]["response"]["bodyPath"].as_str().unwrap();
        assert!(
            std::path::Path::new(path).is_absolute() && !path.starts_with(r"\\?\"),
            "{path}"
        );
        assert_eq!(std::fs::read(path).unwrap(), b"{}");
    }
}

#[test]
fn a_mistake_in_a_json_file_is_named() {
    for (text, words) in [
        ("", "The file is empty"),
        ("{\n  // é\n}", "no comments"),
        ("```json\n{}\n```", "Markdown fence"),
        (r#"{ "é": -Infinity }"#, "no NaN or Infinity"),
        ("{ 'v': 1 }", "double quotes"),
        ("{ \"v\": 1.50,\n}", "Remove the comma"),
    ] {
        let probe = Probe::new(STORE, Server::json("{}")).with("vars.json", text);
        assert_says(&probe.run(&["--vars", "vars.json"]).1["error"], words);
    }
}

//! `lace-executor check`, on the project's own extensions and on files as users have them.

use std::fs;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::*;

fn executor(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lace-executor"));
    command.current_dir(folder).env_remove("LACE_SPEC_VERSION");
    command
}

/// The exit code and the output.
fn check(folder: &Path, files: &[PathBuf]) -> (i32, String) {
    let output = executor(folder).arg("check").args(files).output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
    )
}

fn extensions_in(walk: WalkDir) -> Vec<PathBuf> {
    let paths = walk.into_iter().map(|entry| entry.unwrap().into_path());
    paths
        .filter(|path| path.extension().is_some_and(|it| it == "laceext"))
        .collect()
}

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../..")
        .join(path)
}

#[test]
fn the_bundled_extensions_are_accepted_except_the_one_that_is_wrong_on_purpose() {
    let folder = project("reference-executor/extensions/bundled");
    let (code, output) = check(&folder, &extensions_in(WalkDir::new(&folder).max_depth(1)));
    assert_eq!(code, 0, "{output}");
    assert_eq!(
        check(&folder, &["invalid/badNamespace.laceext".into()]).0,
        1
    );
}

/// Whether the case expects one outcome, and its script runs with no warning. Every reply is a 200.
fn runs_cleanly(case: &Path) -> bool {
    if !case.join("case.toml").exists() {
        return true;
    }
    let expected = fs::read_to_string(case.join("expected.result.json")).unwrap_or_default();
    if !serde_json::from_str(&expected).is_ok_and(|it: Value| it["outcome"].is_string()) {
        return false;
    }
    let server = Server::json("{}");
    let script = fs::read_to_string(case.join("script.lace")).unwrap();
    let probe = Probe::new(&script.replace("{origin}", &server.origin), server);
    let output = executor(probe.folder.path())
        .args(["run", "s.lace", "--save-to", "false", "--config"])
        .arg(case.join("lace.config"))
        .output()
        .unwrap();
    let result: Value = serde_json::from_slice(&output.stdout).unwrap();
    let mut calls = result["calls"].as_array().unwrap().iter();
    output.stderr.is_empty() && calls.all(|call| call["warnings"][0].is_null())
}

#[test]
fn every_extension_that_a_case_expects_to_run_cleanly_is_accepted() {
    let folder = project("cases/lace");
    let files = extensions_in(WalkDir::new(&folder));
    assert!(files.len() > 300);
    // Windows limits the length of a command line.
    for chunk in files.chunks(100) {
        let (_, output) = check(&folder, chunk);
        for file in chunk {
            let start = format!("error: {}", file.display());
            if let Some(error) = output.lines().find(|line| line.starts_with(&start)) {
                assert!(!runs_cleanly(file.parent().unwrap()), "{error}");
            }
        }
    }
}

#[test]
fn config_keys_come_from_the_nearest_lace_config_and_any_of_its_environments() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, file) = (folder.path(), Path::new("ext").join("a.laceext"));
    fs::create_dir(folder.join("ext")).unwrap();
    let config = "[extensions.a]\nroom = 'env:UNSET'\n[lace.config.prod.extensions.a]\nteam = 'x'";
    fs::write(folder.join("lace.config"), config).unwrap();
    let rule = "name = 'r'\non = ['call']\nbody = '''\nwhen config.room\nwhen config.taem'''";
    let text = format!("[extension]\nname = 'a'\nversion = '1'\n[[rules.rule]]\n{rule}");
    fs::write(folder.join(&file), text).unwrap();
    let wanted = format!(
        "error: {}:9: neither a.config nor lace.config sets `taem`; did you mean `team`?\n",
        file.display()
    );
    let (code, output) = check(folder, &[file]);
    assert_eq!(code, 1);
    assert!(
        output.starts_with(&wanted) && output.ends_with("1 error(s), 0 warning(s)\n"),
        "{output}"
    );
    let (code, output) = check(folder, &["gone.laceext".into()]);
    assert!(
        code == 1 && output.starts_with("error: gone.laceext"),
        "{output}"
    );
}

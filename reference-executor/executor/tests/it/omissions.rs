//! `LACE_OMIT`, which makes a partial executor (§16).

use serde_json::json;

use super::*;

const SCRIPT: &str = r#"get("$base", { timeout: { ms: 60000, notification: text("late") } })
.check(status: { value: 500, options: { notification: text("down") } })
.store({ "$$kept": 1, written: 2 })"#;

#[test]
fn without_actions_no_result_has_the_key() {
    let probe = Probe::new(SCRIPT, Server::json("{}"));
    let run = |omit: &str, args: &[&str]| {
        let flags = [
            "--enable-extension",
            "laceNotifications",
            "--save-to",
            "out.json",
        ];
        finish(
            probe
                .command()
                .env("LACE_OMIT", omit)
                .args(flags)
                .args(args),
        )
    };
    assert_eq!(run("", &[]).1["actions"].as_object().unwrap().len(), 2);
    let (code, result) = run("actions", &[]);
    assert_eq!((code, result.get("actions")), (0, None));
    assert_eq!(result["runVars"], json!({ "kept": 1 }));
    let saved = std::fs::read(probe.folder.path().join("out.json")).unwrap();
    assert_eq!(serde_json::from_slice::<Value>(&saved).unwrap(), result);

    let (code, refusal) = run("extensions, actions", &["--vars", "gone.json"]);
    assert_says(&refusal["error"], "gone.json");
    assert_eq!((code, refusal.get("actions")), (3, None));
}

#[test]
fn without_extensions_none_is_loaded_and_no_code_of_theirs_is_given() {
    let config = "executor.extensions = ['gone']\nextensions.gone.laceext = 'env:LACE_NOT_SET'";
    let probe = Probe::new(SCRIPT, Server::json("{}")).with("lace.config", config);
    let mut command = probe.command();
    command
        .env("LACE_OMIT", "extensions")
        .args(["--enable-extension", "hookTrace"]);
    let output = command.assert().code(0).get_output().clone();
    assert!(String::from_utf8_lossy(&output.stderr).contains("gone, hookTrace"));
    assert!(!String::from_utf8_lossy(&output.stdout).contains("EXT_"));
    let result: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(result["runVars"], json!({ "kept": 1 }));
    assert_eq!(result["actions"], json!({ "variables": { "written": 2 } }));
}

#[test]
fn an_unknown_omission_is_refused() {
    let probe = Probe::new(SCRIPT, Server::json("{}"));
    let (code, result) = finish(probe.command().env("LACE_OMIT", "actions,tls"));
    assert_says(&result["error"], "LACE_OMIT contains `tls`");
    assert_eq!(code, 3);
}

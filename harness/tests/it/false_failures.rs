//! Lawful executors and ordinary set-ups that must not be blamed.

use crate::project::{GET, Project, SUCCESS};

const COMMANDS: &str = "[adapter]\nparse = 'sh executor.sh parse {script}'\nvalidate = 'sh executor.sh validate {script}'\n";

#[test]
fn a_range_is_judged_by_the_newest_version_that_the_ast_names() {
    for (range, printed, version, why) in [
        (
            ">=0.9.2",
            "0.9.4",
            "0.9.7",
            "the newest version in conforms_to \">=0.9.2\" whose ast.version is 0.9.4",
        ),
        (">=0.9.1", "0.9.1", "0.9.1", "whose ast.version is 0.9.1"),
        ("0.9.2 - 0.9.6", "0.9.4", "0.9.6", "the newest"),
        ("^0.9.2", "0.9.3", "0.9.3", "the newest"),
        ("v0.9.4", "0.9.4", "0.9.4", "the only"),
        (
            ">=0.9.2",
            "0.9.1",
            "0.9.2",
            "prints the ast.version 0.9.1, which no known version",
        ),
    ] {
        let project = Project::new();
        project
            .case("a", true, "")
            .executor(&format!(r#"echo '{{"ast": {{"version": "{printed}"}}}}'"#));
        project.write(
            "m.toml",
            format!("{COMMANDS}[executor]\nconforms_to = '{range}'"),
        );
        project
            .run("-m m.toml --cases cases")
            .says(&format!("against lace {version} ("))
            .says(why);
    }
    let project = Project::new();
    project.case("a", true, "").write(
        "m.toml",
        format!("{COMMANDS}[executor]\nconforms_to = '>=0.9.2 and up'"),
    );
    project
        .run("-m m.toml --cases cases")
        .refuses(&["not a version range"]);
}

#[test]
fn a_validators_manifest_runs() {
    let project = Project::new();
    project.case("a", true, "").run_case("b", GET, "", SUCCESS);
    project.write(
        "m.toml",
        format!("{COMMANDS}[conformance]\ntypes = ['parse', 'validate']"),
    );
    project
        .run("-m m.toml --cases cases")
        .exits(0)
        .has_label("compliant-partial (no run command)");
}

#[test]
fn only_an_operation_declared_unsupported_must_be_refused() {
    let project = Project::new();
    project
        .case("a", true, "")
        .run_case("b", SUCCESS, "", r#"{"outcome": "@absent"}"#);
    project.write(
        "cases/b/case.toml",
        "if_disowned = true\nstderr_refusal = true",
    );
    project
        .write("m.toml", COMMANDS)
        .run("-m m.toml --cases cases")
        .exits(0)
        .says("1 skipped");
    project.write(
        "m.toml",
        format!("{COMMANDS}[conformance]\ntypes = ['parse']"),
    );
    project
        .run("-m m.toml --cases cases")
        .exits(1)
        .says("FAIL b:run");
    project.executor(r#"if [ "$1" = run ]; then echo 'no such command' >&2; exit 2; fi; cat "$2""#);
    project
        .run("-m m.toml --cases cases")
        .exits(0)
        .says("2 passed");
}

#[test]
fn each_trial_has_a_temporary_folder_of_its_own() {
    let project = Project::new();
    project.case("a", true, "").case("b", true, "");
    project
        .executor(r#"[ "$TMP$TEMP" = "$TMPDIR$TMPDIR" ] && mkdir "$TMPDIR/lock" && cat "$2""#)
        .judge("--jobs 1")
        .exits(0);
}

#[test]
fn the_hosts_locale_and_time_zone_do_not_reach_the_executor() {
    let project = Project::new();
    project
        .case("a", true, "")
        .executor(r#"echo "$LC_ALL $LANG $LANGUAGE $TZ" >> "$PROJECT/seen"; cat "$2""#);
    for host in [
        "LANG=C LC_ALL=C TZ=UTC",
        "LANG=tr_TR.ISO-8859-9 LANGUAGE=tr TZ=EST5",
    ] {
        project
            .run_in_shell(&format!(
                "{host} \"$KIT\" -c 'sh executor.sh' --cases cases"
            ))
            .exits(0);
    }
    let seen = project.read("seen");
    let (first, second) = seen.trim_end().split_once('\n').unwrap();
    assert!(first == second && first.contains("UTF-8"), "{seen}");
}

#[test]
fn a_low_limit_on_open_files_means_fewer_trials_at_once() {
    let project = Project::new();
    for index in 0..40 {
        project.run_case(
            &format!("c{index}"),
            GET,
            "[[exchange]]\nreply.delay_ms = 300",
            SUCCESS,
        );
    }
    project
        .run_in_shell("ulimit -n 256; \"$KIT\" --reference --cases cases")
        .exits(0)
        .says("40 passed");
}

#[test]
fn a_vector_may_hold_its_extension() {
    let project = Project::new();
    let content = "[extension]\nname = 'mine'\nversion = '1.0.0'\n[[rules.rule]]\nname = 'r'\non = ['script']\nbody = 'emit result.runVars <- { \"mine.x\": 1 }'";
    let vector = serde_json::json!({
        "id": "a",
        "type": "extension",
        "input": { "source": "get(\"http://127.0.0.1:{port}\").wait(0)", "http_mock": [{ "status": 200 }], "extensions": [{ "name": "mine", "content": content }] },
        "expected": { "result": { "outcome": "success", "runVars": { "mine.x": 1 } }, "ignore": ["calls", "actions"] },
    });
    project
        .write("v/a.json", vector.to_string())
        .run("--reference --vectors v")
        .exits(0);
}

#[test]
fn a_case_is_skipped_where_what_it_is_given_fails() {
    let project = Project::new();
    project
        .case("a", true, "")
        .case("choice", false, "level = 'should'")
        .case("then", false, "given = 'choice'");
    project
        .judge("")
        .exits(0)
        .says("applies only where choice:parse passes");
    project
        .case("choice", true, "level = 'should'")
        .judge("")
        .exits(1)
        .says("FAIL then:parse");
}

#[test]
fn output_may_trail_the_process() {
    let project = Project::new();
    project
        .case("a", true, "")
        .executor(r#"(while kill -0 $$ 2>/dev/null; do :; done; cat "$2") &"#)
        .judge("")
        .exits(0);
}

#[test]
fn a_hang_on_a_reply_that_was_meant_for_an_earlier_call_gets_a_second_try() {
    let project = Project::new();
    let server = "[[exchange]]\nrequest.path = '/first'\nreply.fault = 'stall'\noptional = true";
    // The first time, the call with the short timeout seems to have expired before it was sent.
    let executor =
        r#"mkdir "$PROJECT/tried" 2> /dev/null && reference "$@"; echo '{"outcome": "success"}'"#;
    project
        .run_case("a", GET, server, SUCCESS)
        .write("cases/a/case.toml", "timed = true")
        .executor(executor)
        .judge("--timeout 8")
        .exits(0)
        .says("RETRIED");
}

#[test]
fn output_may_have_a_huge_number_or_half_a_surrogate_pair() {
    let project = Project::new();
    let printed = r#"{"ast": {"n": -1e999, "s": "\udce9 \ud83d\ude00 \\udce9"}}"#;
    let expected =
        r#"{"ast": {"n": {"@range": [null, -1e308]}, "s": "\ufffd \ud83d\ude00 \\udce9"}}"#;
    project
        .case("a", true, "")
        .write("cases/a/expected.ast.json", expected)
        .executor(&format!("printf %s '{printed}'"));
    project.judge("").exits(0).says("1 passed");
}

//! Slips and wrong answers that must not end in `compliant`.

use crate::project::{GET, Project, SUCCESS};

#[test]
fn a_flag_that_decides_what_is_judged_is_never_dropped() {
    let project = Project::new();
    project
        .case("good", true, "")
        .case("bad", false, "")
        .write("m.toml", "")
        .write("a.txt", "")
        .write("b.txt", "");
    for (flags, part) in [
        ("--cases cases/good", "--cases"),
        ("-m m.toml", "-c and -m"),
        ("-c true", "-c"),
        ("--vectors a --vectors b", "--vectors"),
        ("--spec 0.9.1 --spec 0.9.2", "--spec"),
        ("--shard 1/2 --shard 2/2", "--shard"),
        (
            "--known-failures a.txt --known-failures b.txt",
            "--known-failures",
        ),
        ("--filter good --filter typo", "no case matches `typo`"),
    ] {
        project.judge(flags).refuses(&[part]);
    }
    project
        .judge("--filter bad --filter good")
        .exits(1)
        .says("2 trials");
    project
        .judge("--cases cases --timeout 9 --timeout 99 --filter good")
        .exits(0);
    project
        .judge("--filter good --omit actions --omit extensions")
        .says("omit: actions,extensions");
}

#[test]
fn cases_beside_a_suites_folder_run_too() {
    let project = Project::new();
    let suite = include_str!("../format-1/suite/suite.toml");
    project
        .write("cases/lace/suite.toml", suite)
        .case("lace/a", true, "")
        .case("mine/b", false, "");
    project
        .write("cases/other/suite.toml", "name = 'other'")
        .write("cases/other/c/case.toml", "");
    project
        .judge("")
        .exits(1)
        .says("FAIL mine/b:parse")
        .says("2 trials");
    project.run("lint cases").exits(1).says("mine/b/case.toml");
    project
        .write("cases/copy/suite.toml", suite)
        .judge("")
        .refuses(&["cases/copy/suite.toml", "a second suite"]);
}

#[test]
fn advisory_failures_alone_give_no_verdict() {
    let project = Project::new();
    project
        .case("a", false, "level = 'should'")
        .case("b", true, "level = 'should'");
    project
        .judge("")
        .exits(2)
        .has_label("incomplete (only advisory trials ran)");
    project.judge("--filter b").exits(0);
    project.judge("--strict").exits(1);
}

#[test]
fn an_ambiguous_or_rounded_answer_fails() {
    let refusal = r#"{"errors": [{"code": "X"}]}"#;
    for (expected, output, cause) in [
        (
            r#"{"ast": 1}"#,
            r#"{"ast": 2, "ast": 1}"#,
            r#"the key "ast" twice"#,
        ),
        (
            r#"{"ast": {"a": 1}}"#,
            r#"{"ast": {"a": 1, "\u0061": 1}}"#,
            r#"the key "a" twice"#,
        ),
        (
            r#"{"ast": {"@json": {"a": 1}}}"#,
            r#"{"ast": "{\"a\": 2, \"a\": 1}"}"#,
            "$.ast",
        ),
        (
            r#"{"ast": 9007199254740993}"#,
            r#"{"ast": 9007199254740992.0}"#,
            "$.ast",
        ),
        (
            r#"{"ast": 9007199254740992}"#,
            r#"{"ast": 9007199254740993.0}"#,
            "a number",
        ),
        (
            r#"{"ast": 2000000000000307000001}"#,
            r#"{"ast": 2.000000000000307e+21}"#,
            "a number",
        ),
        (
            refusal,
            r#"{"errors": [{"code": "X"}], "ast": {}}"#,
            "$.ast: expected nothing",
        ),
        (
            r#"{"@all-of": [{"ast": 1}]}"#,
            r#"{"errors": [{}], "ast": 1}"#,
            "$.errors: expected nothing",
        ),
    ] {
        let project = Project::new();
        project
            .case("a", true, "")
            .write("cases/a/expected.ast.json", expected)
            .write("cases/a/script.lace", output);
        project.judge("").exits(1).says(cause);
    }
    for (expected, output) in [
        (
            r#"{"ast": 2000000000000307000001}"#,
            r#"{"ast": 2.000000000000307000001e21}"#,
        ),
        (refusal, r#"{"errors": [{"code": "X"}], "ast": null}"#),
    ] {
        let project = Project::new();
        project
            .case("a", true, "")
            .write("cases/a/expected.ast.json", expected)
            .write("cases/a/script.lace", output);
        project.judge("").exits(0);
    }
}

#[test]
fn a_misnamed_file_is_refused_and_an_editors_leftover_ignored() {
    for name in [
        "expected_result.json",
        "Expected.result.json",
        "result.expected.json",
        "expect.result.json",
        "Server.toml",
        "server.tml",
        "server.toml.txt",
        "vars_list.json",
        "var.json",
    ] {
        let project = Project::new();
        project
            .case("a", true, "")
            .write(&format!("cases/a/{name}"), "{}");
        project.judge("").refuses(&[name, "did you mean"]);
        project
            .case("a", true, &format!("args = ['{name}']"))
            .judge("")
            .exits(0);
    }
    let project = Project::new();
    project.case("a", true, "");
    for name in [
        "expected.ast.json~",
        "expected.ast.json.orig",
        "#case.toml#",
        ".script.lace.swp",
        ".DS_Store",
        "._expected.ast.json",
    ] {
        project.write(&format!("cases/a/{name}"), b"\xff\xfe\x00");
    }
    project
        .write("cases/moved/expected.ast.json~", "")
        .judge("")
        .exits(0)
        .says("1 trial");
}

#[test]
fn every_report_says_what_was_run() {
    let project = Project::new();
    let vector = r#"{"id": "a", "type": "parse", "input": {"source": "{\"ast\": 1}"}, "expected": {"ast": 1}}"#;
    project.write("v/01/a.json", vector);
    let says_it = |text: &str| {
        assert!(
            text.contains("the vectors in v/01") && text.contains("0.9.1"),
            "{text}"
        )
    };
    let run = |flags: &str| {
        let mut command = project.command(&format!("-c 'sh executor.sh' --spec 0.9.1 {flags}"));
        project
            .finish(
                command
                    .env("LACE_CONFORMANCE_VECTORS", "v/01")
                    .output()
                    .unwrap(),
            )
            .exits(0)
    };
    says_it(
        &run("--report json --output a.json")
            .has_label("compliant")
            .stdout,
    );
    says_it(&run("--report tap --output a.xml").stdout);
    says_it(&project.read("a.xml"));
    for format in ["html", "markdown", "badge"] {
        says_it(
            &project
                .run(&format!("report a.json --format {format}"))
                .stdout,
        );
    }
    project
        .run("report a.json --format badge")
        .says(">1 trial of the vectors in v/01<")
        .never_says("#1a7f37");
}

#[test]
fn a_run_without_a_verdict_leaves_no_earlier_one() {
    let project = Project::new();
    project.case("a", true, "");
    for (flags, file) in [
        ("--report json --output a.json", "a.json"),
        ("--output=a.xml", "a.xml"),
        ("--report junit", "output/lace-conformance.xml"),
    ] {
        for slip in ["--filter typo", "--no-such-flag"] {
            project.judge(flags).exits(0);
            project.judge(&format!("{flags} {slip}")).exits(2);
            assert!(!project.path(file).exists(), "{flags} {slip}");
        }
    }
    project.judge("--report json --output a.json");
    project.run("report a.json -o badge.svg").exits(0);
    project.run("report missing.json -o badge.svg").exits(2);
    assert!(!project.path("badge.svg").exists());
    project
        .write("notes.txt", "mine")
        .judge("--output notes.txt --filter typo")
        .exits(2);
    assert_eq!(project.read("notes.txt"), "mine");
}

#[test]
fn shards_of_different_files_do_not_merge() {
    for (file, contents) in [
        ("expected.ast.json", r#"{"ast": "@any"}"#),
        ("script.lace", r#"{"ast":1}"#),
        ("case.toml", "level = 'should'"),
    ] {
        let project = Project::new();
        project
            .case("a", true, "")
            .case("b", true, "")
            .case("g", true, "");
        project.judge("--shard 1/2 --report json --output 1.json");
        project
            .write(&format!("cases/a/{file}"), contents)
            .judge("--shard 2/2 --report json --output 2.json");
        project
            .run("report 1.json 2.json")
            .refuses(&["2.json", "differ"]);
    }
}

#[test]
fn a_declared_omission_must_be_real() {
    let project = Project::new();
    project
        .run_case("a", GET, "[[exchange]]", SUCCESS)
        .executor(r#"reference "$@""#);
    project
        .judge("--omit actions")
        .exits(1)
        .says("FAIL every-trial/omitted-actions");
    project
        .run("--reference --cases cases --omit actions")
        .exits(0);
    project.write(
        "cases/a/script.lace",
        r#"get("{origin}", { timeout: { notification: 1 } }).wait(0)"#,
    );
    project
        .judge("--omit extensions")
        .exits(1)
        .says("FAIL every-trial/omitted-extension-results");
    project
        .run("--reference --cases cases --omit extensions")
        .exits(0);
}

#[test]
fn an_advisory_part_counts_only_under_strict_and_blocks_nothing() {
    let project = Project::new();
    project
        .case("a", true, "advisory = ['r.extra']")
        .case("b", true, "prerequisite = 'a'");
    project.write(
        "cases/a/expected.ast.json",
        r#"{"ast": 1, "extra": {"@should": 1}}"#,
    );
    project
        .judge("")
        .exits(0)
        .says("ADVISORY a:parse")
        .says("breaks: r.extra")
        .says("1 passed");
    project.judge("--filter a").exits(0);
    project.judge("--strict").exits(1).says("1 passed");
    project
        .write("cases/a/script.lace", r#"{"ast": 2, "extra": 1}"#)
        .judge("")
        .exits(1)
        .says("FAIL a:parse");
}

#[test]
fn a_case_may_run_twice_and_be_fed_its_own_output() {
    let project = Project::new();
    let script = "get(\"{origin}\").store({ $$n: prev.runVars.n eq null })";
    project.run_case(
        "a",
        script,
        "[[exchange]]\ntimes = 2",
        r#"{"runVars": {"n": false}}"#,
    );
    project
        .write("cases/a/case.toml", "runs = 2\nfeeds = 'prev'")
        .run("--reference --cases cases")
        .exits(0);
    project
        .write("cases/a/case.toml", "runs = 2")
        .run("--reference --cases cases")
        .exits(1)
        .says("$.runVars.n");
}

#[test]
fn a_mistake_in_a_case_disables_no_expectation() {
    for path in [
        "{script_dir}/out/*",
        "out",
        "out/",
        r"out\*",
        "out/**/*",
        "out/*.{json,txt}",
    ] {
        let project = Project::new();
        project
            .case(
                "a",
                true,
                &format!("files = [{{ path = '{path}', count = 0 }}]"),
            )
            .judge("")
            .exits(0);
        project
            .executor(r#"mkdir out; touch out/b.txt; cat "$2""#)
            .judge("")
            .exits(1);
    }
    let project = Project::new();
    project
        .case("a", true, "")
        .case("b", false, "since = '9.0.4'");
    project
        .judge("")
        .has_label("compliant-partial (unknown versions: 9.0.4)");
    project
        .write("cases/a/expected.ast.json", r#"{"ast": 2, "ast": 1}"#)
        .judge("")
        .refuses(&["expected.ast.json", "twice"]);
}

//! A bad file gives one message that names it; an ordinary one gives the clean result.

use std::fs;
use std::os::unix::fs::symlink;

use crate::project::Project;

#[test]
fn a_malformed_case_is_named_with_its_cause() {
    for (file, contents, cause) in [
        ("case.toml", "provs = ''", "unknown field `provs`"),
        ("case.toml", "level = 'may'", "unknown variant `may`"),
        ("case.toml", "since = '0.9'", "since"),
        (
            "case.toml",
            "since = '0.9.4'\nuntil = '0.9.1'",
            "would never run",
        ),
        (
            "case.toml",
            "requires = ['magic']",
            "`magic` is not an optional feature",
        ),
        ("case.toml", "prerequisite = 'b'", "`b` is not a case"),
        ("case.toml", "prerequisite = 'a'", "depends on itself"),
        ("case.toml", "prerequisite = 'a/'", "`a/` is not a case"),
        ("case.toml", "workdir = '../out'", "without `.` or `..`"),
        ("case.toml", "workdir = '/out'", "must be a relative path"),
        (
            "case.toml",
            "files = [{ path = '../x' }]",
            "without `.` or `..`",
        ),
        (
            "case.toml",
            "verbatim = ['none']",
            "not one of the case's inputs",
        ),
        ("case.toml", "env.A = 1", "must be a string"),
        ("expected.ast.json", "{", "line 1"),
        ("vars.json", r#"{"port": {port},}"#, "line 1"),
        (
            "expected.ast.json",
            r#"{"ast": "@anything"}"#,
            "unknown matcher `@anything`",
        ),
        ("expected.results.json", "{}", "not an expected file"),
        (
            "server.toml",
            "[[exchange]]\nreply.staus = 1",
            "unknown field `staus`",
        ),
        (
            "server.toml",
            "[[exchange]]\nrequest.path = '@nope'",
            "unknown matcher",
        ),
        ("inner/case.toml", "", "a case inside the case"),
    ] {
        let project = Project::new();
        let path = format!("cases/a/{file}");
        project
            .case("a", true, "")
            .write(&path, contents)
            .judge("")
            .refuses(&[&path, cause]);
    }
}

#[test]
fn a_json_input_may_be_nested_1000_levels() {
    let project = Project::new();
    let list = |levels: usize| {
        let inner = format!(
            "{}\"\\\"[[\"{}",
            "[".repeat(levels - 1),
            "]".repeat(levels - 1)
        );
        project
            .write("cases/a/vars.json", format!("{{\"a\":{inner}}}"))
            .run("list --cases cases")
    };
    project.case("a", true, "");
    list(1000).exits(0);
    list(1001).refuses(&["cases/a/vars.json", "limit of 1000 levels"]);
    project.case("a", true, "verbatim = ['vars.json']");
    list(100_000).exits(0);
}

#[test]
fn a_case_with_a_part_missing_is_not_passed_over() {
    for (file, cause) in [
        ("case.toml", "cases/b/case.toml"),
        ("script.lace", "no script.lace"),
        ("expected.ast.json", "no expected file"),
    ] {
        let project = Project::new();
        project.case("a", true, "").case("b", false, "");
        fs::remove_file(project.path(&format!("cases/b/{file}"))).unwrap();
        project.judge("").refuses(&["cases/b", cause]);
    }
}

#[test]
fn an_empty_expectation_cannot_be_passed() {
    let project = Project::new();
    project
        .case("a", true, "")
        .write("cases/a/expected.ast.json", "{}")
        .executor("echo {}")
        .judge("")
        .refuses(&["is empty"]);
}

#[test]
fn a_link_in_a_case_refuses() {
    for target in ["executor.sh", "tmp"] {
        let project = Project::new();
        project.case("a", true, "");
        symlink(project.path(target), project.path("cases/a/link")).unwrap();
        project.judge("").refuses(&["cases/a/link", "a link"]);
    }
}

#[test]
fn a_malformed_manifest_is_named_with_its_cause() {
    let commands = "[adapter]\nparse = 'a'\nvalidate = 'a'\n";
    for (manifest, cause) in [
        ("[adapter".to_owned(), "line 1"),
        ("[adapter]\nparse = 'a'".to_owned(), "no `validate` command"),
        (format!("{commands}rnu = 'a'"), "adapter.rnu"),
        (
            format!("{commands}run = 'a {{scrpt}}'"),
            "unknown placeholder {scrpt}",
        ),
        (format!("{commands}run = 'a \"b'"), "missing closing quote"),
        (format!("{commands}run = ''"), "the command is empty"),
        (
            format!("{commands}[conformance]\nomit = ['tls']"),
            "`tls` is not an optional feature",
        ),
        (
            format!("{commands}[executor]\nconforms_to = '<0.2'"),
            "contains no version",
        ),
    ] {
        let project = Project::new();
        project
            .case("a", true, "")
            .write("m.toml", manifest)
            .run("-m m.toml --cases cases")
            .refuses(&["m.toml", cause]);
    }
}

#[test]
fn a_malformed_vector_is_named_with_its_cause() {
    for (vector, cause) in [
        ("[", "line 1"),
        (r#"{"id": "a", "type": "lex"}"#, "unknown variant `lex`"),
        (
            r#"{"id": "a", "type": "parse", "input": {}, "expected": {}}"#,
            "missing field `source`",
        ),
        (
            r#"{"id": "a", "type": "parse", "input": {"source": ""}, "expected": {}}"#,
            "needs `ast` or `errors`",
        ),
        (
            r#"{"id": "a", "type": "execute", "input": {"source": ""}, "expected": {"result": "MATCH:/(/"}}"#,
            "bad regular expression",
        ),
    ] {
        Project::new()
            .write("v/a.json", vector)
            .run("-c true --vectors v")
            .refuses(&["v/a.json", cause]);
    }
}

#[test]
fn a_missing_file_or_folder_is_named() {
    let project = Project::new();
    project.case("a", true, "");
    for flags in [
        "-m gone",
        "-c true --cases gone",
        "-c true --vectors gone",
        "-c true --known-failures gone",
        "-c true --certs-dir gone",
        "report gone",
    ] {
        project.run(flags).refuses(&["gone", "No such file"]);
    }
}

#[test]
fn every_file_may_be_saved_in_any_ordinary_form() {
    let forms: [fn(&str) -> Vec<u8>; 5] = [
        |text| format!("\u{feff}{text}").into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_be_bytes)
                .collect()
        },
        |text| text.chars().map(|c| c as u8).collect(),
    ];
    let vector = r#"{"id": "v", "description": "§1", "type": "parse", "input": {"source": "é"}, "expected": {"errors": [{"code": "PARSE_ERROR"}]}}"#;
    for save in forms {
        let project = Project::new();
        project
            .executor(r#"reference "$@" | awk '{ print $0 "\r" }'"#)
            .case("b", true, "");
        for (name, text) in [
            ("cases/a/case.toml", "proves = 'Voilà'\n"),
            (
                "cases/a/script.lace",
                "post(\"{origin}\", { body: \"é\n$v\" })\n.store({ $$a: this.body })\n",
            ),
            ("cases/a/vars.json", "{\"v\": \"ü\"}\n"),
            (
                "cases/a/server.toml",
                "[[exchange]]\nrequest.body = \"é\\nü\"\nreply.body = 'ñ'\n",
            ),
            (
                "cases/a/expected.result.json",
                "{\"runVars\":\n{\"a\": \"ñ\"}}\n",
            ),
            ("vectors/v.json", vector),
            ("known.txt", "# né\nb:parse\n"),
            (
                "m.toml",
                "# é\n[adapter]\nparse = 'sh executor.sh parse {script}'\nvalidate = 'x'\nrun = 'sh executor.sh run {script} --vars {vars}'\n",
            ),
        ] {
            project.write(name, save(text));
        }
        project
            .run("-m m.toml --cases cases --vectors vectors --known-failures known.txt")
            .exits(0)
            .says("2 passed, 1 failed");
    }
}

#[test]
fn a_verbatim_file_arrives_byte_for_byte() {
    let bytes = b"\xff\xfea\0\r\0\n\0\xe9";
    let project = Project::new();
    project
        .case("a", true, "verbatim = ['script.lace']")
        .write("cases/a/script.lace", bytes);
    project
        .executor(r#"cp "$2" "$PROJECT/seen"; echo '{"ast": 1}'"#)
        .judge("")
        .exits(0);
    assert_eq!(fs::read(project.path("seen")).unwrap(), bytes);
}

//! The files that the kit writes are whole, and replace nothing of the user's.

use crate::project::Project;

#[test]
fn the_output_replaces_only_a_report() {
    let project = Project::new();
    project.case("a", true, "");
    for (file, contents) in [
        ("package.json", r#"{"name": "mine", "label": "x"}"#),
        (
            "pom.xml",
            "<?xml version=\"1.0\"?>\n<project><testsuites/></project>",
        ),
        (
            "phpunit.xml",
            "<!-- a --><phpunit><!-- b --><testsuites/></phpunit>",
        ),
        ("README.md", "## Conformance\n\nWe pass.\n"),
        (
            "index.html",
            "<!DOCTYPE html><title>Conformance report</title>",
        ),
        ("logo.svg", "<svg xmlns=\"http://www.w3.org/2000/svg\"/>"),
    ] {
        project
            .write(file, contents)
            .judge(&format!("--output {file}"))
            .refuses(&[file, "not a report"]);
        assert_eq!(project.read(file), contents);
    }
    for earlier in [
        "",
        "\u{feff}<?xml version='1.0'?>\r\n<!-- another tool's -->\r\n<testsuite name='x'/>",
        r#"{"selection":{},"executor":"x","label":"other words","format_version":1}"#,
        "## Conformance\n\n| Executor | Spec | Verdict | Trials |\n|---|---|---|---|\n",
        "## Conformance gate: passed\n\nTrials: 1 added.\n",
    ] {
        project.write("out", earlier).judge("--output out").exits(0);
        assert!(project.read("out").contains("<testcase name=\"a:parse\""));
    }
    for format in ["junit", "json", "markdown", "html", "badge", "junit"] {
        project
            .judge(&format!("--report {format} --output out"))
            .exits(0);
    }
}

#[test]
fn a_file_saved_there_during_the_run_is_kept() {
    let project = Project::new();
    project
        .case("a", true, "")
        .executor(r#"echo mine > "$PROJECT/out.xml"; cat "$2""#)
        .judge("--output out.xml")
        .exits(2);
    assert_eq!(project.read("out.xml"), "mine\n");
}

#[test]
fn an_output_that_cannot_be_written_is_found_before_the_run() {
    let project = Project::new();
    project
        .case("a", true, "")
        .write("file", "")
        .executor(r#"touch "$PROJECT/ran"; cat "$2""#);
    for output in ["file/below.xml", "cases", "new/"] {
        project
            .judge(&format!("--output {output}"))
            .refuses(&[output]);
    }
    assert!(!project.path("ran").exists());
}

#[test]
fn a_folder_is_written_whole_or_not_at_all() {
    let project = Project::new();
    // With this limit a write fails as it does on a full disk.
    for (command, folder) in [("export out", "out"), ("new mine/case", "mine/case")] {
        project
            .run_in_shell(&format!("trap '' XFSZ; ulimit -f 0; \"$KIT\" {command}"))
            .refuses(&[folder]);
        assert!(!project.path(folder).exists());
        project.run(command).exits(0);
    }
    assert_eq!(project.path("mine").read_dir().unwrap().count(), 1);
}

#[test]
fn junit_counts_skipped_tests_and_gives_a_time() {
    let project = Project::new();
    project
        .case("a", true, "")
        .case("b", false, "level = 'should'");
    project.judge("--output out.xml").exits(0);
    let text = project.read("out.xml");
    let document = roxmltree::Document::parse(&text).unwrap();
    let suite = document.root_element().first_element_child().unwrap();
    assert_eq!(suite.attribute("skipped"), Some("1"));
    assert!(suite.has_attribute("time") && !suite.has_attribute("disabled"));
}

#[test]
fn github_is_told_of_errors_and_of_files_by_their_path_in_the_repository() {
    let project = Project::new();
    project.case("a", false, "");
    let on_github = |line: &str| {
        project.write("summary", "").run_in_shell(&format!(
            "export GITHUB_ACTIONS=true GITHUB_WORKSPACE=\"$PROJECT\" GITHUB_STEP_SUMMARY=\"$PROJECT/summary\"; {line}"
        ))
    };
    let ran = on_github(
        "cd cases && \"$KIT\" -c 'sh ../executor.sh' --cases . --report json --output ../r.json",
    );
    assert!(
        ran.stderr.contains("::error file=cases/a/case.toml,"),
        "{}",
        ran.stderr
    );
    on_github("\"$KIT\" report r.json -o page.html");
    assert!(project.read("summary").contains("non-compliant"));
    for flags in ["-m missing.toml", "--missing"] {
        let ran = on_github(&format!("\"$KIT\" {flags}")).exits(2);
        assert!(ran.stderr.contains("::error title="), "{}", ran.stderr);
        assert!(project.read("summary").contains("missing"));
    }
}

#[test]
fn an_error_in_a_long_line_quotes_only_a_part_of_it() {
    let project = Project::new();
    let long = "x".repeat(1 << 20);
    for line in [format!("timed = '{long}'"), format!("{long} = 1")] {
        let ran = project.case("a", true, &format!("\n{line}")).judge("");
        assert!(ran.stderr.len() < 2000);
        ran.refuses(&["case.toml", "line 2, column"]);
    }
}

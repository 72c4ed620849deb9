//! The report formats, and merging stored ones.

use crate::project::Project;

const HOSTILE: &str =
    r#"printf '\000\033[2J]]><script>alert(1)</script>\n::error::x\nok 9 - fake\n' >&2; cat "$2""#;

fn project() -> Project {
    let project = Project::new();
    project
        .case("area/good", true, "")
        .case("area/left out", false, "requires = ['actions']");
    project
        .case(
            "area/bad",
            false,
            "proves = 'One is one.'\nrequirements = ['r.one']",
        )
        .executor(HOSTILE);
    project.write(
        "cases/requirements/r.toml",
        "[[requirement]]\nid = 'r.one'\ntext = 'It is <1> | `1`.'\nsection = 'spec §1'",
    );
    project
}

#[test]
fn a_failure_shows_its_evidence_and_a_command_that_repeats_it() {
    let project = project();
    let ran = project
        .judge("--omit actions")
        .exits(1)
        .says("proves: One is one.")
        .says("breaks: r.one (spec §1)");
    let ran = ran
        .says("$.ast: expected 1, got 2")
        .says("| -  \"ast\": 1\n  | +  \"ast\": 2")
        .says("Failures by requirement\n  r.one");
    let ran = ran
        .says(r"| \u{0}\u{1b}[2J")
        .never_says("\u{1b}")
        .never_says("\n::error");
    let (_, rerun) = ran
        .stdout
        .lines()
        .find_map(|line| line.split_once("lace-conformance "))
        .unwrap();
    project
        .run(rerun)
        .exits(1)
        .says("1 trial: 0 passed, 1 failed");
}

#[test]
fn the_diff_is_coloured_where_colour_is_wanted() {
    let project = project();
    let output = project
        .command("-c 'sh executor.sh' --cases cases")
        .env("CLICOLOR_FORCE", "1")
        .output()
        .unwrap();
    project
        .finish(output)
        .says("\u{1b}[31m-  \"ast\": 1")
        .never_says("\u{1b}[2J");
}

#[test]
fn a_field_that_the_case_leaves_free_is_only_context_in_the_diff() {
    let project = Project::new();
    project
        .case("a", true, "")
        .write("cases/a/script.lace", r#"{"free": 1}"#);
    project
        .judge("")
        .says("|    \"free\": 1\n  | -  \"ast\": 1\n");
}

#[test]
fn tap_has_one_line_a_trial() {
    let ran = project()
        .judge("--omit actions --report tap")
        .exits(1)
        .has_label("non-compliant");
    let lines: Vec<_> = ran
        .stdout
        .lines()
        .filter(|line| !line.starts_with('#'))
        .collect();
    let trials = [
        "not ok 1 - area/bad:parse",
        "ok 2 - area/good:parse",
        "ok 3 - area/left_out:parse # SKIP omitted: actions",
    ];
    assert_eq!(lines, [&["TAP version 13", "1..3"][..], &trials].concat());
}

#[test]
fn junit_is_well_formed_and_goes_where_the_official_harness_puts_it() {
    for (flags, path) in [
        ("--report junit", "output/lace-conformance.xml"),
        ("--output a/b.xml", "a/b.xml"),
        ("--report tap --output c.xml", "c.xml"),
    ] {
        let project = project();
        project.judge(&format!("--omit actions {flags}")).exits(1);
        let text = project.read(path);
        let document = roxmltree::Document::parse(&text).unwrap();
        let count = |name| {
            document
                .descendants()
                .filter(|node| node.has_tag_name(name))
                .count()
        };
        assert_eq!(
            ["testcase", "failure", "skipped", "script"].map(count),
            [3, 1, 1, 0]
        );
        assert!(
            document
                .descendants()
                .any(|node| node.text().is_some_and(|text| text.contains("]]><script>")))
        );
    }
}

#[test]
fn users_text_stays_text_in_every_merged_format() {
    let project = project();
    project.write("m.toml", "[executor]\nname = '<b>|`'\n[adapter]\nparse = 'sh executor.sh parse {script}'\nvalidate = 'x'");
    project.write(
        "a.json",
        project
            .run("-m m.toml --cases cases --report json")
            .exits(1)
            .stdout,
    );
    project
        .run("report a.json --format html")
        .exits(1)
        .says("&lt;script&gt;alert(1)")
        .never_says("<script>alert")
        .never_says("<b>");
    project
        .run("report a.json")
        .says("| `` <b>\\|` `` |")
        .says("`` spec §1: It is <1> | `1`. ``");
    project
        .run("report a.json a.json -o badge.svg")
        .says("non-compliant");
    let badge = project.read("badge.svg");
    assert!(
        roxmltree::Document::parse(&badge)
            .unwrap()
            .descendants()
            .any(|node| node.text() == Some("<b>|`, lace 0.9.7"))
    );
}

#[test]
fn only_a_complete_set_of_shards_is_compliant() {
    let project = Project::new();
    for name in 'a'..='h' {
        project.case(&name.to_string(), true, "");
    }
    for index in 1..=3 {
        project
            .judge(&format!(
                "--shard {index}/3 --report json --output {index}.json"
            ))
            .exits(0);
    }
    project
        .run("report 3.json 1.json 2.json")
        .exits(0)
        .says("| `compliant` | 8 trials");
    project
        .run("report 1.json 3.json")
        .exits(2)
        .says("incomplete (missing shard 2/3)");
    project
        .run("report 1.json 1.json 3.json")
        .refuses(&["1.json", "given twice"]);
    project
        .case("i", true, "")
        .judge("--shard 2/3 --report json --output later.json");
    project
        .run("report 1.json later.json 3.json")
        .refuses(&["later.json", "differ"]);
}

#[test]
fn a_report_of_format_1_still_opens() {
    let stored = include_str!("../format-1/failing-report.json");
    let project = Project::new();
    project
        .write("a.json", stored)
        .run("report a.json --format html")
        .exits(1)
        .says("non-compliant")
        .says("$.ast: expected 1, got 2");
    project
        .write(
            "a.json",
            stored.replace("\"format_version\": 1", "\"format_version\": 99"),
        )
        .run("report a.json")
        .refuses(&["a.json", "newer"]);
    project
        .write("a.json", "{}")
        .run("report a.json")
        .refuses(&["a.json", "not a report"]);
}

#[test]
fn github_actions_gets_annotations_and_a_summary() {
    let project = project();
    let mut command = project.command("-c 'sh executor.sh' --cases cases --omit actions");
    let ran = project.finish(
        command
            .env("GITHUB_ACTIONS", "true")
            .env("GITHUB_STEP_SUMMARY", "summary.md")
            .output()
            .unwrap(),
    );
    assert!(
        ran.stderr
            .starts_with("::error file=cases/area/bad/case.toml,title=area/bad%3Aparse::"),
        "{}",
        ran.stderr
    );
    assert_eq!(ran.stderr.lines().count(), 1);
    assert!(project.read("summary.md").contains("`non-compliant`"));
}

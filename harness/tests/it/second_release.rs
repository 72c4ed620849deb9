//! What users stored with the second release, and what they wrote against it, still works.
//! `tests/second-release` contains files as that release wrote or accepted them: never edit one.

mod api;

use std::collections::BTreeSet;

use serde_json::Value;

use crate::format_1::project_with;
use crate::project::Project;

const CALC: &str = "-m calc.toml --cases calc";

fn project() -> Project {
    project_with("second-release")
}

fn json(project: &Project, file: &str) -> Value {
    serde_json::from_str(&project.read(file)).unwrap()
}

/// The path and the type of each field, such as `.trials[].name: string`.
fn fields(value: &Value, path: &str) -> BTreeSet<String> {
    let kind = |value: &Value| match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Array(_) => "array",
        Value::Object(_) => "object",
    };
    let items = value.as_array().into_iter().flatten();
    let mut found: BTreeSet<_> = items
        .flat_map(|item| fields(item, &format!("{path}[]")))
        .collect();
    for (key, value) in value.as_object().into_iter().flatten() {
        let path = format!("{path}.{key}");
        found.extend(fields(value, &path));
        found.insert(format!("{path}: {}", kind(value)));
    }
    found
}

/// The new JSON may have more fields. Those at `pointers` must also have the stored values.
#[track_caller]
fn assert_reads_the_same(new: &Value, stored: &Value, pointers: &[String]) {
    let missing = &fields(stored, "") - &fields(new, "");
    assert!(missing.is_empty(), "missing: {missing:#?}");
    for pointer in pointers {
        let value = stored.pointer(pointer).expect(pointer);
        assert_eq!(new.pointer(pointer), Some(value), "{pointer}");
    }
}

/// Between them, these cases use every key of `case.toml` and `server.toml`, every matcher and
/// every placeholder that the release's bundled cases did.
#[test]
fn an_exported_suite_gets_the_same_verdict() {
    let project = project();
    project
        .run("--reference --cases suite --strict")
        .exits(0)
        .says("53 trials: 51 passed")
        .has_label("compliant");
    project
        .run("gaps suite")
        .exits(0)
        .says("The value of arithmetic on null")
        .says("null_arithmetic_returns_null");
    project
        .run("show every-trial.ast-shape --cases suite")
        .exits(0)
        .says("has the shape of an AST")
        .says("lace-spec.md#21");
}

#[test]
fn a_known_failure_list_keeps_its_meaning_and_its_lines() {
    let project = project();
    let list = project.read("known-failures.txt");
    project
        .run(&format!("{CALC} --known-failures known-failures.txt"))
        .exits(0);
    project
        .run(&format!("{CALC} --write-known-failures known-failures.txt"))
        .exits(0);
    assert_eq!(project.read("known-failures.txt"), list);
}

#[test]
fn every_released_trial_may_still_be_listed_as_a_known_failure() {
    let project = project();
    for (suite, filter) in [("lace", "store/"), ("jempl", "when/")] {
        project.run(&format!(
            "-c 'sh -c \"echo {{}}\"' --suite {suite} --filter {filter} \
             --known-failures {suite}-trials.txt --report json --output {suite}.json"
        ));
        let report = json(&project, &format!("{suite}.json"));
        assert_eq!(report["unmatched_known_failures"], Value::Array(Vec::new()));
    }
}

#[test]
fn a_warm_host_still_serves_trials() {
    let project = project();
    project
        .run(&format!("{CALC} --filter powers/ --warm"))
        .exits(0)
        .has_label("compliant-partial (filter: powers/; warm)");
    let served = project.read("served");
    let requests: Vec<Vec<String>> = served
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert!(requests.len() >= 2, "{served}");
    for words in requests {
        assert_eq!((words.len(), &*words[0], &*words[2]), (4, "sh", "eval"));
    }
}

#[test]
fn reports_open_whole() {
    let project = project();
    project
        .run("report reports/warm-1.json reports/warm-2.json")
        .exits(0)
        .says("compliant-partial (filter: powers/,right,ended; warm)");
    project.run("report reports/known.json").exits(0);
    project.run("report reports/last-failed.json").exits(1);
    project
        .run("report reports/failing.json -o page.html")
        .exits(1);
    let page = project.read("page.html");
    for text in [
        "https://calc.test/spec#sums",
        "A sum keeps its unit.",
        "rounded up",
        "Do not round.",
        "every-trial/no-trace",
        "sums/blocked",
        "--exact --filter sums/late:eval",
    ] {
        assert!(page.contains(text), "no {text:?} in the page");
    }
}

#[test]
fn each_kind_of_report_is_recognised_and_replaced() {
    let project = project();
    project.run_in_shell("cp -R calc copy").exits(0);
    let run = format!("{CALC} --filter right");
    let (report, gate) = ("report reports/warm-1.json", "gate --base copy --head calc");
    for (line, file) in [
        (format!("{run} --output"), "junit.xml"),
        (format!("{run} --report json --output"), "known.json"),
        (format!("{report} reports/warm-2.json -o"), "report.html"),
        (format!("{report} reports/warm-2.json -o"), "report.md"),
        (format!("{report} reports/warm-2.json -o"), "report.svg"),
        (format!("{gate} -o"), "gate.md"),
        (format!("{gate} --json"), "gate.json"),
    ] {
        let file = format!("reports/{file}");
        let stored = project.read(&file);
        project.run(&format!("{line} {file}")).exits(0);
        assert_ne!(project.read(&file), stored, "{file}");
    }
}

#[test]
fn a_script_gets_the_same_exit_codes_tap_and_json() {
    let project = project();
    let (printed, stored) = (
        project.run_in_shell("sh script.sh").stdout,
        project.read("script.out"),
    );
    let diff = similar::TextDiff::from_lines(&stored, &printed);
    assert!(printed == stored, "{}", diff.unified_diff());

    let stored = json(&project, "reports/failing.json");
    let mut pointers = Vec::from_iter(
        "format_version label exit_code executor suite spec is_bundled requirements/sums.add/harm"
            .split(' ')
            .map(|key| format!("/{key}")),
    );
    for index in 0..stored["trials"].as_array().unwrap().len() {
        let keys = ["name", "status", "level", "known", "requirements"];
        pointers.extend(keys.map(|key| format!("/trials/{index}/{key}")));
    }
    assert_reads_the_same(&json(&project, "run.json"), &stored, &pointers);

    let pointers = [
        "/format_version",
        "/verdict",
        "/objections/0/kind",
        "/objections/0/subject",
        "/reasons/0/names",
        "/reasons/0/excuses/0/subject",
        "/trials/added",
        "/trials/removed",
        "/documents/0/file",
        "/documents/0/change",
    ];
    assert_reads_the_same(
        &json(&project, "gate.json"),
        &json(&project, "reports/gate.json"),
        &pointers.map(str::to_owned),
    );
}

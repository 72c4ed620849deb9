//! `fuzz`

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use regex::Regex;

use crate::project::{Project, Ran};

const GAPS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../cases/lace/gaps");

fn captures(pattern: &str, text: &str) -> BTreeSet<String> {
    let pattern = Regex::new(pattern).unwrap();
    pattern.captures_iter(text).map(|it| it[1].into()).collect()
}

fn gap_data() -> String {
    let read = |entry: std::io::Result<fs::DirEntry>| fs::read_to_string(entry.unwrap().path());
    fs::read_dir(GAPS)
        .unwrap()
        .map(|it| read(it).unwrap())
        .collect()
}

/// What the reference is given, and agrees with itself on.
fn inputs(project: &Project, flags: &str) -> String {
    let ran = project.run(&format!("fuzz --reference --verbose {flags}"));
    ran.exits(0).says(": 0 of ").stdout
}

/// Fuzzes the reference, with `edit` applied to `file` before each `run`.
fn planted(project: &Project, file: &str, edit: &str, flags: &str) -> Ran {
    project.executor(&format!(
        r#"if [ "$1" = run ] && [ -f {file} ]; then sed '{edit}' {file} > other; mv other {file}; fi; reference "$@""#
    ));
    let ran = project.run(&format!("fuzz -c 'sh executor.sh' -o cases {flags}"));
    let ran = ran.exits(1);
    project.judge("").exits(1).says(": 0 passed, ");
    project.run("--reference --cases cases").exits(0);
    ran
}

fn first_case_file(project: &Project, name: &str) -> String {
    let case = fs::read_dir(project.path("cases")).unwrap().next().unwrap();
    fs::read_to_string(case.unwrap().path().join(name)).unwrap()
}

#[test]
fn the_reference_agrees_with_itself_on_loopback_inputs_that_a_seed_fixes() {
    let project = Project::new();
    let first = inputs(&project, "--seed 1 --count 40");
    assert_eq!(
        first,
        inputs(&project, "--seed 1 --count 40 --jobs 5 --omit actions")
    );
    assert_ne!(
        first.lines().nth(1),
        inputs(&project, "--seed 2 --count 1").lines().nth(1)
    );
    let all = first + &inputs(&project, "--kind redirect --count 20");
    let starts = captures(
        r#"(?m)^(?:get|post|put|patch|delete)[^"]*"([^"]*?[^/"])/[^/]"#,
        &all,
    );
    let hosts = captures(r#"//([^/"]*)"#, &all);
    let is_own = |it: &String| {
        let own = [
            "{origin}",
            "{other_origin}",
            "127.0.0.1:{port}",
            "127.0.0.1:{closed_port}",
        ];
        own.contains(&it.trim_start_matches("http://"))
    };
    assert!(starts.len() > 1 && starts.iter().all(is_own), "{starts:?}");
    assert!(!hosts.is_empty() && hosts.iter().all(is_own), "{hosts:?}");
    assert!(!project.path("fuzz-cases").exists());
}

#[test]
fn each_gap_that_the_fuzzer_names_is_in_the_data() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/fuzz/gap.rs");
    let named = captures(r#" = "(.*)","#, &fs::read_to_string(source).unwrap());
    let known = captures(r#"(?m)^id = "(.*)""#, &gap_data());
    let unknown: Vec<_> = named.difference(&known).collect();
    assert!(!named.is_empty() && unknown.is_empty(), "{unknown:?}");
}

#[test]
fn a_gap_is_entered_only_once_it_is_settled_or_gone() {
    let project = Project::new();
    let gap = "[[gap]]\nid = 'http.method-and-body-across-redirects'\ntopic = ''\nopen = ''\nreference = ''\n";
    project.write("suite/requirements/none.toml", "");
    let redirects_a_post = |gaps: &str| {
        project.write("suite/gaps/http.toml", gaps);
        inputs(&project, "--cases suite --kind redirect --count 8").contains("\npost(")
    };
    assert!(!redirects_a_post(gap));
    assert!(redirects_a_post(&format!("{gap}settled_by = 'a_vector'\n")));
    assert!(redirects_a_post(""));
    inputs(&project, "--cases suite --count 40");
}

#[test]
fn a_planted_fault_is_found_shrunk_merged_and_written_as_a_case() {
    let project = Project::new();
    let ran = planted(
        &project,
        "script.lace",
        "s/^delete/get/",
        "--seed 1 --count 30 --kind script",
    );
    ran.says("in 1 way").says(
        "  | delete(\"{origin}/\").wait(0)\n  requests[0].method: expected \"DELETE\", got \"GET\"",
    );
}

#[test]
fn a_fault_in_the_rule_language_shrinks_to_one_statement() {
    let project = Project::new();
    planted(
        &project,
        "demo.laceext",
        r"s/ \* / + /",
        "--seed 4 --count 1 --kind extension",
    );
    let extension = first_case_file(&project, "demo.laceext");
    assert_eq!(extension.matches("emit ").count(), 1, "{extension}");
    assert!(
        extension.contains(" * ") && extension.len() < 400,
        "{extension}"
    );
    assert!(first_case_file(&project, "case.toml").contains(r#"requires = ["extensions""#));
}

#[test]
fn a_schema_shrinks_together_with_its_body() {
    let project = Project::new();
    planted(
        &project,
        "script.lace",
        "s/strict/loose/",
        "--count 30 --kind schema",
    )
    .says("in 1 way");
    let server = first_case_file(&project, "server.toml");
    assert!(
        server.contains(r#":0,"z":0}'"#) && server.matches("z\"").count() == 1,
        "{server}"
    );
}

#[test]
fn faults_in_the_other_kinds_are_found() {
    for (edit, flags, shown) in [
        (
            "s/Certs: false/Certs: true/",
            "tls --count 7",
            "rejectInvalidCerts: false",
        ),
        (
            "s/max: [0-9]/max: 9/",
            "redirect --count 8",
            "redirects: { max: ",
        ),
        (
            "s/template(/text(/",
            "bundled --count 4",
            "notification.tag",
        ),
    ] {
        planted(
            &Project::new(),
            "script.lace",
            edit,
            &format!("--kind {flags}"),
        )
        .says(shown);
    }
}

#[test]
fn a_timeout_that_goes_with_more_time_is_no_divergence() {
    let project = Project::new();
    project.executor(r#"! grep -q 'ms: 150' "$2" || { echo "$2" >> "$PROJECT/late"; echo '{"outcome": "timeout"}'; exit; }; reference "$@""#);
    project
        .run("fuzz -c 'sh executor.sh' --kind timeout --count 2")
        .exits(0)
        .says("0 of 2 ");
    assert_eq!(project.read("late").lines().count(), 2);
}

#[test]
fn a_missing_feature_is_reported_once() {
    let project = Project::new();
    project.executor(r#"rm -f lace.config; unset SSL_CERT_FILE; reference "$@""#);
    let fuzz = |flags| project.run(&format!("fuzz -c 'sh executor.sh' --count 20 {flags}"));
    let ran = fuzz("--kind tls,extension").exits(0).says(" left out");
    for lack in [
        "does not load a custom extension",
        "does not trust the test CA",
    ] {
        assert_eq!(ran.stderr.matches(lack).count(), 1, "{}", ran.stderr);
    }
    let told = fuzz("--kind bundled --omit extensions").exits(2).stderr;
    assert!(
        told.contains("omits extensions") && told.contains("none of the inputs"),
        "{told}"
    );
}

#[test]
fn under_warm_one_host_takes_every_input() {
    let project = Project::new();
    let manifest = "[adapter]\nparse = 'sh executor.sh parse {script}'\nvalidate = 'sh executor.sh validate {script}'\n[warm]\nhost = 'sh host.sh'\n";
    let host = r#"
say() { printf '\000warm: %s\n' "$1" >&2; printf '\000warm: %s\n' "$1"; }
say ready
while read -r request; do echo $$ >> "$PROJECT/served"; echo '{"errors": [], "warnings": []}'; say 'exit 0'; done
"#;
    project
        .write("lace-executor.toml", manifest)
        .write("host.sh", host)
        .executor(r#"echo '{"errors": [], "warnings": []}'"#);
    project
        .run("fuzz --warm --jobs 1 --kind script --count 16")
        .exits(1);
    let served = project.read("served");
    assert!(served.lines().count() > 5, "{served}");
    assert_eq!(served.lines().collect::<BTreeSet<_>>().len(), 1);
}

//! The official vectors beside our own cases: one verdict, coverage, and where each rule comes from.

use serde_json::{Value, json};

use crate::project::Project;

const REQUIREMENTS: &str = r#"
[[requirement]]
id = "r.prose"
text = "From the prose."
section = "spec §1"

[[requirement]]
id = "r.vector"
text = "From a vector."
section = "spec §2"
authority = { vectors = ["one"] }
prose_differs = "It says the opposite."
gap = "g"
"#;

const GAP: &str = r#"
[[gap]]
id = "g"
topic = "A topic"
open = "What is open."
reference = "A choice."
harm = "verdict"
settled_by = "one"
settled = "Only the plain form."
open_when = 'retries'
open_at = ["ast.calls[*].timeout"]
"#;

pub(crate) fn vector(id: &str, printed: &Value, expected: &Value) -> String {
    let source = json!({ "ast": printed }).to_string();
    let vector = json!({ "id": id, "type": "parse", "input": { "source": source }, "expected": { "ast": expected } });
    vector.to_string()
}

/// A suite of two cases, of which `a` covers the vector `one`. The executor passes all three.
pub(crate) fn small_suite() -> Project {
    let project = Project::new();
    let bundled = || lace_cases::files("lace").unwrap();
    for file in ["suite.toml", "citations.toml"] {
        let (_, bytes) = bundled().find(|(name, _)| *name == file).unwrap();
        let text = String::from_utf8_lossy(bytes);
        let without_checks = text.split("[[check]]").next().unwrap();
        let lines = without_checks.lines();
        let lines: Vec<_> = lines
            .filter(|it| !it.starts_with("checklists = {"))
            .collect();
        project.write(&format!("cases/{file}"), lines.join("\n"));
    }
    project
        .write("cases/requirements/r.toml", REQUIREMENTS)
        .write("cases/gaps/g.toml", GAP)
        .case("a", true, "proves = 'A.'\nrequirements = ['r.vector']")
        .case("b", true, "proves = 'B.'\nrequirements = ['r.prose']")
        .write("cases/b/script.lace", r#"{"ast":1}"#)
        .write("v/one.json", vector("one", &json!(1), &json!(1)));
    let map = "folder = 'testkit/vectors'\n[[vector]]\nid = 'one'\ncases = ['a']\n";
    project.write("cases/official-vectors/v.toml", map);
    let listing = project
        .run("coverage --cases cases --vectors v -v")
        .exits(0);
    let (_, rest) = listing.stdout.split_once("vector one (").unwrap();
    let digest = format!("{map}digest = '{}'\n", &rest[..16]);
    project.write("cases/official-vectors/v.toml", digest);
    project
}

#[test]
fn the_bundled_cases_and_the_vectors_give_one_verdict() {
    let project = Project::new();
    let flags = "--reference --with-vectors v --filter cookies/hop --filter mine";
    project.write("v/mine.json", vector("mine", &json!(1), &json!(1)));
    project
        .run(flags)
        .exits(1)
        .says("the bundled cases and the vectors in v")
        .says("FAIL mine")
        .says("--with-vectors v --exact --filter mine");
    project
        .run("list --with-vectors v")
        .says("\ncookies/hop")
        .says("\nmine\n");
    project
        .run("--reference --with-vectors tmp")
        .refuses(&["tmp", "no vectors"]);
}

#[test]
fn a_vector_runs_at_the_versions_that_it_applies_to() {
    let project = small_suite();
    let (old, new) = (json!({ "version": "0.9.1" }), json!({ "version": "0.9.4" }));
    project.write("v/two.json", vector("two", &new, &old));
    project
        .judge("--with-vectors v")
        .exits(0)
        .has_label("compliant");
    project
        .judge("--with-vectors v --spec 0.9.1")
        .exits(1)
        .says("FAIL two");

    let map = project.read("cases/official-vectors/v.toml") + "until = '0.9.3'";
    project.write("cases/official-vectors/v.toml", map);
    project
        .judge("--with-vectors v --report tap")
        .says("- one # SKIP not part of spec");
    // Another vector under the same id is not the one that `until` is about.
    project.write("v/one.json", vector("one", &json!(1), &json!(2)));
    project.judge("--with-vectors v").exits(1).says("FAIL one");
}

#[test]
fn coverage_names_each_vector_that_no_must_case_covers() {
    let same = vector("one", &json!(1), &json!(1));
    let case = |more: &str| format!("requirements = ['r.vector']\n{more}");
    for (file, contents, problem) in [
        ("v/two.json", same.replace("one", "two"), "does not list it"),
        (
            "v/one.json",
            vector("one", &json!(1), &json!(2)),
            "has changed",
        ),
        (
            "cases/a/case.toml",
            case("level = 'should'"),
            "not a `must` case",
        ),
        (
            "cases/a/case.toml",
            case("since = '0.9.2'"),
            "at 0.9.0, none",
        ),
        (
            "cases/a/case.toml",
            case("requires = ['actions']"),
            "none of its cases",
        ),
        (
            "cases/a/case.toml",
            case("given = 'b'"),
            "none of its cases",
        ),
    ] {
        let project = small_suite();
        project
            .write(file, contents)
            .run("coverage --cases cases --vectors v")
            .exits(1)
            .says(problem)
            .says("1 not covered");
    }
    let project = small_suite();
    let reworded = same.replacen('{', "{\n  \"description\": \"New words.\",", 1);
    let optional = same.replace("\"one\"", "\"two\", \"optional\": true");
    project
        .write("v/one.json", reworded)
        .write("v/two.json", optional)
        .run("coverage --cases cases --vectors v")
        .exits(0);
}

#[test]
fn a_failure_names_what_really_requires_the_behaviour() {
    let project = small_suite();
    project.executor("echo '{\"ast\": 0}'");
    project.judge("--report json --output r.json");
    for ran in [
        project.judge(""),
        project.run("show a --cases cases"),
        project.run("report r.json --format html"),
    ] {
        ran.says("official vector one")
            .says("The prose (spec §2) differs: It says the opposite.")
            .says("/testkit/vectors/one.json")
            .never_says("#2-grammar");
    }
    project
        .judge("")
        .says("r.prose (spec §1) From the prose. https");
}

#[test]
fn a_must_case_on_a_gap_may_ask_only_for_the_settled_part() {
    small_suite().run("lint cases").exits(0);
    let timeout =
        |value: &str| format!(r#"{{"ast": {{"calls": [{{"url": "u", "timeout": {value}}}]}}}}"#);
    for (file, contents, problem) in [
        (
            "a/script.lace",
            "retries: 2".to_owned(),
            "script.lace matches `retries`",
        ),
        (
            "a/expected.ast.json",
            timeout("1"),
            "checks $.ast.calls[*].timeout",
        ),
        (
            "b/case.toml",
            "proves = 'B.'\ngaps = ['g']".to_owned(),
            "names no requirement that states",
        ),
        (
            "requirements/r.toml",
            REQUIREMENTS.replace("\"one\"", "\"two\""),
            "no vector `two`",
        ),
        (
            "requirements/r.toml",
            REQUIREMENTS.replace("authority", "#"),
            "needs authority",
        ),
    ] {
        let project = small_suite();
        project.write(&format!("cases/{file}"), contents);
        project.run("lint cases").exits(1).says(problem);
    }
    small_suite()
        .write("cases/a/expected.ast.json", timeout("\"@any\""))
        .run("lint cases")
        .exits(0);
}

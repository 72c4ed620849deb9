//! The checks that a suite declares for every trial.

use crate::project::Project;

const SCRIPT: &str = r#"post("{origin}/a?q=1", { headers: { "X-Id": "7" } }).expect(status: 200)
get("{origin}/b").check(size: 2).wait(0)"#;
const SERVER: &str = "[[exchange]]\nreply = { headers = { X-Tag = 'one' }, delay_ms = 100 }\n[[exchange]]\nreply.body = 'hi'";

/// The bundled description and requirements, with cases that ask only for a success.
pub(crate) fn project() -> Project {
    let project = Project::new();
    for (path, bytes) in lace_cases::files("lace").unwrap() {
        if path == "suite.toml"
            || path.starts_with("schemas/")
            || path == "requirements/every-trial.toml"
        {
            project.write(&format!("cases/{path}"), bytes);
        }
    }
    for name in ["a", "b", "g"] {
        project.run_case(
            name,
            SCRIPT,
            SERVER,
            r#"{"elapsedMs": "@ignored", "calls": {"@length": 2}}"#,
        );
    }
    project
}

fn editing(project: &Project, expression: &str) {
    project.executor(&format!("reference \"$@\" | sed -E '{expression}'"));
}

#[test]
fn each_kind_of_false_record_is_one_finding() {
    let project = project();
    editing(&project, "");
    project.judge("").exits(0).never_says("every-trial");
    for (expression, check) in [
        (r#"s/"elapsedMs":[0-9]+,//"#, "result-shape"),
        (r#"s/"index":1/"index":0/"#, "call-indexes"),
        (
            r#"s/"outcome":"success"/"outcome":"failure"/"#,
            "outcomes-agree",
        ),
        (r#"s/"actual":2,/"actual":3,/"#, "scope-records-agree"),
        (r#"s/"elapsedMs":[0-9]+/"elapsedMs":0/"#, "times-add-up"),
        (r#"s/At":"2[0-9]{3}/At":"2004/g"#, "times-follow-the-clock"),
        (
            r#"s/"(responseTime|ttfb|transfer)Ms":[0-9]+/"\1Ms":0/g"#,
            "times-follow-the-clock",
        ),
        (r#"s/q=1/q=2/"#, "requests-as-sent"),
        (r#"s/"X-Id":"7"/"X-Id":"8"/"#, "requests-as-sent"),
        (r#"s/"method":"post"/"method":"get"/"#, "requests-as-sent"),
        (r#"s/"x-tag":"one"/"x-tag":"two"/"#, "responses-as-served"),
        (r#"s/"sizeBytes":0/"sizeBytes":1/"#, "responses-as-served"),
    ] {
        editing(&project, expression);
        let ran = project
            .judge("")
            .exits(1)
            .says(&format!("FAIL every-trial/{check}\n"));
        ran.says("broken in 3 trials").says("3 passed, 0 failed");
    }
}

#[test]
fn a_failed_check_can_be_listed_as_known_sharded_and_fixed() {
    let project = project();
    editing(&project, r#"s/"index":1/"index":0/"#);
    for shard in 1..=2 {
        project.judge(&format!(
            "--shard {shard}/2 --report json --output {shard}.json"
        ));
    }
    project
        .run("report 1.json 2.json")
        .exits(1)
        .says("1 check broken")
        .says("in 3 trials");
    project.judge("--write-known-failures known.txt").exits(0);
    assert_eq!(project.read("known.txt"), "every-trial/call-indexes\n");
    project
        .judge("--known-failures known.txt")
        .exits(0)
        .has_label("non-compliant");
    editing(&project, "");
    for shard in 1..=2 {
        project
            .judge(&format!(
                "--known-failures known.txt --shard {shard}/2 --report json --output {shard}.json"
            ))
            .exits(0);
    }
    project
        .run("report 1.json 2.json")
        .exits(1)
        .says("every-trial/call-indexes is listed");
    project
        .judge("--known-failures known.txt --filter a")
        .exits(0);
    project
        .judge("--known-failures known.txt")
        .exits(1)
        .says("STALE every-trial/call-indexes");
}

#[test]
fn a_check_that_fails_in_an_advisory_trial_is_advisory() {
    let project = project();
    project.write("cases/a/case.toml", "level = 'should'\nenv.FROM = '1'");
    project.executor(r#"reference "$@" | sed "s/\"index\":${FROM:-none}/\"index\":0/""#);
    project
        .judge("")
        .exits(0)
        .says("ADVISORY every-trial/call-indexes");
}

#[test]
fn lint_refuses_a_must_that_depends_on_an_advisory_rule_or_a_gap() {
    let requirement =
        |id, rest| format!("[[requirement]]\nid = '{id}'\ntext = 'T.'\nsection = '1'\n{rest}\n");
    let gap = |id, rest| {
        format!("[[gap]]\nid = '{id}'\ntopic = 'T'\nopen = 'O'\nreference = 'R'\n{rest}\n")
    };
    for (case_toml, rest, problem) in [
        (
            "requirements = ['must', 'should']",
            "",
            Some("only a `should`"),
        ),
        (
            "requirements = ['must']\ngaps = ['open']",
            "",
            Some("assumes one reading of the gap `open`"),
        ),
        (
            "requirements = ['must']",
            "gap = 'open'",
            Some("assumes one reading of the gap `open`"),
        ),
        (
            "requirements = ['must']\ngaps = ['typo']",
            "",
            Some("unknown gap"),
        ),
        (
            "requirements = ['must']\nprerequisite = 'advice'",
            "",
            Some("as its prerequisite"),
        ),
        (
            "requirements = ['must']\ngaps = ['settled']\ngiven = 'advice'",
            "",
            None,
        ),
    ] {
        let project = Project::new();
        project.write(
            "cases/requirements/r.toml",
            requirement("must", rest) + &requirement("should", "level = 'should'"),
        );
        project.write(
            "cases/gaps/g.toml",
            gap("open", "") + &gap("settled", "settled_by = 'a_vector'"),
        );
        project.case(
            "advice",
            false,
            "proves = 'P.'\nrequirements = ['should']\nlevel = 'should'\ngaps = ['open']",
        );
        let ran = project
            .case("a", true, &format!("proves = 'P.'\n{case_toml}"))
            .run("lint cases");
        ran.exits(problem.is_some().into())
            .says(problem.unwrap_or(" 0 problems"));
    }
}

#[test]
fn the_number_that_a_scope_records_comes_from_the_suite() {
    let project = project();
    let suite = project.read("cases/suite.toml");
    editing(&project, "");
    let changed = suite.replace("measures = \"sizeBytes\"", "measures = \"status\"");
    project.write("cases/suite.toml", changed);
    project.judge("").exits(1).says("the response's status");

    // A copy of the suite from before it had these tables is checked as strictly as it was.
    let mut older: toml::Table = suite.parse().unwrap();
    older.remove("scope").unwrap();
    project.write("cases/suite.toml", older.to_string());
    editing(&project, r#"s/"actual":2,/"actual":3,/"#);
    project.judge("").exits(1).says("the response's sizeBytes");
}

//! What `bless` records of measurements and requests, and what it leaves alone.

use crate::project::{GET, Project};

const LOGIN: &str = r#"post("{origin}/login?v=1", { body: json({ user: "ann", team: null }) })
  .expect(status: 200)
  .store({ "$$token": this.body.token })
get("{origin}/me", { headers: { Authorization: "Bearer $$token" } })
  .expect(status: 200)
"#;

#[test]
fn a_measured_time_is_recorded_as_a_matcher() {
    let project = Project::new();
    let script = r#"get("{origin}/a")
  .check(ttfb: 30000, dns: 30000, status: 200)
  .assert({ check: [this.responseTime lt 30000] })
  .store({ took: this.dnsMs, "$$last": this.ttfb, code: this.status, "my-time": this.connect })
get("{origin}/b").assert({ check: [$$last lt 30000] })"#;
    project.run_case("a", script, "[[exchange]]\ntimes = 2", "{}");
    project.run("bless cases --reference").exits(0);
    let recorded: serde_json::Value =
        serde_json::from_str(&project.read("cases/a/expected.result.json")).unwrap();
    let number = serde_json::json!({ "@type": "number" });
    for pointer in [
        "/calls/0/assertions/0/actual",
        "/calls/0/assertions/1/actual",
        "/calls/0/assertions/3/actualLhs",
        "/actions/variables/took",
        "/actions/variables/my-time",
        "/runVars/last",
        "/calls/1/assertions/0/actualLhs",
    ] {
        assert_eq!(
            recorded.pointer(pointer),
            Some(&number),
            "{pointer} in {recorded:#}"
        );
    }
    assert_eq!(recorded["actions"]["variables"]["code"], 200);
    project
        .write(
            "cases/a/server.toml",
            "[[exchange]]\ntimes = 2\nreply.delay_ms = 60",
        )
        .run("--reference --cases cases")
        .exits(0);
}

#[test]
fn what_differs_between_two_runs_is_never_pinned_in_silence() {
    let project = Project::new();
    project
        .case("a", true, "")
        .write("cases/a/expected.ast.json", "{}");
    project.executor(r#"echo "{\"ast\": {\"pid\": $$}}""#);
    project.run("bless cases -c 'sh executor.sh'").exits(0);
    project.judge("").exits(0);
    project
        .executor(r#"echo "{\"ast\": \"pid $$\"}""#)
        .write("cases/a/expected.ast.json", "{}");
    project
        .run("bless cases -c 'sh executor.sh'")
        .exits(1)
        .says("still fails");
}

#[test]
fn the_requests_are_recorded_in_any_layout_of_the_server_file() {
    for server in [
        "# mine\n[[exchange]] # login\nreply.json.token = 'abc'\n\n[[exchange]]",
        "# mine\n[[exchange]]\nrequest = { method = 'POST' }\nreply.json.token = 'abc'\n[[exchange]]\nrequest.path = '/me'\n",
        "# mine\n[[exchange]]\nreply.json.token = 'abc'\n[exchange.request]\nmethod = 'POST'\n[[exchange]]\nrequest = {}\n",
        "# mine\nexchange = [{ reply.json.token = 'abc' }, {}]\n",
        "# mine\n[[exchange]]\nreply.json.token = 'abc'\n[[exchange]]\nrequest.headers.Accept = '@ignored'\n",
        "# mine\nexchange = [{ reply.json.token = 'abc' }, { request = { headers = { A = '@absent' } } }]\n",
    ] {
        let project = Project::new();
        project.run_case("a", LOGIN, server, "{}");
        project
            .run("bless cases --reference --dry-run")
            .exits(0)
            .says("Bearer abc");
        assert_eq!(project.read("cases/a/server.toml"), server);
        project.run("bless cases --reference").exits(0);
        let recorded = project.read("cases/a/server.toml");
        assert!(
            recorded.starts_with("# mine\n") && !recorded.contains("user-agent"),
            "{recorded}"
        );
        project.run("--reference --cases cases").exits(0);
        for (from, to, place) in [
            ("Bearer ", "Bearer x", "requests[1].headers"),
            ("ann", "bob", "requests[0].json"),
        ] {
            let edit =
                format!(r#"sed 's/{from}/{to}/' "$2" > edited.lace; reference run edited.lace"#);
            project.executor(&edit).judge("").exits(1).says(place);
        }
    }
}

#[test]
fn a_blank_expected_file_is_filled_in() {
    for blank in ["", "\u{feff}\r\n"] {
        let project = Project::new();
        project.run_case("a", GET, "[[exchange]]", blank);
        project
            .run("--reference --cases cases")
            .refuses(&["is empty", "bless"]);
        project.run("bless cases --reference").exits(0);
        project.run("--reference --cases cases").exits(0);
    }
}

#[test]
fn an_edit_made_during_the_run_is_kept() {
    let project = Project::new();
    project
        .case("a", false, "")
        .executor(r#"echo '{"ast": 3}' > "$PROJECT/cases/a/expected.ast.json"; cat "$2""#)
        .run("bless cases -c 'sh executor.sh'")
        .exits(1)
        .says("was edited during the run");
    assert_eq!(project.read("cases/a/expected.ast.json"), "{\"ast\": 3}\n");
}

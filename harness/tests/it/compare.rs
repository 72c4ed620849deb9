//! `compare`, on scripts of our own and on the reference with one planted change.

use std::io::ErrorKind;
use std::net::TcpListener;

use crate::project::{BINARY, Project, Ran};

const LOGIN: &str = r#"post("$base/login", { body: json({ user: "$user" }) })
  .expect(status: 201, headers: { "x-api": "2" })
  .store({ "$$token": this.body.token, "$$count": this.body.count, took: this.responseTime })
get("https://api.example.test/items", { headers: { Authorization: "Bearer $$token" } })
  .expect(status: [200, 304], redirects: "https://api.example.test/v2/items")
  .assert({ expect: [this.body.next eq null, this.body.total gt $$count + 1, this.body.user.name neq ""] })
  .wait(600000)
delete("$base/items/1").expect(status: 204)
"#;

fn compare(project: &Project, flags: &str) -> Ran {
    project.run(&format!("compare probes -c 'sh executor.sh' {flags}"))
}

/// The reference, on a script that `sed` has edited.
fn with_edit(script: &str, edit: &str) -> Project {
    let project = Project::new();
    project.write("probes/a.lace", script).executor(&format!(
        r#"sed '{edit}' "$2" > edited.lace; shift 2; reference run edited.lace "$@""#
    ));
    project
}

#[test]
fn the_reference_agrees_with_itself_and_every_call_is_reached() {
    let project = Project::new();
    project.write(
        "probes/deep/login.LACE",
        format!("\u{feff}{}", LOGIN.replace('\n', "\r\n")),
    );
    project
        .run("compare probes --reference")
        .exits(0)
        .says("0 differences")
        .never_says("PARTLY")
        .never_says("SKIPPED");
}

#[test]
fn a_change_in_how_null_is_compared_is_found_with_its_smallest_reply() {
    let script = r#"get("https://a.test/").assert({ expect: [this.body.n gt 0], check: [this.body.other eq 1] })"#;
    let project = with_edit(script, "s/this.body.n gt 0/(this.body.n neq null and &)/");
    project.write("probes/b.lace", script.replace("a.test/", "a.test/longer"));
    compare(&project, "--save saved")
        .exits(1)
        .says("DIFFERENT probes/a.lace: a verdict\n  when the reply to call 1 has no body.n\n  reply: 200 {}\n")
        .says("indeterminate")
        .says("also in 1 script: probes/b.lace")
        .never_says("with no change to the replies");
    project.run("lint saved").exits(0);
    project.run("--reference --cases saved").exits(0);
    project
        .run("-c 'sh executor.sh' --cases saved --filter a-1")
        .exits(1);
}

#[test]
fn a_request_and_a_stored_value_are_compared() {
    let script = r#"delete("$base/x", { body: json({ id: 1 }) }).store({ kept: this.body.a })"#;
    compare(&with_edit(script, "s/, { body.*}) })/)/"), "")
        .exits(1)
        .says("a request\n  with no change to the replies\n  request 1 (DELETE /x), json")
        .says("1 difference in");
    compare(&with_edit(script, "s/this.body.a/this.body.b/"), "")
        .exits(1)
        .says("a stored value\n  with no change to the replies\n  kept");
}

#[test]
fn only_what_depends_on_a_measured_time_is_left_out() {
    let script = r#"get("$base/a").store({ "$$t": this.ttfb, t: 1 })
        post("$base/b?t=$$t", { body: json({ amount: 10 }) }).wait(1)"#;
    for (edit, code, said) in [
        ("s/this.ttfb/this.ttfb + 7/", 0, "0 differences"),
        ("s/amount: 10/amount: 99/", 1, "(POST /b), json"),
        ("s/ t: 1/ t: 2/", 1, "a stored value"),
    ] {
        compare(&with_edit(script, edit), "").exits(code).says(said);
    }
}

#[test]
fn the_headers_that_a_call_sets_are_compared_and_no_others() {
    let script = "// user-agent: any\nget(\"$base/\", { headers: { Token : \"one\" } }).wait(1)";
    compare(&with_edit(script, "s/one/two/"), "").exits(1);
    let other_agent = r#"s/Token/"User-Agent": "other", &/"#;
    compare(&with_edit(script, other_agent), "").exits(0);
}

#[test]
fn json_that_is_given_as_text_is_varied_too() {
    let script = r#"get("$base/").assert({ expect: [this.body.n gt 0] })"#;
    let project = with_edit(script, "s/this.body.n gt 0/(this.body.n neq null and &)/");
    let server = "placeholders = []\n[[exchange]]\n\
        reply = { headers.Content-Type = 'application/json', body = '{\"n\": 1}' }";
    project.write("probes/server.toml", server);
    compare(&project, "").exits(1).says("reply 1 has no body.n");
}

#[test]
fn an_executor_with_no_result_is_not_saved_and_two_are_not_compared() {
    let project = Project::new();
    project
        .write("probes/a.lace", r#"get("$base/").wait(1)"#)
        .executor("true");
    let both = "-c 'sh executor.sh'";
    compare(&project, both)
        .exits(2)
        .says("SKIPPED probes/a.lace: neither executor runs it");
    project.write(
        "good.sh",
        format!("exec '{BINARY}' --as-reference-executor lace \"$@\""),
    );
    compare(&project, "-c 'sh good.sh' --save saved")
        .exits(1)
        .never_says("saved as");
}

#[test]
fn a_warning_is_only_counted() {
    let project = Project::new();
    project
        .write("probes/a.lace", r#"get("$base/").expect(status: 200)"#)
        .executor(r#"reference "$@" | sed 's/"warnings": *\[\]/"warnings": ["hello"]/'"#);
    compare(&project, "")
        .exits(0)
        .says("with only other warnings or messages");
}

#[test]
fn given_variables_and_replies_replace_the_derived_ones() {
    let script = r#"get("$base/x").assert({ expect: [this.body.n eq $n] }) get("$base/y").wait(1)"#;
    let project = with_edit(script, "s/eq $n/neq 0/");
    project
        .write("vars.json", r#"{"n": 7, "base": "https://a.test/v1"}"#)
        .write(
            "probes/server.toml",
            "[[exchange]]\nreply.json = { n = 8 }\n[[exchange]]",
        );
    compare(&project, "--vars vars.json")
        .exits(1)
        .says("with no change to the replies");
    project.write(
        "probes/a.server.toml",
        "[[exchange]]\nreply.json = { n = 7 }\n[[exchange]]",
    );
    compare(&project, "--vars vars.json").never_says("with no change to the replies");
    project.write("probes/a.server.toml", "[[exchange]]\nreply.jsn = 1");
    compare(&project, "").refuses(&["a.server.toml", "jsn"]);
}

#[test]
fn the_host_that_a_script_names_gets_no_connection() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let host = listener.local_addr().unwrap();
    let project = Project::new();
    let vars = serde_json::json!({
        "base": format!("http://{host}"), "host": host.to_string(), "at": format!("@{host}/"),
        "schema": { "$ref": format!("http://{host}/schema") },
    });
    project.write("vars.json", vars.to_string());
    for (name, script) in [
        (
            "literal",
            r#"get("http://HOST/a").expect(redirects: "http://HOST/b")"#,
        ),
        (
            "variable",
            r#"get("$base/a").expect(redirects: "$base/b") get("http://$host").wait(1)"#,
        ),
        (
            "user",
            r#"get("http://localhost$at").wait(1) get("$base$at").wait(1)"#,
        ),
        (
            "location",
            r#"get("$base").assert({ check: [this.status eq 302, this.headers.location eq $base] })"#,
        ),
        (
            "stored",
            r#"get("$base").store({ "$$next": "http://HOST/" }) get("$$next").wait(1)"#,
        ),
        ("schema", r#"get("$base").expect(body: schema($schema))"#),
        ("given/redirect", r#"get("$base").wait(1)"#),
        ("raw/split", r#"get("$base").wait(1)"#),
    ] {
        project.write(
            &format!("probes/{name}.lace"),
            script.replace("HOST", &host.to_string()),
        );
    }
    let redirect =
        format!("[[exchange]]\nreply = {{ status = 302, headers.LOCATION = '//{host}/' }}");
    let split = format!(
        r#"exchange = [{{ reply = {{ raw_head = "HTTP/1.1 302 \r\n", body = "Location: //{host}/\r\n\r\n" }} }}]"#
    );
    project
        .write("probes/raw/server.toml", split)
        .write("probes/given/server.toml", redirect)
        .run("compare probes --reference --vars vars.json")
        .exits(0)
        .says("SKIPPED probes/stored.lace: line 1: the URL starts with $$next")
        .says("SKIPPED probes/schema.lace: an executor could fetch")
        .says("SKIPPED probes/given/redirect.lace: its server.toml redirects")
        .says("of 4 scripts; 4 scripts skipped");
    assert_eq!(listener.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
}

#[test]
fn nothing_to_compare_is_an_error() {
    let project = Project::new();
    project.write("probes/notes.txt", "");
    compare(&project, "").refuses(&["probes", "no .lace file"]);
    project.write("probes/a.lace", "get(");
    compare(&project, "")
        .exits(2)
        .says("SKIPPED probes/a.lace: line 1 does not parse");
    compare(&project, "-c a -c b").refuses(&["two executors"]);
}

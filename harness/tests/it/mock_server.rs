//! The mock server as the command uses it: scripts that are refused, vectors' replies, and `repro`.

use std::process::Command;

use serde_json::{Value, json};

use crate::project::{GET, Project, SUCCESS, lines_of};

#[test]
fn lint_and_a_run_refuse_a_script_that_no_client_can_satisfy() {
    for line in [
        "request.origin = 'mian'",
        "request.method = 'get'",
        "request.path = '/a?x=1'",
        "request.query.x = 1",
        "times = 1001",
    ] {
        let project = Project::new();
        project.run_case("a", GET, &format!("[[exchange]]\n\n{line}"), SUCCESS);
        let place = "server.toml: line 3: ";
        project.run("lint --cases cases").exits(1).says(place);
        project.run("--reference --cases cases").refuses(&[place]);
    }
}

#[test]
fn in_a_vector_only_the_port_is_a_placeholder() {
    let body = "{origin} {other_origin} {other_port} {closed_port}";
    let source = "get(\"http://127.0.0.1:{port}\").expect(status: 200)".to_owned();
    let source = source + ".store({ text: this.body.text, port: this.body.port })";
    let reply = json!({ "text": body, "port": "{port}" }).to_string();
    let vector = json!({
        "id": "a",
        "type": "execute",
        "input": {
            "source": source,
            "http_mock": [{ "headers": { "Content-Type": "application/json" }, "body": reply }],
        },
        "expected": {
            "result": { "outcome": "success", "actions": { "variables": { "text": body, "port": "{port}" } } },
            "ignore": ["calls", "runVars"],
        },
    });
    let project = Project::new();
    project.write("vectors/a.json", vector.to_string());
    // The executor fails unless it got the text as it is written.
    project.executor(
        r#"out=$(reference "$@"); case $out in *'{origin} {other_origin}'*) echo "$out";; esac"#,
    );
    project
        .run("-c 'sh executor.sh' --vectors vectors")
        .exits(0)
        .says("1 passed");
}

#[test]
fn repro_serves_each_run_from_the_first_reply_and_prints_the_replies() {
    let project = Project::new();
    let script = format!("{GET}get(\"{{origin}}/b\").expect(status: 201)\n");
    let server = "[[exchange]]\nrequest.path = '/a'\nreply.body = 'first'\n\
        [[exchange]]\nrequest = { path = '/b', method = 'PUT' }\nreply.status = 201";
    project.run_case("one", &script, server, SUCCESS);
    let mut child = project.start("repro one --reference --cases cases");
    let mut lines = lines_of(&mut child);
    let command = lines.find(|line| line.starts_with("cd ")).unwrap();
    let outcomes = [(); 3].map(|()| {
        let output = Command::new("sh").args(["-c", &command]).output().unwrap();
        serde_json::from_slice::<Value>(&output.stdout).map(|it| it["outcome"].clone())
    });
    let has_all_replies = outcomes
        .iter()
        .all(|it| it.as_ref().is_ok_and(|it| it == "success"));
    if !has_all_replies {
        child.kill().unwrap();
    }
    let mut replies = 0;
    let is_before_last_reply = |line: &String| {
        replies += usize::from(line.starts_with("reply: "));
        replies < 6
    };
    let shown: Vec<_> = lines.by_ref().take_while(is_before_last_reply).collect();
    assert!(has_all_replies, "{outcomes:?} {shown:#?}");
    project.interrupt(child).exits(0);
    for (text, count) in [
        ("reply: HTTP/1.1 200 OK", 3),
        ("body, 5 bytes: first", 3),
        (r#"fault: requests[1].method: expected "PUT", got "GET""#, 3),
        ("A new run", 2),
    ] {
        let found = shown.iter().filter(|line| line.contains(text));
        assert_eq!(found.count(), count, "{text}: {shown:#?}");
    }
}

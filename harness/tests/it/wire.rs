//! What arrives at the server is judged, whatever the executor reports.

use crate::project::{GET, Project, SUCCESS};

const POST: &str = r#"post("{origin}/a?q=1%202", { headers: { Since: "Sun, 06 Nov" }, cookies: { c: "1" }, body: json({ a: [1] }) }).wait(0)"#;

#[test]
fn each_part_of_a_request_is_checked() {
    for (right, wrong, path) in [
        ("method = 'POST'", "method = 'PUT'", "method"),
        ("origin = 'main'", "origin = 'other'", "origin"),
        ("path = '/a'", "path = '/b'", "path"),
        ("target = '/a?q=1%202'", "target = '/a'", "target"),
        ("query = { q = '1 2' }", "query = {}", "query.q"),
        (
            "headers.SINCE = 'Sun, 06 Nov'",
            "headers.Since = 'Sun'",
            "headers.since",
        ),
        (
            "headers.Host = '127.0.0.1:{port}'",
            "headers.Host = 'localhost'",
            "headers.host",
        ),
        ("cookies = { c = '1' }", "cookies = {}", "cookies.c"),
        ("json = { a = [1] }", "json = { b = 1 }", "json.a"),
        ("body = { '@regex' = 'a' }", "body = ''", "body"),
    ] {
        let project = Project::new();
        for (name, request) in [("right", right), ("wrong", wrong)] {
            project.run_case(
                name,
                POST,
                &format!("[[exchange]]\nrequest = {{ {request} }}"),
                SUCCESS,
            );
        }
        let ran = project
            .run("--reference --cases cases")
            .exits(1)
            .never_says("FAIL right");
        ran.says(&format!("requests[0].{path}: expected"))
            .says("| POST /a?q=1%202");
    }
}

#[test]
fn a_missing_or_unscripted_request_fails() {
    let project = Project::new();
    project.run_case("a", GET, "[[exchange]]", SUCCESS);
    project
        .executor(&format!("echo '{SUCCESS}'"))
        .judge("")
        .exits(1)
        .says("requests: expected at least 1, got 0");
    project
        .executor(r#"reference "$@"; reference "$@" > /dev/null"#)
        .judge("")
        .exits(1)
        .says("the case did not script GET /a");
    project
        .write(
            "cases/a/server.toml",
            "[[exchange]]\n[[exchange]]\noptional = true",
        )
        .judge("")
        .exits(0);
}

#[test]
fn the_least_gap_is_checked() {
    let project = Project::new();
    let script = "get(\"{origin}\").wait(200)\nget(\"{origin}\").wait(0)";
    for (name, gap) in [("short", 150), ("long", 600_000)] {
        project.run_case(
            name,
            script,
            &format!("[[exchange]]\n[[exchange]]\nrequest.min_gap_ms = {gap}"),
            SUCCESS,
        );
    }
    project
        .run("--reference --cases cases")
        .exits(1)
        .says("FAIL long")
        .says("requests[1].gap_ms")
        .never_says("FAIL short");
}

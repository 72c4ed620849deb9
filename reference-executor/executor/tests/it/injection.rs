//! A variable cannot change the structure of a request.

use super::*;

const WAIT: &str = ".wait(0)";

#[test]
fn a_variable_cannot_add_a_header_or_a_cookie() {
    for (call, value, cause) in [
        (
            r#"get("$base", { headers: { A: "x $v" } })"#,
            "1\r\nEvil: 1",
            "line break",
        ),
        (
            r#"get("$base", { headers: { A: $v } })"#,
            "1\nEvil: 1",
            "line break",
        ),
        (
            r#"get("$base", { cookies: { a: $v } })"#,
            "1\r\nEvil: 1",
            "line break",
        ),
        (
            r#"get("$base", { cookies: { a: $v } })"#,
            "1; admin=1",
            "would start another",
        ),
        (r#"get("$base/$v")"#, " HTTP/1.1\r\nEvil: 1", "line break"),
        (
            r#"get("$base", { headers: { "A: 1\r\nEvil": $v } })"#,
            "1",
            "not a valid name",
        ),
    ] {
        let probe = Probe::new(&format!("{call}{WAIT}"), Server::json("{}"));
        let (code, result) = probe.run(&["--var", &format!("v={value}")]);
        assert_says(&result["calls"][0]["error"], cause);
        assert_eq!((code, probe.server.requests()), (1, vec![]), "{call}");
    }
}

#[test]
fn a_script_cannot_misstate_the_length_of_its_body() {
    let call = r#"post("$base/a b", { headers: { "Content-Length": 9, "Transfer-Encoding": "chunked", "User-Agent": "x" } })"#;
    let probe = Probe::new(&format!("{call}{WAIT}"), Server::json("{}"));
    assert_eq!(probe.run(&[]).0, 0);
    let host = probe.server.origin.trim_start_matches("http://");
    assert_eq!(
        probe.server.requests(),
        [format!(
            "POST /a%20b HTTP/1.1\nHost: {host}\nUser-Agent: x\nConnection: close\nContent-Length: 0"
        )]
    );
}

#[test]
fn a_variable_is_not_interpolated_again() {
    let probe = Probe::new(r#"get("$base").store({ out: "<$v>" })"#, Server::json("{}"));
    assert_eq!(
        probe.run(&["--var", "v=$base"]).1["actions"]["variables"]["out"],
        "<$base>"
    );
}

//! Requests and replies, against the RFCs.

use super::*;

fn redirect(status: u16, location: &str) -> Vec<u8> {
    format!("HTTP/1.1 {status} Moved\r\nLocation: {location}\r\n\r\n").into()
}

/// The lower-case names of a request's headers.
fn names(request: &str) -> Vec<String> {
    let headers = request.lines().filter_map(|line| line.split_once(": "));
    headers.map(|(name, _)| name.to_lowercase()).collect()
}

#[test]
fn a_query_is_sent_as_written_through_redirects() {
    let replies = [
        redirect(302, "/b?r='%27#f?'"),
        redirect(302, "#g"),
        redirect(302, "/c"),
        OK.into(),
    ];
    let script = r##"get("$base/a?q='é'%27 <#x").expect(redirects: "/b?r='%27#g")"##;
    let probe = Probe::new(script, Server::in_turn(replies));
    assert_eq!(probe.run(&[]).0, 0);
    let requests = probe.server.requests();
    let targets: Vec<_> = requests
        .iter()
        .filter_map(|it| it.split(' ').nth(1))
        .collect();
    assert_eq!(
        targets,
        ["/a?q='%C3%A9'%27%20%3C", "/b?r='%27", "/b?r='%27", "/c"]
    );
}

#[test]
fn a_header_is_sent_once_whatever_its_letter_case() {
    let headers =
        r#"Host: "a", host: "b", CONNECTION: "keep-alive", "User-Agent": "c", "user-agent": "d""#;
    let probe = Probe::new(
        &format!(r#"get("$base", {{ headers: {{ {headers} }} }}).wait(0)"#),
        Server::json("{}"),
    );
    assert_eq!(probe.run(&[]).0, 0);
    assert_eq!(
        probe.server.requests(),
        ["GET / HTTP/1.1\nhost: b\nCONNECTION: keep-alive\nuser-agent: d"]
    );
}

#[test]
fn headers_about_the_body_are_dropped_with_it() {
    let script = r#"post("$base", { body: "x", headers: {
        Digest: "a", Expect: "100-continue", "Content-MD5": "b", "Repr-Digest": "c", "Last-Modified": "d", Accept: "e"
    } }).wait(0)"#;
    for status in [301, 302, 303, 307] {
        let probe = Probe::new(
            script,
            Server::in_turn([redirect(status, "/next"), OK.into()]),
        );
        assert_eq!(probe.run(&[]).0, 0);
        let requests = probe.server.requests();
        match status {
            307 => assert_eq!(names(&requests[1]), names(&requests[0])),
            _ => assert_eq!(
                names(&requests[1]),
                ["host", "accept", "user-agent", "connection"]
            ),
        }
    }
}

#[test]
fn a_length_has_no_sign() {
    for (rest, cause) in [
        ("Content-Length: +2\r\n\r\nok", "Content-Length"),
        (
            "Transfer-Encoding: chunked\r\n\r\n+2\r\nok\r\n0\r\n\r\n",
            "size of a chunk",
        ),
    ] {
        assert_says(
            &call_to(format!("HTTP/1.1 200 OK\r\n{rest}").as_bytes())["error"],
            cause,
        );
    }
}

#[test]
fn a_quoted_parameter_is_one_value() {
    for (parameters, text) in [
        (r#"x="a;charset=latin1"; charset=utf-8"#, "é"),
        (r#"x="\";charset=latin1""#, "é"),
        (r#"; CHARSET="lat\in1";"#, "Ã©"),
    ] {
        let reply = format!("HTTP/1.1 200 OK\r\nContent-Type: text/plain; {parameters}\r\n\r\né");
        assert_eq!(body_of(&call_to(reply.as_bytes())), text, "{parameters}");
    }
}

#[test]
fn a_json_body_may_contain_half_a_surrogate_pair() {
    let script = r#"get("$base").assert({ expect: [this.body.ok eq true] })"#;
    let probe = Probe::new(script, Server::json(r#"{"ok":true,"p":"cut \ud83d"}"#));
    assert_eq!(probe.run(&[]).0, 0);
}

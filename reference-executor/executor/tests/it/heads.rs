//! Odd heads, interim replies, framing and redirects.

use serde_json::json;

use super::*;

fn with_lines(lines: &[u8]) -> Value {
    call_to(&[b"HTTP/1.1 200 OK\r\n", lines, b"\r\n\r\nbody"].concat())
}

#[test]
fn a_sloppy_header_line_is_read() {
    let table: [(&[u8], &str, Value); 12] = [
        (b"X: a\x01b\x7f", "x", json!("a\u{1}b\u{7f}")),
        (b"X: caf\xe9 \xc3\xa9", "x", json!("café é")),
        (b"X: a\r\n \t b\r\n\tc", "x", json!("a b c")),
        (b"X:\r\n  late", "x", json!("late")),
        (b"X \t: a", "x", json!("a")),
        (b"X:a\nY: b", "x", json!("a")),
        (b"X: a\rb", "x", json!("a b")),
        (b"X: a \t\r", "x", json!("a")),
        (b"X:", "x", json!("")),
        (b" stray\r\nX: a", "x", json!("a")),
        (b"A (b) \xe9: c", "a (b) é", json!("c")),
        (b"X: 1\r\nY: 2\r\nx: 3\r\nX: 4", "x", json!(["1", "3", "4"])),
    ];
    for (lines, name, value) in table {
        let call = with_lines(lines);
        assert_eq!(call["response"]["headers"][name], value, "{call}");
        assert_eq!(body_of(&call), "body");
    }
}

#[test]
fn a_sloppy_status_line_is_read() {
    let table: [(&[u8], u16, &str); 7] = [
        (b"HTTP/1.1 200", 200, ""),
        (b"HTTP/1.0  404  Not here ", 404, "Not here"),
        (b"HTTP/1.1 200 Tr\xe8s bien", 200, "Très bien"),
        (b"\r\nHTTP/1.1 999 Odd", 999, "Odd"),
        (b"http/1.1 200 OK", 200, "OK"),
        (
            b"HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 201 Made",
            201,
            "Made",
        ),
        (
            b"HTTP/1.1 103 Hints\nLink: </a>\n\nHTTP/1.1 199 X\n\nHTTP/1.1 200 OK",
            200,
            "OK",
        ),
    ];
    for (line, status, text) in table {
        let call = call_to(&[line, b"\n\nbody"].concat());
        let response = &call["response"];
        assert_eq!(
            json!([
                response["status"],
                response["statusText"],
                response["headers"],
                body_of(&call)
            ]),
            json!([status, text, {}, "body"])
        );
    }
}

#[test]
fn each_framing_gives_the_body_and_no_more() {
    for (rest, body) in [
        ("200 OK\r\nContent-Length: 4\r\n\r\nbody and more", "body"),
        (
            "200 OK\r\nContent-Length: 4, 04\r\nContent-Length: 4\r\n\r\nbody!",
            "body",
        ),
        (
            "200 OK\r\nTransfer-Encoding: identity\r\nContent-Length: 4\r\n\r\nbody!",
            "body",
        ),
        (
            "200 OK\r\nContent-Length: 1\r\nTransfer-Encoding: Chunked\r\n\r\n4\r\nbody\r\n0\r\n\r\n",
            "body",
        ),
        (
            "200 OK\nTransfer-Encoding: chunked\n\n02 ;a=b\nbo\nA \ndy45678901\n0\nX: y\n\n!",
            "body45678901",
        ),
        ("204 None\r\nContent-Length: 4\r\n\r\n", ""),
        ("304 Same\r\nTransfer-Encoding: chunked\r\n\r\n", ""),
        ("101 Switching\r\n\r\nframes", ""),
    ] {
        assert_eq!(
            body_of(&call_to(format!("HTTP/1.1 {rest}").as_bytes())),
            body,
            "{rest}"
        );
    }
}

#[test]
fn what_is_not_http_fails_in_plain_words() {
    let chunked = "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n";
    for (reply, words) in [
        ("", "closed the connection without a reply"),
        (
            "HTTP/1.1 100 Continue\r\n\r\n",
            "closed the connection without a reply",
        ),
        ("<html>", "`<html>` is not an HTTP status line"),
        ("\x15\x03\x03\0\x02\x02\x32", "speaks TLS on this port"),
        ("HTTP/1.1 2000 OK\r\n\r\n", "not an HTTP status line"),
        ("HTTP/1.1 099 Low\r\n\r\n", "not an HTTP status line"),
        ("HTTP/1.1 200 OK\r\nX: a", "before the end of the headers"),
        ("HTTP/1.1 200 OK\r\nwords\r\n\r\n", "`words` has no colon"),
        ("HTTP/1.1 200 OK\r\nX: a\0b\r\n\r\n", "contains a NUL byte"),
        (
            "HTTP/1.1 200 OK\r\nContent-Length: -1\r\n\r\n",
            "`-1`, is not one whole number",
        ),
        (
            "HTTP/1.1 200 OK\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\nab",
            "`1, 2`",
        ),
        (
            &format!("{chunked}zz\r\n"),
            "`zz` is not the size of a chunk",
        ),
        (
            &format!("{chunked}1\r\nab\r\n0\r\n\r\n"),
            "longer than its stated size",
        ),
        (&format!("{chunked}2\r\nab\r\n"), "cut short after 2 bytes"),
    ] {
        assert_says(&call_to(reply.as_bytes())["error"], words);
    }
}

#[test]
fn no_part_of_a_reply_goes_on_for_ever() {
    let chunked = "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n";
    for (start, repeated, words) in [
        (
            String::new(),
            "HTTP/1.1 100 Continue\r\n\r\n",
            "limit of 1 MiB",
        ),
        (String::new(), "\r\n", "limit of 1 MiB"),
        ("HTTP/1.1 200 OK\r\nX: ".to_owned(), "x", "limit of 1 MiB"),
        (
            "HTTP/1.1 200 OK\r\n".to_owned(),
            "X: y\r\n",
            "limit of 5000 headers",
        ),
        (format!("{chunked}1;"), "x", "a line is too long"),
        (format!("{chunked}0\r\n"), "X: y\r\n", "a line is too long"),
        (
            format!("{chunked}ffffffffffffffff\r\n"),
            "x",
            "limit of 32 MiB",
        ),
    ] {
        let server = Server::new(move |stream| {
            stream.write_all(start.as_bytes())?;
            let block = repeated.repeat(1 << 14);
            loop {
                stream.write_all(block.as_bytes())?;
            }
        });
        assert_says(&Probe::new(KEEP_BODY, server).first_call()["error"], words);
    }
}

#[test]
fn a_location_is_followed_in_the_bytes_that_it_came_in() {
    let table: [(&[u8], &str); 4] = [
        (b"/caf\xe9?q=\xff", "/caf%E9?q=%FF"),
        (b"/caf\xc3\xa9", "/caf%C3%A9"),
        (b" /a b\tc#part ", "/a%20b%09c"),
        (b"/first\r\nLocation: /second", "/first"),
    ];
    for (location, target) in table {
        // The hop's body is never waited for.
        let hop = [
            b"HTTP/1.1 302 Found\r\nContent-Length: 9\r\nLocation:",
            location,
            b"\r\n\r\n",
        ];
        let probe = Probe::new(KEEP_BODY, Server::in_turn([hop.concat(), OK.into()]));
        assert_eq!(probe.first_call()["response"]["status"], 200);
        let requests = probe.server.requests();
        assert!(
            requests[1].starts_with(&format!("GET {target} ")),
            "{requests:?}"
        );
    }
    let nowhere = call_to(b"HTTP/1.1 302 Found\r\nLocation:\r\n\r\n");
    assert_eq!(nowhere["response"]["status"], 302);
}

#[test]
fn a_request_header_keeps_its_letter_case() {
    let script =
        r#"get("$base", { headers: { "x-API-key": 1, SOAPAction: 2, host: "a" } }).wait(0)"#;
    let probe = Probe::new(script, Server::json("{}"));
    assert_eq!(probe.first_call()["request"]["headers"]["x-API-key"], "1");
    let request = probe.server.requests().remove(0);
    assert!(
        request.starts_with("GET / HTTP/1.1\nx-API-key: 1\nSOAPAction: 2\nhost: a\n"),
        "{request}"
    );
}

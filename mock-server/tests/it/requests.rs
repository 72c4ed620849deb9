//! What the server takes for a request, and what it calls a fault.

use lace_mock_server::Traffic;
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::client::{ask, next_head, replying, rest, send, send_to, start};

const POST: &str = "POST /a HTTP/1.1\r\nHost: x\r\n";

/// The reply to some bytes, and the record of them.
async fn outcome(reply: &str, bytes: &str) -> (String, Traffic) {
    let server = replying(reply).await;
    let mut stream = send(&server, bytes.as_bytes()).await;
    stream.shutdown().await.unwrap();
    (rest(&mut stream).await, server.finish().await)
}

#[tokio::test]
async fn what_a_client_sent_before_leaving_is_recorded_whole() {
    let server = start("").await;
    let request = b"POST /a?b=1 HTTP/1.1\r\nHost: x\r\nSince: Sun, 06 Nov 1994\r\nTransfer-Encoding: chunked\r\n\r\n1\r\nx\r\n2\r\nyz\r\n0\r\n\r\n";
    drop(send_to(&server, "other_port", request).await);
    drop(send(&server, b"\x00\x01 junk").await);
    let traffic = server.finish().await;
    let [request] = &traffic.requests[..] else {
        panic!("{traffic:?}")
    };
    assert_eq!(
        (&*request.method, &*request.target, &*request.body),
        ("POST", "/a?b=1", &b"xyz"[..])
    );
    assert!(request.other_origin);
    assert_eq!(
        request.header_values("since").collect::<Vec<_>>(),
        ["Sun, 06 Nov 1994"]
    );
    assert!(
        traffic.faults[0].starts_with("bytes that are not HTTP"),
        "{traffic:?}"
    );
}

#[tokio::test]
async fn a_client_that_expects_100_gets_it_before_its_body() {
    let server = replying("").await;
    let head = format!("{POST}Expect: 100-Continue\r\nContent-Length: 2\r\n\r\n");
    let mut stream = send(&server, head.as_bytes()).await;
    assert_eq!(
        next_head(&mut stream).await,
        "HTTP/1.1 100 Continue\r\n\r\n"
    );
    stream.write_all(b"hi").await.unwrap();
    assert!(rest(&mut stream).await.starts_with("HTTP/1.1 200 OK"));
    assert_eq!(server.finish().await.requests[0].body, b"hi");
}

#[tokio::test]
async fn an_unusual_but_valid_request_is_no_fault() {
    for request in [
        format!(
            "{POST}Connection: Upgrade, HTTP2-Settings\r\nUpgrade: h2c\r\nHTTP2-Settings: AAMAAABk\r\nContent-Length: 2\r\n\r\nhi"
        ),
        format!(
            "{POST}Transfer-Encoding: Chunked\r\n\r\n1;a=b\r\nh\r\n01\r\ni\r\n0\r\nSum: 1\r\nMore: 2\r\n\r\n"
        ),
        format!("{POST}Transfer-Encoding: gzip, chunked\r\n\r\n2\r\nhi\r\n0\r\n\r\n"),
        format!("{POST}Content-Length: 2\r\n\r\nhi\r\n"),
        format!("\r\n{POST}Content-Length: 002\r\nContent-Length: 2\r\n\r\nhi"),
        format!("{POST}Content-Length: 2\r\nConnection: close\r\n\r\nhi{POST}\r\n"),
        "POST /a HTTP/1.0\r\nExpect: 100-continue\r\nContent-Length: 2\r\n\r\nhi".to_owned(),
        "POST /a HTTP/1.1\r\nhost: [::1]:80\r\ncontent-length: 2\r\n\r\nhi".to_owned(),
    ] {
        for reply in ["", "connection = 'keep-alive'"] {
            let (answer, traffic) = outcome(reply, &request).await;
            assert!(answer.starts_with("HTTP/1.1 200 OK"), "{request}");
            assert_eq!(traffic.faults, [""; 0], "{request}");
            let bodies: Vec<_> = traffic.requests.iter().map(|it| &it.body).collect();
            assert_eq!(bodies, [b"hi"], "{request}");
        }
    }
}

#[tokio::test]
async fn a_connection_without_a_request_is_no_fault() {
    for bytes in ["", "\r\n", "\x16\x03\x01\x00\x05hello"] {
        let (_, traffic) = outcome("", bytes).await;
        assert!(
            traffic.requests.is_empty() && traffic.faults.is_empty(),
            "{traffic:?}"
        );
    }
}

#[tokio::test]
async fn what_is_not_http_is_a_fault_and_gets_400() {
    let chunked = format!("{POST}Transfer-Encoding: chunked\r\n");
    for (request, cause) in [
        ("GET / HTTP/1.1\r\n\r\n".to_owned(), "no Host"),
        (format!("{POST}Host: x\r\n\r\n"), "more than one Host"),
        (
            "GET / HTTP/1.1\r\nHost: http://x/\r\n\r\n".to_owned(),
            "not a host",
        ),
        (
            "GET /a b HTTP/1.1\r\nHost: x\r\n\r\n".to_owned(),
            "not HTTP",
        ),
        (POST.to_owned(), "ends inside the head"),
        (
            format!("{POST}Content-Length: +2\r\n\r\nhi"),
            "not a number",
        ),
        (
            format!("{POST}Content-Length: 2\r\nContent-Length: 1\r\n\r\nhi"),
            "disagree",
        ),
        (format!("{POST}Content-Length: 3\r\n\r\nhi"), "shorter than"),
        (
            format!("{POST}Content-Length: 99999999999\r\n\r\n"),
            "over 16 MiB",
        ),
        (
            format!("{POST}Transfer-Encoding: gzip\r\n\r\n"),
            "end in chunked",
        ),
        (
            format!("{chunked}Content-Length: 5\r\n\r\n0\r\n\r\n"),
            "both",
        ),
        (format!("{chunked}\r\n1\r\nhi!0\r\n\r\n"), "malformed"),
        (format!("{chunked}\r\n\r\n\r\n"), "malformed"),
        (format!("{chunked}\r\n0\r\n"), "malformed"),
    ] {
        let (answer, traffic) = outcome("", &request).await;
        assert!(answer.starts_with("HTTP/1.1 400 "), "{request}");
        assert!(traffic.requests.is_empty(), "{request}");
        assert!(traffic.faults[0].contains(cause), "{traffic:?}");
    }
}

#[tokio::test]
async fn bytes_past_a_request_are_a_fault_whatever_the_reply() {
    for request in [
        format!("{POST}Content-Length: 2\r\n\r\nhello"),
        format!("{POST}\r\nllo"),
        format!("{POST}Transfer-Encoding: chunked\r\n\r\n0\r\n\r\nllo"),
    ] {
        for reply in [
            "",
            "connection = 'keep-alive'",
            "fault = 'stall'",
            "fault = 'reset'",
            "delay_ms = 600000",
        ] {
            let server = replying(reply).await;
            let _still_open = send(&server, request.as_bytes()).await;
            assert_eq!(
                server.finish().await.faults,
                ["bytes past the declared end of POST /a: \"llo\""],
                "{reply}"
            );
        }
    }
}

#[tokio::test]
async fn stray_bytes_do_not_join_the_next_request() {
    let server = replying("connection = 'keep-alive'").await;
    let mut stream = send(&server, format!("{POST}\r\nllo").as_bytes()).await;
    next_head(&mut stream).await;
    stream
        .write_all(format!("{POST}\r\n").as_bytes())
        .await
        .unwrap();
    next_head(&mut stream).await;
    let traffic = server.finish().await;
    assert_eq!(
        (&*traffic.requests[1].method, traffic.faults.len()),
        ("POST", 1)
    );
}

#[tokio::test]
async fn a_pipelined_request_may_be_split_anywhere() {
    let second = "DELETE /b?c=1 HTTP/1.1\r\nHost: x\r\n\r\n";
    for split in 1..second.len() {
        let server = replying("connection = 'keep-alive'").await;
        let (start, end) = second.split_at(split);
        let mut stream = send(&server, format!("{POST}\r\n{start}").as_bytes()).await;
        next_head(&mut stream).await;
        stream.write_all(end.as_bytes()).await.unwrap();
        assert!(next_head(&mut stream).await.starts_with("HTTP/1.1 200 "));
        drop(stream);
        let traffic = server.finish().await;
        assert_eq!(traffic.faults, [""; 0], "{start}");
        assert_eq!(traffic.requests[1].method, "DELETE", "{start}");
    }
}

#[tokio::test]
async fn stray_bytes_that_look_like_half_a_method_are_still_a_fault() {
    for reply in ["", "connection = 'keep-alive'", "fault = 'reset'"] {
        let server = replying(reply).await;
        let request = format!("{POST}Content-Length: 3\r\n\r\nSTOP");
        let _ = send(&server, request.as_bytes()).await.read_u8().await;
        let faults = server.finish().await.faults;
        assert!(faults[0].ends_with("\"P\""), "{reply}: {faults:?}");
    }
}

#[tokio::test]
async fn a_request_that_wiremock_would_refuse_still_gets_its_reply() {
    let many: String = (0..250).map(|it| format!("H{it}: 1\r\n")).collect();
    let long = "x".repeat(500_000);
    for (line, headers) in [
        ("OPTIONS *", ""),
        ("CONNECT 127.0.0.1:1", ""),
        ("GET http://127.0.0.1:99999/a", ""),
        ("GET http://[/a", ""),
        ("GET a", ""),
        ("GET //a/<b>`é", ""),
        ("PRI /", ""),
        (&format!("GET /{long}"), ""),
        (&format!("{long} /"), ""),
        ("GET /", &many),
        ("GET /", &format!("A: {long}\r\n")),
        ("GET /", &format!("{long}: 1\r\n")),
        ("GET /", "X-Lace-Turn: 5\r\n"),
    ] {
        let server = start("[[exchange]]\nreply = { status = 201, body = 'hi' }").await;
        let request = format!("{line} HTTP/1.1\r\nHost: x\r\n{headers}\r\n");
        let reply = ask(&server, request.as_bytes()).await;
        let is_scripted = reply.starts_with("HTTP/1.1 201 ") && reply.ends_with("hi");
        assert!(is_scripted, "{request:.60}: {reply}");
    }
}

#[tokio::test]
async fn a_client_that_has_finished_sending_gets_its_delayed_reply() {
    let reply = "body = 'hi', delay_ms = 350, body_delay_ms = 150";
    let (answer, _) = outcome(reply, &format!("{POST}\r\n")).await;
    assert_eq!(
        answer,
        "HTTP/1.1 200 OK\r\nContent-Length: 2\r\nConnection: close\r\n\r\nhi"
    );
}

#[tokio::test]
async fn header_bytes_are_kept() {
    let server = replying("").await;
    ask(
        &server,
        b"GET / HTTP/1.1\r\nHost: x\r\nCookie: a=\xE9; b=\xC3\xA9\r\n\r\n",
    )
    .await;
    let request = server.finish().await.requests.remove(0);
    assert_eq!(request.headers[1].1, "a=\u{fffd}; b=é");
    assert_eq!(request.latin1_headers[1].1, "a=é; b=Ã©");
}

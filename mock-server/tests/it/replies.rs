//! What a script's replies look like on the wire, and in the record.

use std::io::Read;
use std::time::{Duration, Instant, SystemTime};

use flate2::read::{DeflateDecoder, GzDecoder, ZlibDecoder};
use tokio::io::AsyncReadExt;

use crate::client::{GET, ask, get, next_head, port, replying, send, start};

#[tokio::test]
async fn a_reply_has_only_the_scripted_head() {
    let server = start(
        r#"[[exchange]]
        reply = { status = 302, reason = "Elsewhere", headers = { X-Up = "a, b" }, location = "{other_origin}/x", cookies = ["a=1", "b=2"], body = "hi" }"#,
    )
    .await;
    let other = port(&server, "other_port");
    assert_eq!(
        get(&server).await,
        format!(
            "HTTP/1.1 302 Elsewhere\r\nX-Up: a, b\r\nLocation: http://127.0.0.1:{other}/x\r\nSet-Cookie: a=1\r\nSet-Cookie: b=2\r\n\
             Content-Length: 2\r\nConnection: close\r\n\r\nhi"
        )
    );
}

#[tokio::test]
async fn headers_that_wiremock_would_change_are_sent_as_written() {
    let server = replying(
        "headers = { Date = 'then', B = ['1', ' 2 ', '', '3'], 'A B' = 'é', b = 'é', Content-Length = '9', Connection = 'x' }",
    )
    .await;
    assert_eq!(
        get(&server).await,
        "HTTP/1.1 200 OK\r\nDate: then\r\nB: 1\r\nB:  2 \r\nB: \r\nB: 3\r\nA B: Ã©\r\nb: Ã©\r\n\
         Content-Length: 9\r\nConnection: x\r\n\r\n"
    );
    let cookies: Vec<_> = (0..1000).map(|it| format!("c{it}=1")).collect();
    let reply = get(&replying(&format!("cookies = {cookies:?}")).await).await;
    let sent = reply
        .lines()
        .filter_map(|it| it.strip_prefix("Set-Cookie: "));
    assert!(sent.eq(&cookies));
}

#[tokio::test]
async fn a_raw_head_is_followed_by_its_body_even_for_head() {
    let server = replying("raw_head = 'x', body = 'hi'").await;
    let request = b"HEAD / HTTP/1.1\r\nHost: x\r\n\r\n";
    assert_eq!(ask(&server, request).await, "xhi");
}

#[tokio::test]
async fn a_script_can_limit_its_placeholders() {
    let server = start(
        "placeholders = ['port']\n[[exchange]]\nreply = { reason = '{port}', body = '{origin} {port}' }",
    )
    .await;
    let (reply, port) = (get(&server).await, port(&server, "port"));
    assert!(reply.starts_with(&format!("HTTP/1.1 200 {port}\r\n")));
    assert!(reply.ends_with(&format!("\r\n{{origin}} {port}")));
    assert_eq!(server.placeholders().count(), 1);
    assert_eq!(server.origin(), format!("http://127.0.0.1:{port}"));
}

#[tokio::test]
async fn replies_come_in_order_until_the_script_is_used_up() {
    for (last, statuses) in [
        ("", ["201", "201", "202", "500"]),
        ("forever = true", ["201", "201", "202", "202"]),
    ] {
        let server = start(&format!(
            "[[exchange]]\ntimes = 2\nreply.status = 201\n[[exchange]]\nreply.status = 202\n{last}"
        ))
        .await;
        for status in statuses {
            assert_eq!(&get(&server).await[9..12], status);
        }
    }
}

#[tokio::test]
async fn bodies_are_chunked_cut_and_repeated() {
    let server = start(
        r#"exchange = [
            { reply = { body = "abc", chunked = true } },
            { reply = { body = "abcd", fault = "truncate" } },
            { reply = { body = "ab", repeat = 3 } },
        ]"#,
    )
    .await;
    assert!(
        get(&server)
            .await
            .ends_with("\r\n\r\n2\r\nab\r\n1\r\nc\r\n0\r\n\r\n")
    );
    assert!(
        get(&server)
            .await
            .ends_with("Content-Length: 4\r\nConnection: close\r\n\r\nab")
    );
    assert!(get(&server).await.ends_with("\r\n\r\nababab"));
}

#[tokio::test]
async fn every_delay_is_served() {
    let server = start(
        "[[exchange]]\nreply = { body = 'ab', delay_ms = 60, body_delay_ms = 60, drip_ms = 30 }",
    )
    .await;
    let started = Instant::now();
    assert!(get(&server).await.ends_with("ab"));
    assert!(started.elapsed() >= Duration::from_millis(180));
}

#[tokio::test]
async fn a_204_a_304_and_a_reply_to_head_end_with_their_heads() {
    for (method, reply, head) in [
        ("GET", "status = 204", "204 No Content\r\n"),
        (
            "GET",
            "status = 204, body = 'x', chunked = true",
            "204 No Content\r\n",
        ),
        (
            "GET",
            "status = 304, gzip = true",
            "304 Not Modified\r\nContent-Encoding: gzip\r\n",
        ),
        (
            "GET",
            "status = 304, headers.Content-Length = '7'",
            "304 Not Modified\r\nContent-Length: 7\r\n",
        ),
        (
            "GET",
            "status = 205",
            "205 Reset Content\r\nContent-Length: 0\r\n",
        ),
        ("HEAD", "body = 'abc'", "200 OK\r\nContent-Length: 3\r\n"),
        (
            "HEAD",
            "body = 'abc', chunked = true",
            "200 OK\r\nTransfer-Encoding: chunked\r\n",
        ),
        ("HEAD", "fault = 'endless'", "200 OK\r\n"),
    ] {
        let server = replying(reply).await;
        let request = format!("{method} / HTTP/1.1\r\nHost: x\r\n\r\n");
        let expected = format!("HTTP/1.1 {head}Connection: close\r\n\r\n");
        assert_eq!(ask(&server, request.as_bytes()).await, expected);
        let served = server.finish().await.requests.remove(0).served.unwrap();
        assert_eq!(served.body_len, 0);
    }
}

#[tokio::test]
async fn interim_replies_come_before_the_final_one() {
    let server = replying(
        "interim = [{ status = 102 }, { status = 103, headers.Link = '</{port}>', pause_ms = 30 }]",
    )
    .await;
    let port = port(&server, "port");
    assert_eq!(
        get(&server).await,
        format!(
            "HTTP/1.1 102 Processing\r\n\r\nHTTP/1.1 103 Early Hints\r\nLink: </{port}>\r\n\r\n\
             HTTP/1.1 200 OK\r\nContent-Length: 0\r\nConnection: close\r\n\r\n"
        )
    );
    let request = server.finish().await.requests.remove(0);
    assert!(request.served.unwrap().began >= request.arrived + Duration::from_millis(30));
}

#[tokio::test]
async fn an_interim_reply_can_be_all_that_comes() {
    let server = replying("interim = [{ status = 100 }], fault = 'close'").await;
    assert_eq!(get(&server).await, "HTTP/1.1 100 Continue\r\n\r\n");
}

#[tokio::test]
async fn a_head_can_hold_any_bytes() {
    for (reply, sent) in [
        (
            r#"raw_head = "HTTP/1.0 200\nA: 1\r\n 2\r\nno colon\n\n", body = "hi""#,
            "HTTP/1.0 200\nA: 1\r\n 2\r\nno colon\n\nhi",
        ),
        (r#"raw_head = "\u0000\u00FF", latin1 = true"#, "\0\u{ff}"),
        (r#"raw_head = "\u00E9""#, "\u{c3}\u{a9}"),
        (
            r#"reason = "\u00C9", cookies = ["a=\u00E9\u0001"], body = "\u00E9", latin1 = true"#,
            "HTTP/1.1 200 \u{c9}\r\nSet-Cookie: a=\u{e9}\u{1}\r\nContent-Length: 2\r\nConnection: close\r\n\r\n\u{c3}\u{a9}",
        ),
    ] {
        assert_eq!(get(&replying(reply).await).await, sent);
    }
}

#[tokio::test]
async fn each_content_coding_decodes_to_the_body() {
    type Decoder = for<'a> fn(&'a [u8]) -> Box<dyn Read + 'a>;
    let codings: [(&str, &str, Decoder); 4] = [
        ("gzip = true", "gzip", |it| Box::new(GzDecoder::new(it))),
        ("deflate = 'zlib'", "deflate", |it| {
            Box::new(ZlibDecoder::new(it))
        }),
        ("deflate = 'raw'", "deflate", |it| {
            Box::new(DeflateDecoder::new(it))
        }),
        ("deflate = 'zlib', gzip = true", "deflate, gzip", |it| {
            Box::new(ZlibDecoder::new(GzDecoder::new(it)))
        }),
    ];
    for (keys, name, decoder) in codings {
        let server = replying(&format!("body = 'ab', repeat = 50, {keys}")).await;
        let mut stream = send(&server, GET).await;
        let head = next_head(&mut stream).await;
        assert!(head.contains(&format!("Content-Encoding: {name}\r\n")));
        let mut body = Vec::new();
        stream.read_to_end(&mut body).await.unwrap();
        assert_eq!(
            std::io::read_to_string(decoder(&body)).unwrap(),
            "ab".repeat(50)
        );
        let served = server.finish().await.requests.remove(0).served.unwrap();
        assert_eq!(served.body_len, body.len() as u64);
    }
}

#[tokio::test]
async fn a_reply_is_on_record_once_its_head_can_be_seen() {
    let server = replying(
        "status = 201, cookies = ['a=1'], body = 'abc', chunked = true, delay_ms = 20, body_delay_ms = 600000",
    )
    .await;
    let mut stream = send(&server, GET).await;
    let head = next_head(&mut stream).await;
    let seen = SystemTime::now();
    let mut traffic = server.finish().await;
    let request = traffic.requests.remove(0);
    let served = request.served.unwrap();
    let lines: String = served
        .headers
        .iter()
        .map(|(name, value)| format!("{name}: {value}\r\n"))
        .collect();
    assert_eq!(
        format!(
            "HTTP/1.1 {} {}\r\n{lines}\r\n",
            served.status, served.reason
        ),
        head
    );
    assert_eq!((served.body_len, served.is_whole), (3, true));
    assert!(served.began >= request.arrived + Duration::from_millis(20));
    assert!(traffic.started.unwrap() + served.began <= seen);
    assert_eq!(traffic.trouble, None);
}

#[tokio::test]
async fn the_record_tells_a_faulty_reply_from_none() {
    for (reply, expected) in [
        ("body = 'abcd', fault = 'truncate'", Some((2, false))),
        ("fault = 'close'", None),
        ("fault = 'reset'", None),
        ("raw_head = 'x'", None),
    ] {
        let server = replying(reply).await;
        let _ = send(&server, GET).await.read_u8().await;
        let served = server.finish().await.requests.remove(0).served;
        assert_eq!(served.map(|it| (it.body_len, it.is_whole)), expected);
    }
}

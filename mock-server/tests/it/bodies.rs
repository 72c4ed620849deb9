//! Large, repeated and specially framed bodies.

use std::pin::pin;

use tokio::io::AsyncReadExt;

use crate::client::{GET, get, next_head, replying, send};

#[tokio::test]
async fn a_date_in_json_is_the_text_as_written() {
    let reply = "json = { at = 2024-01-01T10:00:00.500Z, more = [2024-01-01, 07:30:00] }";
    let json = r#"{"at":"2024-01-01T10:00:00.500Z","more":["2024-01-01","07:30:00"]}"#;
    assert!(get(&replying(reply).await).await.ends_with(json));
}

#[tokio::test]
async fn a_transfer_encoding_among_the_headers_is_obeyed() {
    for (reply, sent) in [
        (
            "headers.transfer-encoding = 'Chunked', body = 'hi!'",
            "transfer-encoding: Chunked\r\nConnection: close\r\n\r\n2\r\nhi\r\n1\r\n!\r\n0\r\n\r\n",
        ),
        (
            "headers.Transfer-Encoding = 'gzip, chunked', bytes = [120]",
            "Transfer-Encoding: gzip, chunked\r\nConnection: close\r\n\r\n1\r\nx\r\n0\r\n\r\n",
        ),
        (
            "headers.Transfer-Encoding = 'identity', body = 'hi'",
            "Transfer-Encoding: identity\r\nConnection: close\r\n\r\nhi",
        ),
        (
            r#"headers.Transfer-Encoding = 'chunked', body = "2\r\nhi\r\n0\r\n\r\n""#,
            "Transfer-Encoding: chunked\r\nConnection: close\r\n\r\n2\r\nhi\r\n0\r\n\r\n",
        ),
        (
            "headers = { Transfer-Encoding = 'chunked', Content-Length = [] }, body = 'zz'",
            "Transfer-Encoding: chunked\r\nConnection: close\r\n\r\nzz",
        ),
    ] {
        let expected = format!("HTTP/1.1 200 OK\r\n{sent}");
        assert_eq!(get(&replying(reply).await).await, expected);
    }
}

#[tokio::test]
async fn a_body_of_many_blocks_keeps_every_byte() {
    let long_unit = "0123456".repeat(10_000);
    for (unit, times) in [("abc", 100_001), (&long_unit, 3), ("abc", 0)] {
        let (reply, body) = (
            format!("body = '{unit}', repeat = {times}"),
            unit.repeat(times),
        );
        let (first, second) = body.split_at(body.len().div_ceil(2));
        let chunks = [first, second].map(|it| match it.len() {
            0 => String::new(),
            length => format!("{length:x}\r\n{it}\r\n"),
        });
        for (keys, expected) in [
            ("", body.clone()),
            (", fault = 'truncate'", body[..body.len() / 2].to_owned()),
            (", chunked = true", chunks.concat() + "0\r\n\r\n"),
        ] {
            let sent = get(&replying(&format!("{reply}{keys}")).await).await;
            let (_, sent) = sent.split_once("\r\n\r\n").unwrap();
            assert!(sent == expected, "{times} times{keys}");
        }
    }
}

/// These tests have one thread, so work that held it would hold up the other server.
#[tokio::test]
async fn a_server_answers_while_another_compresses_a_huge_body() {
    let small = replying("").await;
    let mut huge = pin!(async {
        let server = replying("body = 'abcdefgh', repeat = 33554432, gzip = true").await;
        next_head(&mut send(&server, GET).await).await
    });
    for _ in 0..3 {
        tokio::select! {
            biased;
            _ = &mut huge => panic!("256 MiB were compressed before three empty replies were sent"),
            reply = get(&small) => assert!(reply.starts_with("HTTP/1.1 200 ")),
        }
    }
}

#[tokio::test]
async fn a_server_answers_while_another_sends_an_endless_body() {
    let (endless, small) = (replying("fault = 'endless'").await, replying("").await);
    let mut stream = send(&endless, GET).await;
    next_head(&mut stream).await;
    let mut buffer = vec![0; 1 << 20];
    tokio::select! {
        () = async { while stream.read(&mut buffer).await.unwrap() > 0 {} } => panic!("it ended"),
        reply = get(&small) => assert!(reply.starts_with("HTTP/1.1 200 ")),
    }
}

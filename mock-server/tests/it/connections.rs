//! How connections are kept, ended and answered early, and the ports that they go to.

use std::io::ErrorKind;
use std::net::SocketAddr;
use std::time::Duration;

use socket2::{Domain, Socket, Type};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};

use crate::client::{GET, ask, get, next_head, port, replying, rest, send, send_to, start};

const UNANNOUNCED: &str = "HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n";
const UPLOAD: &[u8] =
    b"PUT / HTTP/1.1\r\nHost: x\r\nExpect: 100-continue\r\nContent-Length: 67108864\r\n\r\n";
const CLOSE_THEN_201: &str = "exchange = [{ may_resend = true, reply.fault = 'close' }, { forever = true, reply.status = 201 }]";

/// The loopback addresses that this machine has.
async fn loopbacks() -> Vec<&'static str> {
    match TcpListener::bind("[::1]:0").await {
        Ok(_) => vec!["127.0.0.1", "::1"],
        Err(_) => vec!["127.0.0.1"],
    }
}

/// Sends more than any socket's buffers hold.
async fn upload(stream: &mut TcpStream) -> std::io::Result<()> {
    let block = vec![b'x'; 1 << 20];
    for _ in 0..64 {
        stream.write_all(&block).await?;
    }
    Ok(())
}

#[tokio::test]
async fn a_stall_sends_nothing_and_a_reset_resets() {
    let server = start("exchange = [{ reply.fault = 'stall' }, { reply.fault = 'reset' }]").await;
    let mut stalled = send(&server, GET).await;
    server.first_arrival().await;
    assert!(
        tokio::time::timeout(Duration::from_millis(200), stalled.read_u8())
            .await
            .is_err()
    );
    let error = send(&server, GET).await.read_u8().await.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::ConnectionReset);
}

#[tokio::test]
async fn a_kept_connection_serves_requests_in_turn_and_pipelined() {
    let server =
        start("exchange = [{ times = 3, reply.connection = 'keep-alive' }, { times = 2 }]").await;
    let _spare = send(&server, b"").await;
    let mut stream = send(&server, GET).await;
    assert_eq!(next_head(&mut stream).await, UNANNOUNCED);
    stream.write_all(&GET.repeat(3)).await.unwrap();
    assert_eq!(rest(&mut stream).await.matches("200 OK").count(), 3);
    get(&server).await;
    let traffic = server.finish().await;
    let numbers: Vec<_> = traffic.requests.iter().map(|it| it.connection).collect();
    assert_eq!((numbers, traffic.faults), (vec![1, 1, 1, 1, 2], vec![]));
}

#[tokio::test]
async fn a_client_that_wants_no_reuse_gets_a_close() {
    let server = replying("connection = 'keep-alive'").await;
    for request in [
        "GET / HTTP/1.0\r\n\r\n",
        "GET / HTTP/1.1\r\nHost: x\r\nConnection: TE, Close\r\n\r\n",
    ] {
        let reply = ask(&server, request.as_bytes()).await;
        assert!(reply.ends_with("Connection: close\r\n\r\n"), "{reply}");
    }
}

#[tokio::test]
async fn a_close_can_come_unannounced() {
    let server = replying("connection = 'close-unannounced'").await;
    assert_eq!(get(&server).await, UNANNOUNCED);
}

#[tokio::test]
async fn a_request_on_a_closing_connection_is_neither_answered_nor_counted() {
    let server = replying("connection = 'close-on-reuse'").await;
    let mut stream = send(&server, GET).await;
    assert_eq!(next_head(&mut stream).await, UNANNOUNCED);
    let idle = tokio::time::timeout(Duration::from_millis(100), stream.read_u8());
    assert!(idle.await.is_err());
    stream.write_all(GET).await.unwrap();
    assert_eq!(rest(&mut stream).await, "");
    drop(stream);
    let traffic = server.finish().await;
    assert_eq!((traffic.requests.len(), traffic.faults), (1, vec![]));
}

#[tokio::test]
async fn an_early_reply_comes_in_place_of_100_and_before_the_body() {
    for (early, upload_ends) in [
        ("drain", Some(true)),
        ("close", Some(false)),
        ("hold", None),
    ] {
        let server = replying(&format!("status = 413, early = '{early}'")).await;
        let mut stream = send(&server, UPLOAD).await;
        assert!(next_head(&mut stream).await.starts_with("HTTP/1.1 413 "));
        let patience = Duration::from_millis(upload_ends.map_or(200, |_| 60_000));
        let ended = tokio::time::timeout(patience, upload(&mut stream)).await;
        assert_eq!(ended.ok().map(|it| it.is_ok()), upload_ends, "{early}");
        let traffic = server.finish().await;
        assert_eq!((traffic.requests.len(), traffic.faults), (1, vec![]));
    }
}

#[tokio::test]
async fn only_the_exchange_that_says_so_replies_early() {
    let server = start("exchange = [{}, { reply.early = 'drain' }, {}]").await;
    for _ in 0..3 {
        ask(
            &server,
            b"PUT / HTTP/1.1\r\nHost: x\r\nContent-Length: 1\r\n\r\nx",
        )
        .await;
    }
    let requests = server.finish().await.requests;
    assert!(requests.iter().map(|it| it.body.len()).eq([1, 0, 1]));
}

#[tokio::test]
async fn a_resent_request_gets_the_same_fault_and_counts_once() {
    for resends in 0..=4 {
        let server = start(CLOSE_THEN_201).await;
        for _ in 0..=resends {
            assert_eq!(get(&server).await, "");
        }
        let next = ask(&server, b"GET /next HTTP/1.1\r\nHost: x\r\n\r\n").await;
        assert!(next.starts_with("HTTP/1.1 201 "));
        let requests = server.finish().await.requests;
        let counts: Vec<_> = requests
            .iter()
            .map(|it| (it.resends, it.connection))
            .collect();
        assert_eq!(counts, [(resends, 1), (0, 2)]);
    }
}

#[tokio::test]
async fn any_other_request_is_a_new_one() {
    let request = |method: &str, body: char| {
        format!("{method} / HTTP/1.1\r\nHost: x\r\nContent-Length: 1\r\n\r\n{body}")
    };
    let without_leave = CLOSE_THEN_201.replace("may_resend = true", "may_resend = false");
    for (script, first, times, second, port_name) in [
        (CLOSE_THEN_201, "POST", 1, request("POST", 'a'), "port"),
        (CLOSE_THEN_201, "PUT", 1, request("PUT", 'b'), "port"),
        (CLOSE_THEN_201, "PUT", 1, request("DELETE", 'a'), "port"),
        (CLOSE_THEN_201, "PUT", 1, request("PUT", 'a'), "other_port"),
        (CLOSE_THEN_201, "PUT", 5, request("PUT", 'a'), "port"),
        (&without_leave, "PUT", 1, request("PUT", 'a'), "port"),
    ] {
        let server = start(script).await;
        for _ in 0..times {
            assert_eq!(ask(&server, request(first, 'a').as_bytes()).await, "");
        }
        let reply = rest(&mut send_to(&server, port_name, second.as_bytes()).await).await;
        assert!(reply.starts_with("HTTP/1.1 201 "), "{first}, then {second}");
    }
}

#[tokio::test]
async fn both_origins_are_served_on_each_loopback_address() {
    let server = replying("").await;
    let mut expected = Vec::new();
    for host in loopbacks().await {
        for name in ["port", "other_port"] {
            let mut stream = TcpStream::connect((host, port(&server, name)))
                .await
                .unwrap();
            stream.write_all(GET).await.unwrap();
            assert!(rest(&mut stream).await.starts_with("HTTP/1.1 200 OK"));
            expected.push(name == "other_port");
        }
    }
    let requests = server.finish().await.requests;
    assert!(requests.iter().map(|it| it.other_origin).eq(expected));
}

#[tokio::test]
async fn the_closed_port_refuses_and_cannot_be_taken() {
    let server = start("").await;
    for host in loopbacks().await {
        let address = SocketAddr::new(host.parse().unwrap(), port(&server, "closed_port"));
        let error = TcpStream::connect(address).await.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::ConnectionRefused);
        let rival = Socket::new(Domain::for_address(address), Type::STREAM, None).unwrap();
        // macOS gives the port of any connected socket to one that names it with this option.
        rival
            .set_reuse_address(cfg!(any(target_os = "linux", windows)))
            .unwrap();
        assert!(rival.bind(&address.into()).is_err());
    }
}

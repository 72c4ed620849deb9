//! The server as a client sees it, byte for byte.

use std::io::{BufRead, BufReader, ErrorKind, Read, Write};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::time::{Duration, Instant};

use lace_mock_server::{Certificates, Script, Server};
use rustls::pki_types::{CertificateDer, pem::PemObject};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

const GET: &[u8] = b"GET / HTTP/1.1\r\nHost: x\r\n\r\n";

async fn start(toml: &str) -> Server {
    Server::start(
        &Script::from_toml(toml).unwrap(),
        &Certificates::generate().unwrap(),
    )
    .await
    .unwrap()
}

fn address(server: &Server, port_name: &str) -> String {
    format!(
        "127.0.0.1:{}",
        server
            .placeholders()
            .find(|(name, _)| *name == port_name)
            .unwrap()
            .1
    )
}

async fn send(server: &Server, port_name: &str, bytes: &[u8]) -> TcpStream {
    let mut stream = TcpStream::connect(address(server, port_name))
        .await
        .unwrap();
    stream.write_all(bytes).await.unwrap();
    stream
}

async fn get(server: &Server) -> String {
    let mut reply = String::new();
    send(server, "port", GET)
        .await
        .read_to_string(&mut reply)
        .await
        .unwrap();
    reply
}

#[tokio::test]
async fn a_reply_has_only_the_scripted_head() {
    let server = start(
        r#"[[exchange]]
        reply = { status = 302, reason = "Elsewhere", headers = { X-Up = "a, b" }, location = "{other_origin}/x", cookies = ["a=1", "b=2"], body = "hi" }"#,
    )
    .await;
    let other = address(&server, "other_port");
    assert_eq!(
        get(&server).await,
        format!(
            "HTTP/1.1 302 Elsewhere\r\nX-Up: a, b\r\nLocation: http://{other}/x\r\nSet-Cookie: a=1\r\nSet-Cookie: b=2\r\n\
             Content-Length: 2\r\nConnection: close\r\n\r\nhi"
        )
    );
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
async fn a_stall_sends_nothing_and_a_reset_resets() {
    let server = start("exchange = [{ reply.fault = 'stall' }, { reply.fault = 'reset' }]").await;
    let mut stalled = send(&server, "port", GET).await;
    server.first_arrival().await;
    assert!(
        tokio::time::timeout(Duration::from_millis(200), stalled.read_u8())
            .await
            .is_err()
    );
    let error = send(&server, "port", GET)
        .await
        .read_u8()
        .await
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::ConnectionReset);
}

#[tokio::test]
async fn what_a_client_sent_before_leaving_is_recorded_whole() {
    let server = start("").await;
    let request = b"POST /a?b=1 HTTP/1.1\r\nSince: Sun, 06 Nov 1994\r\nTransfer-Encoding: chunked\r\n\r\n1\r\nx\r\n2\r\nyz\r\n0\r\n\r\n";
    drop(send(&server, "other_port", request).await);
    drop(send(&server, "port", b"\x00\x01 junk").await);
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
async fn the_closed_port_refuses() {
    let server = start("").await;
    let error = TcpStream::connect(address(&server, "closed_port"))
        .await
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::ConnectionRefused);
}

#[tokio::test]
async fn each_saved_certificate_has_just_its_own_fault() {
    let folder = tempfile::tempdir().unwrap();
    Certificates::generate()
        .unwrap()
        .save(folder.path())
        .unwrap();
    let certificates = Certificates::load(folder.path()).unwrap();
    let mut roots = rustls::RootCertStore::empty();
    roots
        .add(CertificateDer::from_pem_slice(certificates.ca_pem().as_bytes()).unwrap())
        .unwrap();
    #[allow(deprecated)]
    let config = rustls::ClientConfig::builder()
        .with_root_certificates(roots)
        .with_no_client_auth();
    let connector = tokio_rustls::TlsConnector::from(Arc::new(config));
    for (identity, verdict) in [
        ("valid", "Ok"),
        ("expired", "Expired"),
        ("wrong-host", "NotValidForName"),
        ("self-signed", "UnknownIssuer"),
    ] {
        let script = Script::from_toml(&format!("tls = '{identity}'")).unwrap();
        let server = Server::start(&script, &certificates).await.unwrap();
        let handshake = connector
            .connect(
                "127.0.0.1".try_into().unwrap(),
                send(&server, "port", b"").await,
            )
            .await;
        let outcome = format!("{:?}", handshake.map(drop));
        assert!(outcome.contains(verdict), "{identity}: {outcome}");
    }
}

#[test]
fn a_bad_script_says_what_is_wrong() {
    for (toml, cause) in [
        ("[[exchange]]\nreply.staus = 1", "unknown field `staus`"),
        (
            "[[exchange]]\nrequest.header = {}",
            "exchange 1: unknown request key `header`",
        ),
        (
            "[[exchange]]\nforever = true\n[[exchange]]",
            "exchange 2: it follows one that is served forever",
        ),
        (
            "[[exchange]]\nreply = { body = '', json = 1 }",
            "only one of",
        ),
        (
            "[[exchange]]\nreply.location = \"/\\r\\nX: 1\"",
            "line break",
        ),
        ("[[exchange]]\nreply.status = 99", "between 200 and 999"),
        (
            "[[exchange]]\nreply = { body = 'ab', repeat = 999999999 }",
            "larger than",
        ),
    ] {
        let message = Script::from_toml(toml).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn the_binary_serves_a_file_and_shows_requests() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("server.toml");
    std::fs::write(&path, "\u{feff}[[exchange]]\r\nreply.body = 'served'\r\n").unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_lace-mock"));
    let mut child = command
        .arg(&path)
        .env("TMPDIR", folder.path())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap())
        .lines()
        .map(Result::unwrap);
    let origin = lines.next().unwrap();
    let mut stream =
        std::net::TcpStream::connect(origin.strip_prefix("origin = http://").unwrap()).unwrap();
    stream.write_all(GET).unwrap();
    let mut reply = String::new();
    stream.read_to_string(&mut reply).unwrap();
    let is_shown = lines.any(|line| line.starts_with("GET / "));
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(is_shown && reply.ends_with("served"), "{reply}");
}

#[test]
fn the_binary_names_a_missing_file() {
    let output = assert_cmd::Command::new(env!("CARGO_BIN_EXE_lace-mock"))
        .arg("absent.toml")
        .assert()
        .code(2);
    assert!(
        String::from_utf8_lossy(&output.get_output().stderr).starts_with("error: absent.toml: ")
    );
}

#[tokio::test]
async fn what_was_served_is_recorded() {
    let server = start("[[exchange]]\nreply = { status = 201, body = 'abc', delay_ms = 20 }").await;
    get(&server).await;
    let traffic = server.finish().await;
    let request = &traffic.requests[0];
    let served = request.served.as_ref().unwrap();
    assert_eq!(
        (served.status, served.body_len, served.is_whole),
        (201, 3, true)
    );
    assert!(served.began >= request.arrived + Duration::from_millis(20));
    assert!(traffic.started.is_some() && traffic.trouble.is_none());
}

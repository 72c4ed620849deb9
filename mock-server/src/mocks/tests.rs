//! Looks inside a running server's wiremock, to show which part does what.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use wiremock::{Mock, ResponseTemplate, matchers};

use super::instance::Instance;
use crate::{Certificates, Script, Server};

const REDIRECT: &str = "[[exchange]]\nforever = true\n\
    reply = { status = 302, location = '/home', cookies = ['sid=1'], body = 'hi', delay_ms = 50 }";
const LOGIN: &str = "POST /login?next=%2F HTTP/1.1\r\nHost: x\r\nCookie: a=1, b\r\n\
    X-Lace-Turn: 7\r\nTransfer-Encoding: chunked\r\n\r\n3\r\nada\r\n0\r\n\r\n";

async fn start(script: &str) -> (Server, Arc<Instance>) {
    let script = Script::from_toml(script).unwrap();
    let certificates = Certificates::generate().unwrap();
    let server = Server::start(&script, &certificates).await.unwrap();
    let instance = server.state.mocks.instance().await.unwrap();
    (server, instance)
}

/// The reply, and how long it took.
async fn ask(origin: &str, request: &str) -> (String, Duration) {
    let address = origin.trim_start_matches("http://");
    let mut stream = TcpStream::connect(address).await.unwrap();
    let (started, mut reply) = (Instant::now(), String::new());
    stream.write_all(request.as_bytes()).await.unwrap();
    stream.read_to_string(&mut reply).await.unwrap();
    (reply, started.elapsed())
}

#[tokio::test]
async fn wiremock_receives_the_clients_request() {
    let (server, instance) = start(REDIRECT).await;
    let received = Arc::new(Mutex::new(Vec::new()));
    let log = received.clone();
    let never_matches = move |request: &wiremock::Request| {
        log.lock().unwrap().push(request.clone());
        false
    };
    let spy = Mock::given(never_matches).respond_with(ResponseTemplate::new(418));
    instance.server().register(spy.with_priority(1)).await;

    let (reply, _) = ask(server.origin(), LOGIN).await;
    assert!(reply.starts_with("HTTP/1.1 302 "), "{reply}");
    let received = received.lock().unwrap();
    let [request] = &received[..] else {
        panic!("{received:?}")
    };
    assert_eq!(request.method, "POST");
    assert_eq!(request.url.path(), "/login");
    assert_eq!(request.url.query(), Some("next=%2F"));
    assert_eq!(request.headers["cookie"], "a=1, b");
    assert_eq!(request.headers["x-lace-turn"], "0");
    assert_eq!(request.body, b"ada");
}

#[tokio::test]
async fn wiremock_alone_gives_the_scripts_redirect_cookie_and_delay() {
    let (_server, instance) = start(REDIRECT).await;
    let request = "GET / HTTP/1.1\r\nx-lace-turn: 0\r\nConnection: close\r\n\r\n";
    let (reply, took) = ask(&instance.server().uri(), request).await;
    for part in [
        "HTTP/1.1 302 Found\r\n",
        "\r\nlocation: /home\r\n",
        "\r\nset-cookie: sid=1\r\n",
        "\r\n\r\nhi",
    ] {
        assert!(reply.contains(part), "{reply}");
    }
    assert!(took >= Duration::from_millis(50));
}

#[tokio::test]
async fn the_client_gets_wiremocks_redirect_cookie_and_delay_and_not_the_scripts() {
    // If the connection layer waited too, this test would not end.
    let (server, instance) = start(&REDIRECT.replace("= 50", "= 3600000")).await;
    let other = ResponseTemplate::new(307)
        .append_header("set-cookie", "sid=2")
        .append_header("location", "/other")
        .set_body_bytes("moved")
        .set_delay(Duration::from_millis(80));
    let mock = Mock::given(matchers::path("/login")).respond_with(other);
    instance.server().register(mock.with_priority(1)).await;

    let asking = tokio::time::timeout(Duration::from_secs(120), ask(server.origin(), LOGIN));
    let (reply, took) = asking.await.unwrap();
    assert_eq!(
        reply,
        "HTTP/1.1 307 Temporary Redirect\r\nLocation: /other\r\nSet-Cookie: sid=2\r\n\
         Content-Length: 5\r\nConnection: close\r\n\r\nmoved"
    );
    assert!(took >= Duration::from_millis(80));
}

#[tokio::test]
async fn after_wiremock_fails_a_new_one_answers_and_the_client_is_not_blamed() {
    let (server, instance) = start(REDIRECT).await;
    let failing = |_: &wiremock::Request| std::io::Error::other("stopped");
    let mock = Mock::given(matchers::any()).respond_with_err(failing);
    instance.server().register(mock.with_priority(1)).await;

    assert_eq!(ask(server.origin(), LOGIN).await.0, "");
    let (reply, _) = ask(server.origin(), LOGIN).await;
    assert!(reply.starts_with("HTTP/1.1 302 "), "{reply}");
    let traffic = server.finish().await;
    assert!(traffic.trouble.unwrap().contains("cannot reach wiremock"));
    assert_eq!(traffic.faults, [""; 0]);
}

#[tokio::test]
async fn a_wiremock_that_has_stored_many_uploads_is_replaced() {
    let (server, first) = start("[[exchange]]\ntimes = 3\n[[exchange]]\nreply.status = 201").await;
    let body = "x".repeat(12 << 20);
    let length = body.len();
    let upload = format!("PUT / HTTP/1.1\r\nHost: x\r\nContent-Length: {length}\r\n\r\n{body}");
    for _ in 0..3 {
        assert_eq!(&ask(server.origin(), &upload).await.0[9..12], "200");
    }
    assert_eq!(&ask(server.origin(), LOGIN).await.0[9..12], "201");
    let last = server.state.mocks.instance().await.unwrap();
    assert!(!Arc::ptr_eq(&first, &last));
}

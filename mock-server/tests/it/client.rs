//! A client that sends and reads raw bytes.

use std::sync::LazyLock;

use lace_mock_server::{Certificates, Script, Server};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

pub(crate) const GET: &[u8] = b"GET / HTTP/1.1\r\nHost: x\r\n\r\n";

pub(crate) static CERTIFICATES: LazyLock<Certificates> =
    LazyLock::new(|| Certificates::generate().unwrap());

pub(crate) async fn start(toml: &str) -> Server {
    let script = Script::from_toml(toml).unwrap();
    Server::start(&script, &CERTIFICATES).await.unwrap()
}

/// A server that gives one reply to every request.
pub(crate) async fn replying(reply: &str) -> Server {
    start(&format!(
        "[[exchange]]\nforever = true\nreply = {{ {reply} }}"
    ))
    .await
}

pub(crate) fn port(server: &Server, name: &str) -> u16 {
    let (_, value) = server.placeholders().find(|it| it.0 == name).unwrap();
    value.parse().unwrap()
}

pub(crate) async fn send_to(server: &Server, port_name: &str, bytes: &[u8]) -> TcpStream {
    let address = ("127.0.0.1", port(server, port_name));
    let mut stream = TcpStream::connect(address).await.unwrap();
    stream.write_all(bytes).await.unwrap();
    stream
}

pub(crate) async fn send(server: &Server, bytes: &[u8]) -> TcpStream {
    send_to(server, "port", bytes).await
}

/// All that comes until the server closes, each byte as one character.
pub(crate) async fn rest(stream: &mut (impl AsyncRead + Unpin)) -> String {
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes).await.unwrap();
    bytes.into_iter().map(char::from).collect()
}

pub(crate) async fn next_head(stream: &mut TcpStream) -> String {
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") {
        head.push(stream.read_u8().await.unwrap().into());
    }
    head
}

pub(crate) async fn ask(server: &Server, request: &[u8]) -> String {
    rest(&mut send(server, request).await).await
}

pub(crate) async fn get(server: &Server) -> String {
    ask(server, GET).await
}

//! Opens a connection, timing each phase, and carries one exchange over it.

use std::net::{IpAddr, SocketAddr};
use std::time::Instant;

use hyper::body::Incoming;
use hyper::client::conn::http1;
use hyper_util::rt::TokioIo;
use serde_json::Value;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpStream, lookup_host};
use tokio::task::JoinSet;
use url::{Host, Url};

use super::message::Message;
use super::{explain, tls};
use crate::clock::milliseconds;

const MAX_HEADERS: usize = 1000;

pub(super) trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Stream for T {}

/// How the server was reached (§3.4). A phase that did not happen took 0 ms.
pub(crate) struct Route {
    pub(crate) resolved: Vec<IpAddr>,
    pub(crate) connected: IpAddr,
    pub(crate) tls: Value,
    pub(crate) dns_ms: u64,
    pub(crate) connect_ms: u64,
    pub(crate) tls_ms: u64,
}

pub(super) async fn open(
    url: &Url,
    reject_invalid: bool,
    warnings: &mut Vec<String>,
) -> Result<(Box<dyn Stream>, Route), String> {
    let (resolved, dns_ms) = resolve(url).await?;
    let started = Instant::now();
    let (socket, connected) =
        connect(&resolved, url.port_or_known_default().unwrap_or_default()).await?;
    let connect_ms = milliseconds(started.elapsed());
    let route = Route {
        resolved,
        connected,
        tls: Value::Null,
        dns_ms,
        connect_ms,
        tls_ms: 0,
    };
    if url.scheme() == "http" {
        return Ok((Box::new(socket), route));
    }
    let name = url
        .domain()
        .map_or_else(|| connected.to_string(), str::to_owned);
    let (stream, tls_ms) = tls::handshake(socket, name, reject_invalid, warnings).await?;
    let tls = tls::metadata(stream.get_ref().1);
    Ok((
        Box::new(stream),
        Route {
            tls,
            tls_ms,
            ..route
        },
    ))
}

async fn resolve(url: &Url) -> Result<(Vec<IpAddr>, u64), String> {
    let name = match url.host().ok_or("the URL has no host")? {
        Host::Ipv4(address) => return Ok((vec![address.into()], 0)),
        Host::Ipv6(address) => return Ok((vec![address.into()], 0)),
        Host::Domain(name) => name,
    };
    let started = Instant::now();
    let mut addresses = Vec::new();
    for found in lookup_host((name, 0))
        .await
        .map_err(|cause| format!("cannot resolve {name}: {cause}"))?
    {
        if !addresses.contains(&found.ip()) {
            addresses.push(found.ip());
        }
    }
    Ok((addresses, milliseconds(started.elapsed())))
}

async fn connect(addresses: &[IpAddr], port: u16) -> Result<(TcpStream, IpAddr), String> {
    let mut failure = "the name has no address".to_owned();
    for &address in addresses {
        let target = SocketAddr::new(address, port);
        match TcpStream::connect(target)
            .await
            .and_then(|socket| socket.set_nodelay(true).map(|()| socket))
        {
            Ok(socket) => return Ok((socket, address)),
            Err(cause) => failure = format!("cannot connect to {target}: {cause}"),
        }
    }
    Err(failure)
}

/// The task that drives a connection. Dropping it closes the connection.
pub(super) type Driver = JoinSet<hyper::Result<()>>;

/// Sends the request and waits for the head of the response.
pub(super) async fn exchange(
    stream: Box<dyn Stream>,
    message: Message,
) -> Result<(hyper::Response<Incoming>, Driver), String> {
    let failed = |error: hyper::Error| format!("no valid response: {}", explain(&error));
    let mut builder = http1::Builder::new();
    builder
        .title_case_headers(true)
        .allow_obsolete_multiline_headers_in_responses(true)
        .max_headers(MAX_HEADERS);
    let (mut sender, connection) = builder
        .handshake(TokioIo::new(stream))
        .await
        .map_err(failed)?;
    let mut driver = Driver::new();
    driver.spawn(connection);
    Ok((sender.send_request(message).await.map_err(failed)?, driver))
}

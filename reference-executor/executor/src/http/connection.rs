//! Opens a connection, timing each phase.

use std::net::{IpAddr, SocketAddr};
use std::time::{Duration, Instant};

use serde_json::Value;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpStream, lookup_host};
use tokio::task::JoinSet;
use tokio::time::timeout;
use url::{Host, Url};

use super::tls;
use crate::clock::milliseconds;

const HEAD_START: Duration = Duration::from_millis(250);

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

/// An address that does not answer at once is joined by the next (RFC 8305 §5). `localhost` needs
/// this on Windows, which takes two seconds to refuse a connection.
async fn connect(addresses: &[IpAddr], port: u16) -> Result<(TcpStream, IpAddr), String> {
    let mut failure = "the name has no address".to_owned();
    let (mut untried, mut attempts) = (addresses.iter(), JoinSet::new());
    loop {
        if let Some(&address) = untried.next() {
            attempts.spawn(connect_to(SocketAddr::new(address, port)));
        }
        match timeout(HEAD_START, attempts.join_next()).await {
            Ok(Some(Ok(Ok(connected)))) => return Ok(connected),
            Ok(Some(Ok(Err(cause)))) => failure = cause,
            Ok(None) => return Err(failure),
            Ok(Some(Err(_))) | Err(_) => {}
        }
    }
}

async fn connect_to(target: SocketAddr) -> Result<(TcpStream, IpAddr), String> {
    let connected = TcpStream::connect(target).await;
    connected
        .and_then(|socket| socket.set_nodelay(true).map(|()| (socket, target.ip())))
        .map_err(|cause| format!("cannot connect to {target}: {cause}"))
}

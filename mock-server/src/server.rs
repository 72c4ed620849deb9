//! A running server: its ports, and its start and end.

use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::sync::{mpsc, watch};
use tokio::task::JoinSet;

use crate::backend::Backend;
use crate::certificates::Certificates;
use crate::error::Error;
use crate::front::{Front, Site};
use crate::ledger::Ledger;
use crate::placeholders::Placeholders;
use crate::script::Script;
use crate::traffic::Traffic;

/// The file descriptors to allow for each running [`Server`]: its own, and those of six requests
/// that wait for their replies at once.
pub const DESCRIPTORS_PER_SERVER: u64 = 32;

/// How long a connection that is still open may take to finish its request.
const SETTLE_LIMIT: Duration = Duration::from_secs(2);

/// A server on loopback. Dropping it closes its ports and connections.
pub struct Server {
    site: Arc<Site>,
    stop: watch::Sender<bool>,
    all_recorded: mpsc::Receiver<()>,
    acceptors: JoinSet<()>,
    /// Bound and not listening, so that nothing else can take the port and answer.
    _closed_port: TcpSocket,
}

impl Server {
    /// Serves `script` on a free port.
    pub async fn start(script: &Script, certificates: &Certificates) -> Result<Self, Error> {
        Self::start_on(0, script, certificates).await
    }

    /// Serves `script` with its main origin on `port`.
    pub async fn start_on(
        port: u16,
        script: &Script,
        certificates: &Certificates,
    ) -> Result<Self, Error> {
        Self::open(port, script, certificates)
            .await
            .map_err(|cause| Error::new(format!("cannot serve on 127.0.0.1:{port}: {cause}")))
    }

    async fn open(
        port: u16,
        whole @ Script(script): &Script,
        certificates: &Certificates,
    ) -> io::Result<Self> {
        let loopback = |port| SocketAddr::from((Ipv4Addr::LOCALHOST, port));
        let main = TcpListener::bind(loopback(port)).await?;
        let other = TcpListener::bind(loopback(0)).await?;
        let closed = TcpSocket::new_v4()?;
        closed.bind(loopback(0))?;

        let (main_address, other_address) = (main.local_addr()?, other.local_addr()?);
        let origin = |is_tls: bool, address| {
            format!("{}://{address}", if is_tls { "https" } else { "http" })
        };
        let placeholders = Placeholders(vec![
            ("origin", origin(script.tls.is_some(), main_address)),
            ("port", main_address.port().to_string()),
            (
                "other_origin",
                origin(script.other_tls.is_some(), other_address),
            ),
            ("other_port", other_address.port().to_string()),
            ("closed_port", closed.local_addr()?.port().to_string()),
        ]);
        let backend = Backend::start(whole, &placeholders).await?;
        let site = Arc::new(Site {
            script: whole.clone(),
            handshake_delay: Duration::from_millis(script.handshake_delay_ms),
            backend,
            placeholders,
            ledger: Ledger::new(),
        });

        let stop = watch::Sender::new(false);
        let (unrecorded, all_recorded) = mpsc::channel(1);
        let mut acceptors = JoinSet::new();
        for (listener, identity, other_origin) in
            [(main, script.tls, false), (other, script.other_tls, true)]
        {
            let tls = identity.map(|identity| certificates.acceptor(identity));
            let front = Front {
                site: site.clone(),
                tls,
                other_origin,
                unrecorded: Some(unrecorded.clone()),
            };
            acceptors.spawn(accept(listener, front, stop.subscribe()));
        }
        Ok(Self {
            site,
            stop,
            all_recorded,
            acceptors,
            _closed_port: closed,
        })
    }

    /// The main origin, such as `http://127.0.0.1:40123`.
    pub fn origin(&self) -> &str {
        &self.site.placeholders.0[0].1
    }

    /// The name and value of each placeholder that this server fills.
    pub fn placeholders(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.site
            .placeholders
            .0
            .iter()
            .map(|(name, value)| (*name, value.as_str()))
    }

    /// Resolves once anything has arrived.
    pub async fn first_arrival(&self) {
        let mut traffic = self.site.ledger.traffic.subscribe();
        let _ = traffic
            .wait_for(|traffic| !traffic.requests.is_empty() || !traffic.faults.is_empty())
            .await;
    }

    /// Describes each arrival to `show` as it happens. Never resolves.
    pub async fn narrate(&self, mut show: impl FnMut(String)) {
        let mut traffic = self.site.ledger.traffic.subscribe();
        let (mut requests, mut faults) = (0, 0);
        loop {
            {
                let now = traffic.borrow_and_update();
                now.requests[requests..]
                    .iter()
                    .for_each(|request| show(request.to_string()));
                now.faults[faults..]
                    .iter()
                    .for_each(|fault| show(format!("received {}", lace_text::printable(fault))));
                (requests, faults) = (now.requests.len(), now.faults.len());
            }
            let _ = traffic.changed().await;
        }
    }

    /// Stops the server and returns what it saw, including requests whose sender did not wait for
    /// a reply.
    pub async fn finish(mut self) -> Traffic {
        self.stop.send_replace(true);
        let _ = tokio::time::timeout(SETTLE_LIMIT, self.all_recorded.recv()).await;
        self.acceptors.abort_all();
        self.site.ledger.traffic.send_replace(Traffic::default())
    }
}

async fn accept(listener: TcpListener, front: Front, mut stop: watch::Receiver<bool>) {
    let mut connections = JoinSet::new();
    loop {
        tokio::select! {
            _ = stop.changed() => break,
            Some(_) = connections.join_next() => {}
            accepted = listener.accept() => match accepted {
                Ok((socket, _)) => drop(connections.spawn(front.clone().serve(socket))),
                Err(cause) if matches!(cause.kind(), io::ErrorKind::ConnectionAborted | io::ErrorKind::ConnectionReset) => {}
                Err(cause) => {
                    let trouble = format!("the mock server cannot accept a connection: {cause}");
                    front.site.ledger.record_trouble(trouble);
                    tokio::time::sleep(Duration::from_millis(10)).await;
                }
            },
        }
    }
    // The kernel may hold connections that the runtime has not yet heard of.
    if let Ok(listener) = listener.into_std() {
        while let Ok((socket, _)) = listener.accept() {
            if let Ok(socket) = socket
                .set_nonblocking(true)
                .and_then(|()| TcpStream::from_std(socket))
            {
                connections.spawn(front.clone().serve(socket));
            }
        }
    }
    drop(front);
    while connections.join_next().await.is_some() {}
}

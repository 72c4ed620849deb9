//! A running server: its ports, and its start and end.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{mpsc, watch};
use tokio::task::JoinSet;

use crate::certificates::Certificates;
use crate::error::Error;
use crate::front::{Front, Settling, Site};
use crate::narration::Narration;
use crate::placeholders::Placeholders;
use crate::platform::ClosedPort;
use crate::ports::{self, Port};
use crate::script::Script;
use crate::traffic::Traffic;

/// The file descriptors to allow for each running [`Server`]: its own, and those of six requests
/// that wait for their replies at once.
pub const DESCRIPTORS_PER_SERVER: u64 = 32;

/// How long a connection that is still open may take to finish its request.
const SETTLE_LIMIT: Duration = Duration::from_secs(2);

/// A server on loopback. Dropping it closes its ports and connections, and never blocks.
pub struct Server {
    site: Arc<Site>,
    stop: watch::Sender<bool>,
    all_recorded: mpsc::Receiver<()>,
    acceptors: JoinSet<()>,
    _closed_port: Port<ClosedPort>,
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

    async fn open(port: u16, script: &Script, certificates: &Certificates) -> io::Result<Self> {
        let (main, other, closed) = (
            ports::listening(port)?,
            ports::listening(0)?,
            ports::closed()?,
        );
        let (tls, other_tls) = (script.0.tls, script.0.other_tls);
        let origin = |is_tls: bool, port: u16| {
            let scheme = if is_tls { "https" } else { "http" };
            format!("{scheme}://127.0.0.1:{port}")
        };
        let placeholders = Placeholders(vec![
            ("origin", origin(tls.is_some(), main.number)),
            ("port", main.number.to_string()),
            ("other_origin", origin(other_tls.is_some(), other.number)),
            ("other_port", other.number.to_string()),
            ("closed_port", closed.number.to_string()),
        ]);
        let site = Arc::new(Site::start(script, placeholders).await?);

        let stop = watch::Sender::new(false);
        let (unrecorded, all_recorded) = mpsc::channel(1);
        let mut acceptors = JoinSet::new();
        for (port, identity, other_origin) in [(main, tls, false), (other, other_tls, true)] {
            let front = Front {
                site: site.clone(),
                tls: identity.map(|identity| certificates.acceptor(identity)),
                other_origin,
                settling: Settling {
                    stop: stop.subscribe(),
                    unrecorded: Some(unrecorded.clone()),
                },
            };
            for listener in port.sockets {
                acceptors.spawn(front.clone().accept(listener));
            }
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
        let pairs = self.site.placeholders.0.iter();
        pairs.map(|(name, value)| (*name, value.as_str()))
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
        let mut narration = Narration::default();
        loop {
            let news = narration.news(&traffic.borrow_and_update());
            news.into_iter().for_each(&mut show);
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

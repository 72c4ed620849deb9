//! Starts and stops a server.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use lace_pattern::Placeholders;
use tokio::sync::{mpsc, watch};
use tokio::task::JoinSet;

use crate::certificates::Certificates;
use crate::connection::{Acceptor, Shutdown};
use crate::error::Error;
use crate::event::Event;
use crate::matching::Expectations;
use crate::platform::ClosedPort;
use crate::ports::{self, Port};
use crate::runs::RunDetector;
use crate::script::{Placeholder, Script};
use crate::state::State;
use crate::traffic::Traffic;
use crate::transcript::Transcript;

/// The file descriptors to allow for each running [`Server`]: its own, and those of six requests
/// that wait for their replies at once.
pub const DESCRIPTORS_PER_SERVER: u64 = 32;

/// How long a connection that is still open may take to finish its request.
const SHUTDOWN_LIMIT: Duration = Duration::from_secs(2);

/// A server on loopback. Dropping it closes its ports and connections, and never blocks.
pub struct Server {
    pub(crate) state: Arc<State>,
    origin: String,
    placeholders: Vec<(&'static str, String)>,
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
        let main_origin = origin(tls.is_some(), main.number);
        let other_origin = origin(other_tls.is_some(), other.number);
        let values = [
            (Placeholder::Origin, "origin", main_origin.clone()),
            (Placeholder::Port, "port", main.number.to_string()),
            (Placeholder::OtherOrigin, "other_origin", other_origin),
            (
                Placeholder::OtherPort,
                "other_port",
                other.number.to_string(),
            ),
            (
                Placeholder::ClosedPort,
                "closed_port",
                closed.number.to_string(),
            ),
        ];
        let values = values.into_iter().filter(|(it, ..)| script.fills(*it));
        let values: Vec<_> = values.map(|(_, name, value)| (name, value)).collect();
        let mut placeholders = Placeholders::default();
        for (name, value) in &values {
            placeholders.set(name, value);
        }
        let state = Arc::new(State::start(script, placeholders).await?);

        let stop = watch::Sender::new(false);
        let (unrecorded, all_recorded) = mpsc::channel(1);
        let mut acceptors = JoinSet::new();
        for (port, identity, other_origin) in [(main, tls, false), (other, other_tls, true)] {
            let acceptor = Acceptor {
                state: state.clone(),
                tls: identity.map(|identity| certificates.acceptor(identity)),
                other_origin,
                shutdown: Shutdown {
                    stop: stop.subscribe(),
                    unrecorded: Some(unrecorded.clone()),
                },
            };
            for listener in port.sockets {
                acceptors.spawn(acceptor.clone().run(listener));
            }
        }
        Ok(Self {
            state,
            origin: main_origin,
            placeholders: values,
            stop,
            all_recorded,
            acceptors,
            _closed_port: closed,
        })
    }

    /// The main origin, such as `http://127.0.0.1:40123`.
    pub fn origin(&self) -> &str {
        &self.origin
    }

    /// The name and value of each placeholder that this server fills.
    pub fn placeholders(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let pairs = self.placeholders.iter();
        pairs.map(|(name, value)| (*name, value.as_str()))
    }

    /// Resolves once anything has arrived.
    pub async fn first_arrival(&self) {
        self.state.recorder.first_arrival().await;
    }

    /// Describes each arrival to `show` as it happens. Never resolves.
    pub async fn narrate(&self, mut show: impl FnMut(String)) {
        let mut events = self.state.recorder.subscribe();
        while let Some(event) = events.recv().await {
            if !matches!(event, Event::Reply(_)) {
                show(event.to_string());
            }
        }
    }

    /// Describes each request and reply from now on, and checks the requests against `expectations`.
    #[doc(hidden)]
    pub fn transcript(&self, expectations: Option<Expectations>) -> Transcript {
        Transcript::new(self.state.recorder.subscribe(), expectations)
    }

    /// Serves the script from its first exchange again for each new run of the client.
    /// `has_started` says whether the client seems to have started since the last call. While it
    /// reports nothing, the requests alone decide.
    #[doc(hidden)]
    pub fn restart_for_each_run(
        &self,
        expectations: Expectations,
        has_started: impl FnMut() -> bool + Send + 'static,
    ) {
        let detector = RunDetector::new(expectations, Box::new(has_started));
        self.state.recorder.detect_runs(detector);
    }

    /// Stops the server and returns what it saw, including requests whose sender did not wait for
    /// a reply.
    pub async fn finish(mut self) -> Traffic {
        self.stop.send_replace(true);
        let _ = tokio::time::timeout(SHUTDOWN_LIMIT, self.all_recorded.recv()).await;
        self.acceptors.abort_all();
        self.state.recorder.finish()
    }
}

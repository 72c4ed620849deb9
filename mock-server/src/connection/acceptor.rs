//! Accepts the connections to one origin, and does their TLS handshakes.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::{TcpListener, TcpStream};
use tokio::sync::OwnedSemaphorePermit;
use tokio::task::JoinSet;
use tokio::time::sleep;
use tokio_rustls::TlsAcceptor;

use super::shutdown::Shutdown;
use super::socket::{Socket, Transport};
use super::{Connection, Ending};
use crate::state::State;

/// Gives other connections time to end, when descriptors have run out.
const ACCEPT_PAUSE: Duration = Duration::from_millis(10);

#[derive(Clone)]
pub(crate) struct Acceptor {
    pub(crate) state: Arc<State>,
    pub(crate) tls: Option<TlsAcceptor>,
    pub(crate) other_origin: bool,
    pub(crate) shutdown: Shutdown,
}

impl Acceptor {
    /// Serves each connection that comes before the server stops.
    pub(crate) async fn run(mut self, listener: TcpListener) {
        let mut connections = JoinSet::new();
        loop {
            let accepted = tokio::select! {
                () = self.shutdown.stopped() => break,
                Some(_) = connections.join_next() => continue,
                accepted = listener.accept() => accepted,
            };
            match accepted {
                Ok((socket, _)) => {
                    let slot = self.free_slot().await;
                    connections.spawn(self.clone().serve(socket, slot));
                }
                Err(cause) if self.is_trouble(&cause) => sleep(ACCEPT_PAUSE).await,
                Err(_) => {}
            }
        }
        for socket in self.backlog(listener) {
            connections.spawn(self.clone().serve(socket, None));
        }
        drop(self);
        while connections.join_next().await.is_some() {}
    }

    /// `None` if the server stops first.
    async fn free_slot(&mut self) -> Option<OwnedSemaphorePermit> {
        tokio::select! {
            slot = self.state.connection_slots.clone().acquire_owned() => slot.ok(),
            () = self.shutdown.stopped() => None,
        }
    }

    /// The connections that the kernel holds and the runtime has not yet heard of.
    fn backlog(&self, listener: TcpListener) -> Vec<TcpStream> {
        let mut sockets = Vec::new();
        let Ok(listener) = listener.into_std() else {
            return sockets;
        };
        loop {
            let accepted = listener.accept().and_then(|(socket, _)| {
                socket.set_nonblocking(true)?;
                TcpStream::from_std(socket)
            });
            match accepted {
                Ok(socket) => sockets.push(socket),
                Err(cause) if cause.kind() == io::ErrorKind::WouldBlock => return sockets,
                Err(cause) if self.is_trouble(&cause) => return sockets,
                Err(_) => {}
            }
        }
    }

    /// Records why `accept` failed, unless a client gave up while it waited.
    fn is_trouble(&self, cause: &io::Error) -> bool {
        use io::ErrorKind::{ConnectionAborted, ConnectionReset, Interrupted};

        let is_trouble = ![ConnectionAborted, ConnectionReset, Interrupted].contains(&cause.kind());
        if is_trouble {
            let trouble = format!("the mock server cannot accept a connection: {cause}");
            self.state.recorder.record_trouble(trouble);
        }
        is_trouble
    }

    /// An error here means that the client left or refused the certificate, which it may do.
    async fn serve(self, stream: TcpStream, _slot: Option<OwnedSemaphorePermit>) -> io::Result<()> {
        // macOS refuses this once the client has reset, and its request is still to be read.
        let _ = stream.set_nodelay(true);
        let socket = Socket(&stream);
        // Only a server that a person watches runs long enough to need this. A trial's server frees
        // its sockets when the trial ends, and so sends an executor nothing but its script.
        let frees_early = self.state.recorder.has_subscribers() && self.state.script.waits();
        let ending = tokio::select! {
            biased;
            ending = self.serve_requests(socket) => ending?,
            () = socket.closed_by_client(), if frees_early => Ending::Close,
        };
        match ending {
            Ending::Close => Ok(()),
            Ending::Reset => stream.set_zero_linger(),
        }
    }

    async fn serve_requests(mut self, socket: Socket<'_>) -> io::Result<Ending> {
        let (transport, sni): (Box<dyn Transport>, _) = match self.tls.take() {
            None => (Box::new(socket), None),
            Some(tls) => {
                if self.wait_before_handshake(socket).await.is_none() {
                    return Ok(Ending::Close);
                }
                let stream = tls.accept(socket).await?;
                let sni = stream.get_ref().1.server_name().map(str::to_owned);
                (Box::new(stream), sni)
            }
        };
        Connection::new(
            &self.state,
            transport,
            self.other_origin,
            sni,
            self.shutdown,
        )
        .run()
        .await
    }

    /// The delay counts from the client's hello, so that all of it falls within the handshake.
    /// `None` if the server stops first.
    async fn wait_before_handshake(&mut self, socket: Socket<'_>) -> Option<()> {
        // A new socket counts as readable before any byte has come, so look at one.
        let _ = self
            .shutdown
            .unless_stopped(socket.0.peek(&mut [0]))
            .await?;
        match self.state.script.handshake_delay() {
            Duration::ZERO => Some(()),
            delay => self.shutdown.unless_stopped(sleep(delay)).await,
        }
    }
}

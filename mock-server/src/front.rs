//! The front: what stands between a client and wiremock, from `accept` on.

mod conversation;
mod head;
mod incoming;
mod listening;
mod outgoing;
mod site;

use std::io;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;
use tokio::time::sleep;
use tokio_rustls::TlsAcceptor;

use self::conversation::Conversation;
pub(crate) use self::listening::Settling;
pub(crate) use self::site::Site;
use crate::ledger::Connection;

/// Lets some connections end, when descriptors have run out.
const ACCEPT_PAUSE: Duration = Duration::from_millis(10);

/// One origin's way in.
#[derive(Clone)]
pub(crate) struct Front {
    pub(crate) site: Arc<Site>,
    pub(crate) tls: Option<TlsAcceptor>,
    pub(crate) other_origin: bool,
    pub(crate) settling: Settling,
}

impl Front {
    /// Serves each connection that comes before the server stops.
    pub(crate) async fn accept(mut self, listener: TcpListener) {
        let mut connections = JoinSet::new();
        loop {
            let accepted = tokio::select! {
                _ = self.settling.stop.changed() => break,
                Some(_) = connections.join_next() => continue,
                accepted = listener.accept() => accepted,
            };
            match accepted {
                Ok((socket, _)) => drop(connections.spawn(self.clone().serve(socket))),
                Err(cause) if self.is_trouble(&cause) => sleep(ACCEPT_PAUSE).await,
                Err(_) => {}
            }
        }
        for socket in self.backlog(listener) {
            connections.spawn(self.clone().serve(socket));
        }
        drop(self);
        while connections.join_next().await.is_some() {}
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
            self.site.ledger.record_trouble(trouble);
        }
        is_trouble
    }

    /// An error here is the client leaving or refusing the certificate, which is its right.
    async fn serve(self, socket: TcpStream) -> io::Result<()> {
        let Self {
            site,
            tls,
            other_origin,
            mut settling,
        } = self;
        // macOS refuses this once the client has reset, and its request is still to be read.
        let _ = socket.set_nodelay(true);
        let Some(acceptor) = tls else {
            let connection = Connection::new(other_origin, None);
            let to_reset = Conversation::new(&site, socket, connection, settling)
                .run()
                .await?;
            return to_reset.map_or(Ok(()), |socket| socket.set_zero_linger());
        };
        // A new socket counts as readable before any byte has come, so look at one.
        if settling
            .unless_stopped(socket.peek(&mut [0]))
            .await
            .is_none()
        {
            return Ok(());
        }
        // Counted from the client's hello, so that all of it falls within the handshake.
        let delay = site.script.handshake_delay();
        if !delay.is_zero() && settling.unless_stopped(sleep(delay)).await.is_none() {
            return Ok(());
        }
        let stream = acceptor.accept(socket).await?;
        let sni = stream.get_ref().1.server_name().map(str::to_owned);
        let connection = Connection::new(other_origin, sni);
        let to_reset = Conversation::new(&site, stream, connection, settling)
            .run()
            .await?;
        to_reset.map_or(Ok(()), |stream| stream.get_ref().0.set_zero_linger())
    }
}

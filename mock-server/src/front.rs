//! The front: one connection, from its first byte to its last.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;
use tokio::sync::mpsc;
use tokio_rustls::{TlsAcceptor, server::TlsStream};

use crate::backend::Backend;
use crate::ledger::Ledger;
use crate::placeholders::Placeholders;
use crate::reply::{Fault, Reply};
use crate::request::{self, Served};
use crate::script::Script;

/// The side that closes first keeps its port for a minute. Let that be the client: a kernel reuses
/// such ports freely, but searches ever longer for one to listen on.
const CLOSE_DELAY: Duration = Duration::from_millis(20);

/// What both origins of a server share.
pub(crate) struct Site {
    pub(crate) script: Script,
    pub(crate) handshake_delay: Duration,
    pub(crate) backend: Backend,
    pub(crate) placeholders: Placeholders,
    pub(crate) ledger: Ledger,
}

/// One origin's way in. The record is complete once no clone holds `unrecorded`.
#[derive(Clone)]
pub(crate) struct Front {
    pub(crate) site: Arc<Site>,
    pub(crate) tls: Option<TlsAcceptor>,
    pub(crate) other_origin: bool,
    pub(crate) unrecorded: Option<mpsc::Sender<()>>,
}

trait Transport: AsyncRead + AsyncWrite + Unpin {
    fn socket(&self) -> &TcpStream;
}

impl Transport for TcpStream {
    fn socket(&self) -> &TcpStream {
        self
    }
}

impl Transport for TlsStream<TcpStream> {
    fn socket(&self) -> &TcpStream {
        self.get_ref().0
    }
}

impl Front {
    /// An error here is the client leaving or refusing the certificate, which is its right.
    pub(crate) async fn serve(mut self, socket: TcpStream) -> io::Result<()> {
        socket.set_nodelay(true)?;
        match self.tls.clone() {
            Some(acceptor) => {
                if !self.site.handshake_delay.is_zero() {
                    // Counted from the client's hello, so that all of it falls within the handshake.
                    socket.readable().await?;
                    self.unrecorded = None;
                    tokio::time::sleep(self.site.handshake_delay).await;
                }
                let stream = acceptor.accept(socket).await?;
                let sni = stream.get_ref().1.server_name().map(str::to_owned);
                self.converse(stream, sni).await
            }
            None => self.converse(socket, None).await,
        }
    }

    async fn converse(self, transport: impl Transport, sni: Option<String>) -> io::Result<()> {
        let Self {
            site,
            other_origin,
            unrecorded,
            ..
        } = self;
        let mut stream = BufReader::new(transport);
        let turn = match request::read(&mut stream).await {
            Ok(Some(mut request)) => {
                request.other_origin = other_origin;
                request.sni = sni;
                site.ledger.record(request)
            }
            Ok(None) => return refuse(stream).await,
            Err(fault) => {
                site.ledger.record_fault(fault);
                return refuse(stream).await;
            }
        };
        drop(unrecorded);

        let answer = site.backend.answer(turn).await.inspect_err(|cause| {
            site.ledger
                .record_trouble(format!("the mock server cannot reach wiremock: {cause}"));
        })?;
        let plain = Reply::default();
        let reply = site.script.exchange(turn).map_or(&plain, |it| &it.reply);
        if reply.fault == Some(Fault::Reset) {
            return stream.get_ref().socket().set_zero_linger();
        }
        if reply.fault != Some(Fault::Stall) {
            reply
                .send(
                    &mut stream,
                    answer.status,
                    &answer.content,
                    &site.placeholders,
                    |served| {
                        let began = site.ledger.elapsed();
                        site.ledger.record_served(turn, Served { began, ..served });
                    },
                )
                .await?;
        }
        let mut sink = tokio::io::sink();
        let client_leaves = tokio::io::copy(&mut stream, &mut sink);
        if matches!(reply.fault, Some(Fault::Stall | Fault::StallBody)) {
            client_leaves.await?;
        } else {
            let _ = tokio::time::timeout(CLOSE_DELAY, client_leaves).await;
        }
        stream.shutdown().await
    }
}

async fn refuse(mut stream: impl AsyncWrite + Unpin) -> io::Result<()> {
    stream
        .write_all(b"HTTP/1.1 400 Bad Request\r\nContent-Length: 0\r\nConnection: close\r\n\r\n")
        .await?;
    stream.shutdown().await
}

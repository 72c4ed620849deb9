//! The front: one connection, from its first byte to its last.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;
use tokio::sync::{mpsc, watch};
use tokio_rustls::{TlsAcceptor, server::TlsStream};

use crate::backend::Backend;
use crate::reply::{Fault, Reply};
use crate::script::Exchange;
use crate::server::Placeholders;
use crate::{Traffic, request};

/// What both origins of a server share.
pub(crate) struct Site {
    pub(crate) exchanges: Vec<Exchange>,
    pub(crate) handshake_delay: Duration,
    pub(crate) backend: Backend,
    pub(crate) placeholders: Placeholders,
    pub(crate) started: Instant,
    pub(crate) traffic: watch::Sender<Traffic>,
}

/// One origin's way in. The record is complete once every clone is gone.
#[derive(Clone)]
pub(crate) struct Front {
    pub(crate) site: Arc<Site>,
    pub(crate) tls: Option<TlsAcceptor>,
    pub(crate) other_origin: bool,
    pub(crate) unrecorded: mpsc::Sender<()>,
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
    pub(crate) async fn serve(self, socket: TcpStream) -> io::Result<()> {
        socket.set_nodelay(true)?;
        match self.tls.clone() {
            Some(acceptor) => {
                if !self.site.handshake_delay.is_zero() {
                    // Counted from the client's hello, so that all of it falls within the handshake.
                    socket.readable().await?;
                    tokio::time::sleep(self.site.handshake_delay).await;
                }
                self.converse(acceptor.accept(socket).await?).await
            }
            None => self.converse(socket).await,
        }
    }

    async fn converse(self, transport: impl Transport) -> io::Result<()> {
        let Self {
            site,
            other_origin,
            unrecorded,
            ..
        } = self;
        let mut stream = BufReader::new(transport);
        match request::read(&mut stream).await {
            Ok(Some(mut request)) => {
                request.other_origin = other_origin;
                request.arrived = site.started.elapsed();
                site.traffic.send_modify(|traffic| traffic.record(request));
            }
            Ok(None) => return refuse(stream).await,
            Err(fault) => {
                site.traffic
                    .send_modify(|traffic| traffic.record_fault(fault));
                return refuse(stream).await;
            }
        }
        drop(unrecorded);

        let answer = site.backend.next_answer().await?;
        let plain = Reply::default();
        let reply = answer
            .exchange
            .and_then(|index| site.exchanges.get(index))
            .map_or(&plain, |found| &found.reply);
        if reply.fault == Some(Fault::Reset) {
            return stream.get_ref().socket().set_zero_linger();
        }
        if reply.fault != Some(Fault::Stall) {
            reply
                .send(&mut stream, answer.status, &answer.content, &|text| {
                    site.placeholders.fill(text)
                })
                .await?;
        }
        if matches!(reply.fault, Some(Fault::Stall | Fault::StallBody)) {
            tokio::io::copy(&mut stream, &mut tokio::io::sink()).await?;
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

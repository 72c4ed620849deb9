//! A client's TCP socket, which can be watched while TLS or HTTP reads and writes it.

use std::io::{self, ErrorKind, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use socket2::SockRef;
use tokio::io::{AsyncRead, AsyncWrite, Interest, ReadBuf};
use tokio::net::TcpStream;

const CHECK_INTERVAL: Duration = Duration::from_millis(100);

/// A socket, or TLS on top of one.
pub(super) trait Transport: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Transport for T {}

#[derive(Clone, Copy)]
pub(super) struct Socket<'a>(pub(super) &'a TcpStream);

impl Socket<'_> {
    /// Resolves once the client has closed its socket.
    ///
    /// A client that has only finished sending, and still waits for its reply, looks the same
    /// until something is sent to it. One byte of urgent data tells them apart: a closed socket
    /// answers with a reset, and an open one keeps the byte out of what it reads.
    pub(super) async fn closed_by_client(self) {
        let mut has_probed = false;
        loop {
            tokio::time::sleep(CHECK_INTERVAL).await;
            let Ok(readiness) = self.0.ready(Interest::READABLE).await else {
                return;
            };
            if !readiness.is_read_closed() {
                continue;
            }
            if !has_probed {
                match SockRef::from(self.0).send_out_of_band(&[0]) {
                    Err(cause) if cause.kind() != ErrorKind::WouldBlock => return,
                    sent => has_probed = sent.is_ok(),
                }
            }
            if !matches!(self.0.take_error(), Ok(None)) {
                return;
            }
        }
    }
}

impl AsyncRead for Socket<'_> {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context,
        buffer: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        loop {
            ready!(self.0.poll_read_ready(context))?;
            match self.0.try_read_buf(buffer) {
                Err(cause) if cause.kind() == ErrorKind::WouldBlock => {}
                read => return Poll::Ready(read.map(drop)),
            }
        }
    }
}

impl AsyncWrite for Socket<'_> {
    fn poll_write(
        self: Pin<&mut Self>,
        context: &mut Context,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        self: Pin<&mut Self>,
        context: &mut Context,
        slices: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        loop {
            ready!(self.0.poll_write_ready(context))?;
            match self.0.try_write_vectored(slices) {
                Err(cause) if cause.kind() == ErrorKind::WouldBlock => {}
                written => return Poll::Ready(written),
            }
        }
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context) -> Poll<io::Result<()>> {
        Poll::Ready(SockRef::from(self.0).shutdown(std::net::Shutdown::Write))
    }
}

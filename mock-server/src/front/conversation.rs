//! The requests and replies of one connection, from its first byte to its last.

use std::future::pending;
use std::io;
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt, ReadHalf, WriteHalf};

use super::head::{self, Head};
use super::incoming::Incoming;
use super::listening::{Listening, Settling, alongside};
use super::outgoing::Outgoing;
use super::site::Site;
use crate::ledger::Connection;
use crate::script::{Early, Fault, Persistence, Reply};

/// The side that closes first keeps its port for a minute. Let that be the client: a kernel reuses
/// such ports freely, but searches ever longer for one to listen on.
const CLOSE_DELAY: Duration = Duration::from_millis(20);
/// Closing on bytes that are unread resets the connection, which can destroy the reply.
const LINGER: Duration = Duration::from_millis(500);

const CONTINUE: &[u8] = b"HTTP/1.1 100 Continue\r\n\r\n";
const BAD_REQUEST: &[u8] =
    b"HTTP/1.1 400 Bad Request\r\nContent-Length: 0\r\nConnection: close\r\n\r\n";

pub(super) struct Conversation<'a, T> {
    site: &'a Site,
    connection: Connection,
    listening: Listening<'a, ReadHalf<T>>,
    writer: WriteHalf<T>,
}

/// A request that is on record and awaits its reply.
struct Asked {
    turn: u64,
    is_head: bool,
    allows_reuse: bool,
    /// Set if its body was left unread.
    early: Option<Early>,
}

/// How the connection goes on after a reply.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sequel {
    As(Persistence),
    Wait,
    Reset,
}

impl<'a, T: AsyncRead + AsyncWrite + Unpin> Conversation<'a, T> {
    pub(super) fn new(
        site: &'a Site,
        transport: T,
        connection: Connection,
        settling: Settling,
    ) -> Self {
        let (reader, writer) = tokio::io::split(transport);
        let listening = Listening {
            incoming: Incoming::new(reader),
            settling,
            ledger: &site.ledger,
            last_request: String::new(),
        };
        Self {
            site,
            connection,
            listening,
            writer,
        }
    }

    /// Gives the transport back if it is to be reset.
    pub(super) async fn run(mut self) -> io::Result<Option<T>> {
        let (site, plain) = (self.site, Reply::default());
        while let Some(asked) = self.next_request().await? {
            let reply = site
                .script
                .exchange(asked.turn)
                .map_or(&plain, |it| &it.reply);
            let persistence = if asked.allows_reuse {
                reply.connection
            } else {
                Persistence::Close
            };
            self.answer(&asked, reply, persistence).await?;
            let sequel = match reply.fault {
                Some(Fault::Reset) => Sequel::Reset,
                Some(Fault::Stall | Fault::StallBody) => Sequel::Wait,
                Some(Fault::Close) => Sequel::As(Persistence::CloseUnannounced),
                _ => Sequel::As(persistence),
            };
            match (sequel, asked.early) {
                (Sequel::As(Persistence::KeepAlive), _) => continue,
                (Sequel::Reset, _) => {
                    let reader = self.listening.incoming.into_inner();
                    return Ok(Some(reader.unsplit(self.writer)));
                }
                (_, Some(early)) => self.close_early(sequel, early).await?,
                (_, None) => self.close(sequel).await?,
            }
            break;
        }
        Ok(None)
    }

    /// `None` ends the connection. A client that only connects has done nothing wrong.
    async fn next_request(&mut self) -> io::Result<Option<Asked>> {
        if !self.listening.has_more().await {
            return Ok(None);
        }
        if !self.listening.incoming.is_tls_hello() {
            match self.read_request().await {
                Ok(asked) => return Ok(Some(asked)),
                Err(fault) => self.site.ledger.record_fault(fault),
            }
        }
        self.listening.settling.release();
        self.writer.write_all(BAD_REQUEST).await?;
        self.writer.shutdown().await?;
        let _ = tokio::time::timeout(LINGER, self.listening.incoming.discard()).await;
        Ok(None)
    }

    async fn read_request(&mut self) -> Result<Asked, String> {
        let Site { script, ledger, .. } = self.site;
        let incoming = &mut self.listening.incoming;
        let Head {
            mut request,
            framing,
            expects_continue,
            allows_reuse,
        } = incoming.read_head().await?;
        let coming = script.exchange(ledger.coming_turn(script, &request, &self.connection));
        let early = coming.and_then(|exchange| exchange.reply.early);
        if early.is_none() {
            if expects_continue {
                // A client that did not wait may have sent its body and left.
                let _ = self.writer.write_all(CONTINUE).await;
                let _ = self.writer.flush().await;
            }
            let body = incoming.read_body(framing).await;
            request.body = body.map_err(|cause| head::broken(&request, cause))?;
        }
        self.listening.last_request = format!("{} {}", request.method, request.target);
        Ok(Asked {
            is_head: request.method == "HEAD",
            turn: ledger.record(script, request, &mut self.connection),
            allows_reuse,
            early,
        })
    }

    async fn answer(
        &mut self,
        asked: &Asked,
        reply: &Reply,
        persistence: Persistence,
    ) -> io::Result<()> {
        let outgoing = Outgoing {
            reply,
            placeholders: &self.site.placeholders,
            is_to_head: asked.is_head,
            announces_close: persistence == Persistence::Close,
        };
        let sending = self.site.answer(asked.turn, outgoing, &mut self.writer);
        let Some(early) = asked.early else {
            return self.listening.during(sending).await;
        };
        self.listening.settling.release();
        match early {
            Early::Drain => alongside(sending, self.listening.incoming.discard()).await,
            Early::Close | Early::Hold => sending.await,
        }
    }

    async fn close(&mut self, sequel: Sequel) -> io::Result<()> {
        match sequel {
            Sequel::Wait => self.listening.until_client_leaves(Duration::MAX).await,
            Sequel::As(Persistence::Close) => self.listening.until_client_leaves(CLOSE_DELAY).await,
            Sequel::As(Persistence::CloseOnReuse) => drop(self.listening.has_more().await),
            _ => {}
        }
        let closed = self.writer.shutdown().await;
        self.listening.until_client_leaves(LINGER).await;
        closed
    }

    async fn close_early(&mut self, sequel: Sequel, early: Early) -> io::Result<()> {
        match (early, sequel) {
            (Early::Hold, _) | (Early::Close, Sequel::Wait) => return pending().await,
            (Early::Drain, Sequel::Wait) => {}
            _ => self.writer.shutdown().await?,
        }
        if early == Early::Drain {
            self.listening.incoming.discard().await;
        }
        Ok(())
    }
}

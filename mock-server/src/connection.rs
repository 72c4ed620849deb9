//! The connection layer, which sits between a client and wiremock. It reads each request, records
//! it, forwards it, and writes wiremock's reply in the way that the script asks for.

mod acceptor;
mod body;
mod head;
mod incoming;
mod outgoing;
mod reader;
mod shutdown;
mod socket;

use std::future::pending;
use std::io;
use std::time::Duration;

use tokio::io::{AsyncWriteExt, ReadHalf, WriteHalf};

pub(crate) use self::acceptor::Acceptor;
use self::head::Head;
use self::incoming::Incoming;
use self::outgoing::Outgoing;
use self::reader::{Reader, alongside};
pub(crate) use self::shutdown::Shutdown;
use self::socket::Transport;
use crate::recorder::Position;
use crate::request::Request;
use crate::script::{Early, Fault, Persistence, Reply};
use crate::state::State;

/// The side that closes first keeps its port for a minute. Let that be the client: a kernel reuses
/// such ports freely, but searches ever longer for one to listen on.
const CLOSE_DELAY: Duration = Duration::from_millis(20);
/// Closing with unread bytes resets the connection, which can destroy the reply.
const LINGER: Duration = Duration::from_millis(500);

const CONTINUE: &[u8] = b"HTTP/1.1 100 Continue\r\n\r\n";
const BAD_REQUEST: &[u8] =
    b"HTTP/1.1 400 Bad Request\r\nContent-Length: 0\r\nConnection: close\r\n\r\n";

/// One client's connection, after any TLS handshake.
struct Connection<'a> {
    state: &'a State,
    other_origin: bool,
    sni: Option<String>,
    /// See [`Request::connection`]. `None` until its first request is recorded.
    number: Option<u64>,
    reader: Reader<'a, ReadHalf<Box<dyn Transport + 'a>>>,
    writer: WriteHalf<Box<dyn Transport + 'a>>,
}

/// A request that is recorded and awaits its reply.
struct Received {
    request: Request,
    position: Position,
    allows_reuse: bool,
    /// Set if its body was left unread.
    early: Option<Early>,
}

/// What the connection does after a reply.
#[derive(Clone, Copy, PartialEq, Eq)]
enum AfterReply {
    Follow(Persistence),
    Stall,
    Reset,
}

/// How the socket is to be closed.
enum Ending {
    Close,
    Reset,
}

impl<'a> Connection<'a> {
    fn new(
        state: &'a State,
        transport: Box<dyn Transport + 'a>,
        other_origin: bool,
        sni: Option<String>,
        shutdown: Shutdown,
    ) -> Self {
        let (reader, writer) = tokio::io::split(transport);
        let reader = Reader {
            incoming: Incoming::new(reader),
            shutdown,
            recorder: &state.recorder,
            last_request: String::new(),
        };
        Self {
            state,
            other_origin,
            sni,
            number: None,
            reader,
            writer,
        }
    }

    async fn run(mut self) -> io::Result<Ending> {
        let (script, plain) = (&self.state.script, Reply::default());
        while let Some(received) = self.next_request().await? {
            let exchange = script.exchange(received.position.turn);
            let reply = exchange.map_or(&plain, |it| &it.reply);
            let persistence = match received.allows_reuse {
                true => reply.connection,
                false => Persistence::Close,
            };
            let early = received.early;
            self.answer(received, reply, persistence).await?;
            let next = match reply.fault {
                Some(Fault::Reset) => AfterReply::Reset,
                Some(Fault::Stall | Fault::StallBody) => AfterReply::Stall,
                Some(Fault::Close) => AfterReply::Follow(Persistence::CloseUnannounced),
                _ => AfterReply::Follow(persistence),
            };
            match (next, early) {
                (AfterReply::Follow(Persistence::KeepAlive), _) => continue,
                (AfterReply::Reset, _) => {
                    if early.is_none() {
                        self.reader.record_stray_bytes(true);
                    }
                    return Ok(Ending::Reset);
                }
                (_, Some(early)) => self.close_early(next, early).await?,
                (_, None) => self.close(next).await?,
            }
            break;
        }
        Ok(Ending::Close)
    }

    /// `None` ends the connection. A client that only connects has done nothing wrong.
    async fn next_request(&mut self) -> io::Result<Option<Received>> {
        if !self.reader.has_more().await {
            return Ok(None);
        }
        if !self.reader.incoming.is_tls_hello() {
            match self.read_request().await {
                Ok(received) => return Ok(Some(received)),
                Err(fault) => self.state.recorder.record_fault(fault),
            }
        }
        self.reader.shutdown.release();
        self.writer.write_all(BAD_REQUEST).await?;
        self.writer.shutdown().await?;
        let _ = tokio::time::timeout(LINGER, self.reader.incoming.discard()).await;
        Ok(None)
    }

    async fn read_request(&mut self) -> Result<Received, String> {
        let (script, recorder) = (&self.state.script, &self.state.recorder);
        let incoming = &mut self.reader.incoming;
        let Head {
            mut request,
            framing,
            expects_continue,
            allows_reuse,
        } = incoming.read_head().await?;
        (request.other_origin, request.sni) = (self.other_origin, self.sni.clone());
        let exchange = script.exchange(recorder.begin_request(&request));
        let early = exchange.and_then(|it| it.reply.early);
        if early.is_none() {
            if expects_continue {
                // A client that did not wait may have sent its body and left.
                let _ = self.writer.write_all(CONTINUE).await;
                let _ = self.writer.flush().await;
            }
            let body = incoming.read_body(framing).await;
            request.body = body.map_err(|cause| head::broken(&request, cause))?;
        }
        self.reader.last_request = format!("{} {}", request.method, request.target);
        Ok(Received {
            position: recorder.record(&request, &mut self.number),
            request,
            allows_reuse,
            early,
        })
    }

    async fn answer(
        &mut self,
        received: Received,
        reply: &Reply,
        persistence: Persistence,
    ) -> io::Result<()> {
        let (state, position) = (self.state, received.position);
        let outgoing = Outgoing {
            state,
            position,
            reply,
            is_to_head: received.request.method == "HEAD",
            announces_close: persistence == Persistence::Close,
        };
        let sending = async {
            let response = state.mocks.forward(received.request, position.turn).await;
            let response = response.inspect_err(|cause| {
                let trouble = format!("the mock server cannot reach wiremock: {cause}");
                state.recorder.record_trouble(trouble);
            })?;
            outgoing.send(&mut self.writer, response).await
        };
        let Some(early) = received.early else {
            return self.reader.during(sending).await;
        };
        self.reader.shutdown.release();
        match early {
            Early::Drain => alongside(sending, self.reader.incoming.discard()).await,
            Early::Close | Early::Hold => sending.await,
        }
    }

    async fn close(&mut self, next: AfterReply) -> io::Result<()> {
        let reader = &mut self.reader;
        match next {
            AfterReply::Stall => reader.until_client_leaves(Duration::MAX).await,
            AfterReply::Follow(Persistence::Close) => reader.until_client_leaves(CLOSE_DELAY).await,
            AfterReply::Follow(Persistence::CloseOnReuse) => drop(reader.has_more().await),
            _ => {}
        }
        let closed = self.writer.shutdown().await;
        reader.until_client_leaves(LINGER).await;
        reader.record_stray_bytes(true);
        closed
    }

    async fn close_early(&mut self, next: AfterReply, early: Early) -> io::Result<()> {
        match (early, next) {
            (Early::Hold, _) | (Early::Close, AfterReply::Stall) => return pending().await,
            (Early::Drain, AfterReply::Stall) => {}
            _ => self.writer.shutdown().await?,
        }
        if early == Early::Drain {
            self.reader.incoming.discard().await;
        }
        Ok(())
    }
}

//! Starts wiremock servers, and reuses them from one script to the next.

use std::io;
use std::mem::ManuallyDrop;
use std::net::Ipv4Addr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tokio::net::TcpStream;
use wiremock::MockServer;

use super::Response;
use super::client::Forwarded;
use crate::ports;
use crate::request::Request;

/// wiremock counts its resets in 16 bits.
const MAX_SCRIPTS: u16 = 10_000;
/// wiremock keeps every request that a mock matched, so a client in a loop would fill the memory.
const MAX_REQUEST_BYTES: usize = 32 << 20;
/// About what wiremock needs to store a request, besides its bytes.
const OVERHEAD_PER_REQUEST: usize = 1 << 10;
/// An idle server keeps its last script's bodies and requests until it is used again.
const MAX_IDLE_BYTES: usize = 4 << 20;
/// wiremock's runtime and the first two connections to it open fewer than this.
const DESCRIPTORS_TO_START: usize = 12;

/// Starting a server costs a thread and a runtime. wiremock has a pool of its own, but that one
/// hands out servers that have stopped, and panics when it cannot bind a port.
static IDLE: Mutex<Vec<Arc<Instance>>> = Mutex::new(Vec::new());

/// One wiremock server.
pub(super) struct Instance {
    /// `None` only while it is dropped.
    server: Option<MockServer>,
    usage: Mutex<Usage>,
}

#[derive(Default)]
struct Usage {
    /// An idle connection. It belongs to no runtime, since the next script may run on another.
    connection: Option<std::net::TcpStream>,
    scripts: u16,
    body_bytes: usize,
    request_bytes: usize,
    unanswered: usize,
    has_failed: bool,
}

impl Instance {
    /// Returns a server that has no mocks.
    pub(super) async fn acquire() -> io::Result<Arc<Self>> {
        let idle = lock(&IDLE).pop();
        let instance =
            match idle {
                Some(instance) => instance,
                None => Arc::new(Self::start().await.map_err(|cause| {
                    io::Error::other(format!("wiremock did not start: {cause}"))
                })?),
            };
        instance.server().reset().await;
        let mut usage = lock(&instance.usage);
        (usage.scripts, usage.body_bytes, usage.request_bytes) = (usage.scripts + 1, 0, 0);
        drop(usage);
        Ok(instance)
    }

    /// Offers the server to a later script. One with an unanswered request may have stopped, as
    /// wiremock does at its first failed `accept`.
    pub(super) fn release(self: &Arc<Self>) {
        let usage = lock(&self.usage);
        let is_small = usage.body_bytes + usage.request_bytes <= MAX_IDLE_BYTES;
        if usage.unanswered == 0 && usage.scripts < MAX_SCRIPTS && is_small {
            lock(&IDLE).push(self.clone());
        }
    }

    pub(super) fn needs_replacing(&self) -> bool {
        let usage = lock(&self.usage);
        usage.has_failed || usage.request_bytes > MAX_REQUEST_BYTES
    }

    pub(super) fn count_retained(&self, body_bytes: usize) {
        lock(&self.usage).body_bytes += body_bytes;
    }

    pub(super) fn server(&self) -> &MockServer {
        self.server.as_ref().expect("only `drop` takes the server")
    }

    pub(super) async fn send(&self, request: Forwarded) -> io::Result<Response> {
        let idle = {
            let mut usage = lock(&self.usage);
            usage.unanswered += 1;
            usage.request_bytes += request.len() + OVERHEAD_PER_REQUEST;
            usage.connection.take()
        };
        let exchange = async {
            let stream = match idle {
                Some(stream) => TcpStream::from_std(stream)?,
                None => self.connect().await?,
            };
            request.send(stream).await
        };
        let outcome = exchange.await;
        let mut usage = lock(&self.usage);
        let (response, stream) = outcome.inspect_err(|_| usage.has_failed = true)?;
        usage.unanswered -= 1;
        match usage.connection {
            None => usage.connection = stream.into_std().ok(),
            // A normal close would keep the port for a minute.
            Some(_) => drop(stream.set_zero_linger()),
        }
        Ok(response)
    }

    async fn connect(&self) -> io::Result<TcpStream> {
        let stream = TcpStream::connect(self.server().address()).await?;
        stream.set_nodelay(true)?;
        Ok(stream)
    }

    async fn start() -> io::Result<Self> {
        let listener = ports::listen((Ipv4Addr::LOCALHOST, 0).into())?.into_std()?;
        // wiremock's thread panics if it runs out of descriptors, so find that out first.
        let spare = (0..DESCRIPTORS_TO_START).map(|_| listener.try_clone());
        // One copy keeps the port. If the thread dies anyway, wiremock tries the port for a second,
        // and would take any other server that got it for its own.
        let reservation = spare.collect::<io::Result<Vec<_>>>()?.pop();
        let builder = MockServer::builder()
            .listener(listener)
            .disable_request_recording();
        // In a task, since it panics when it cannot start a thread.
        let starting = tokio::spawn(async {
            Self {
                server: Some(builder.start().await),
                usage: Mutex::default(),
            }
        });
        let instance = starting.await?;
        drop(reservation);
        // wiremock does not notice that its thread has died.
        let probe = Forwarded::new(Request::default(), 0, false);
        instance.send(probe).await?;
        Ok(instance)
    }
}

/// wiremock's `Drop` blocks on a tokio lock, which a task that has used up its budget never gets.
/// So it runs on a thread of its own, or not at all if no thread can be started.
impl Drop for Instance {
    fn drop(&mut self) {
        let server = ManuallyDrop::new(self.server.take());
        let _ = std::thread::Builder::new().spawn(|| drop(ManuallyDrop::into_inner(server)));
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

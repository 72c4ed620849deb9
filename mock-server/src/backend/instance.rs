//! One wiremock server, kept from panicking aloud and from blocking its owner.

use std::io;
use std::mem::ManuallyDrop;
use std::net::{Ipv4Addr, TcpListener};
use std::panic;
use std::sync::Once;

use http_body_util::{BodyExt, Empty};
use hyper::StatusCode;
use hyper::body::Bytes;
use hyper_util::rt::TokioIo;
use tokio::net::TcpStream;
use wiremock::MockServer;

/// How wiremock's own thread ends when descriptors run out.
const START_PANICS: [&str; 2] = [
    "Cannot build local tokio runtime",
    "Cannot upgrade TcpListener",
];

/// Holds its server until it is dropped.
pub(super) struct Instance(Option<MockServer>);

pub(crate) struct Answer {
    pub(crate) status: StatusCode,
    pub(crate) content: Bytes,
}

impl Instance {
    pub(super) async fn start() -> io::Result<Self> {
        silence_start_panics();
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        // If its thread dies, wiremock knocks at the port for a second, and would take any server
        // that got the port meanwhile for its own.
        let reservation = listener.try_clone()?;
        let builder = MockServer::builder()
            .listener(listener)
            .disable_request_recording();
        // In a task, since it panics when it can get no thread.
        let instance = tokio::spawn(async { Self(Some(builder.start().await)) }).await?;
        drop(reservation);
        // wiremock does not notice that its thread has died.
        instance.ask("/").await.map_err(|cause| {
            io::Error::other(format!(
                "wiremock did not start, most likely for too many open files: {cause}"
            ))
        })?;
        Ok(instance)
    }

    pub(super) fn server(&self) -> &MockServer {
        self.0.as_ref().expect("only `drop` takes the server")
    }

    pub(super) async fn ask(&self, path: &str) -> io::Result<Answer> {
        let stream = TcpStream::connect(self.server().address()).await?;
        // Thousands of cases would otherwise leave every port waiting to close.
        stream.set_zero_linger()?;
        let request = hyper::Request::get(path)
            .body(Empty::<Bytes>::new())
            .map_err(io::Error::other)?;
        let (mut sender, connection) = hyper::client::conn::http1::handshake(TokioIo::new(stream))
            .await
            .map_err(io::Error::other)?;
        let exchange = async {
            let (head, body) = sender.send_request(request).await?.into_parts();
            Ok::<_, hyper::Error>(Answer {
                status: head.status,
                content: body.collect().await?.to_bytes(),
            })
        };
        tokio::select! {
            biased;
            answer = exchange => answer.map_err(io::Error::other),
            _ = connection => Err(io::Error::other("it closed the connection")),
        }
    }
}

/// wiremock's `Drop` blocks on a tokio lock, which a task that has used up its budget never gets.
/// So it runs on a thread of its own, or not at all if there is none to be had.
impl Drop for Instance {
    fn drop(&mut self) {
        let server = ManuallyDrop::new(self.0.take());
        let _ = std::thread::Builder::new().spawn(|| drop(ManuallyDrop::into_inner(server)));
    }
}

/// Every other panic goes to the hook that was there before.
fn silence_start_panics() {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            let message = info.payload_as_str().unwrap_or_default();
            if !START_PANICS.iter().any(|it| message.starts_with(it)) {
                previous(info);
            }
        }));
    });
}

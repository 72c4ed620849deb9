//! Sends one request over a connection, and receives its response.

use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::time::Instant;

use tokio::io::{AsyncWrite, AsyncWriteExt, BufReader};

use super::body;
use super::connection::Stream;
use super::head::{self, Head};

/// So much of the body leaves in one write with the head, for servers that read only once.
const FIRST_WRITE_BYTES: usize = 64 << 10;

pub(super) struct Received {
    pub(super) head: Head,
    pub(super) head_came: Instant,
    /// Still in its codings. Empty if it was not wanted.
    pub(super) body: Vec<u8>,
}

/// Reads while it writes, since a server may answer before the body has come (RFC 9112 §9.5).
pub(super) async fn exchange(
    stream: Box<dyn Stream>,
    (request_head, upload): (Vec<u8>, &[u8]),
    wants_body: impl FnOnce(&Head) -> bool,
) -> Result<Received, String> {
    let (reader, mut writer) = tokio::io::split(stream);
    let mut reader = BufReader::new(reader);
    let mut receiving = pin!(async {
        let head = head::receive(&mut reader).await?;
        let head_came = Instant::now();
        let refused_upload = !upload.is_empty() && head.status >= 400;
        let body = if wants_body(&head) {
            body::receive(&head, &mut reader, refused_upload).await?
        } else {
            Vec::new()
        };
        Ok::<_, String>(Received {
            head,
            head_came,
            body,
        })
    });
    {
        let mut sending = pin!(send(&mut writer, request_head, upload));
        tokio::select! {
            biased;
            // A write that fails is not the outcome: the reply, or the lack of one, is.
            _ = &mut sending => {}
            early = &mut receiving => {
                if early.as_ref().is_ok_and(|early| awaits_the_rest(&early.head)) {
                    let _ = sending.await;
                }
                return early;
            }
        }
    }
    // Reading can leave TLS with something to say, such as the refusal of a renegotiation.
    poll_fn(|context| {
        let progress = receiving.as_mut().poll(context);
        let _ = Pin::new(&mut writer).poll_flush(context);
        progress
    })
    .await
}

async fn send(
    mut writer: impl AsyncWrite + Unpin,
    mut head: Vec<u8>,
    body: &[u8],
) -> std::io::Result<()> {
    let (first, rest) = body.split_at(body.len().min(FIRST_WRITE_BYTES));
    head.extend(first);
    writer.write_all(&head).await?;
    writer.write_all(rest).await?;
    writer.flush().await
}

/// A server that accepts a request early, and stays, still wants all of it.
fn awaits_the_rest(head: &Head) -> bool {
    (200..300).contains(&head.status) && !head.list("connection").contains(&"close".to_owned())
}

//! Writes a reply's body: repeated, chunked, slowed down or cut short.

use std::io;
use std::ops::Range;
use std::time::Duration;

use bytes::Bytes;
use tokio::io::{AsyncWrite, AsyncWriteExt};

use crate::script::{Fault, Framing, Reply};

/// The most that is written before other connections get a turn.
const BLOCK_BYTES: usize = 64 << 10;

pub(super) type Writer<'a> = dyn AsyncWrite + Send + Unpin + 'a;

/// How many of a body's `length` bytes are sent.
pub(super) fn sent_length(reply: &Reply, length: usize) -> usize {
    match reply.fault {
        Some(Fault::StallBody | Fault::Truncate) => length / 2,
        _ => length,
    }
}

/// `content` is the body as wiremock gave it.
pub(super) async fn send(stream: &mut Writer<'_>, reply: &Reply, content: Bytes) -> io::Result<()> {
    let length = content.len() * reply.copies_to_send();
    if reply.fault == Some(Fault::Endless) {
        let unit = if length == 0 { "x".into() } else { content };
        let block = block_of(unit, BLOCK_BYTES);
        loop {
            send_pieces(stream, reply, &block, block.len()).await?;
            tokio::task::yield_now().await;
        }
    }
    let block = block_of(content, length.min(BLOCK_BYTES));
    send_pieces(stream, reply, &block, sent_length(reply, length)).await?;
    if reply.framing() == Framing::Chunks && reply.fault.is_none() {
        stream.write_all(b"0\r\n\r\n").await?;
    }
    Ok(())
}

pub(super) async fn pause(stream: &mut Writer<'_>, milliseconds: u64) -> io::Result<()> {
    if milliseconds > 0 {
        stream.flush().await?;
        tokio::time::sleep(Duration::from_millis(milliseconds)).await;
    }
    Ok(())
}

/// Whole copies of `unit`, of at least `length` bytes together.
fn block_of(unit: Bytes, length: usize) -> Bytes {
    match length.div_ceil(unit.len().max(1)) {
        0 | 1 => unit,
        copies => unit.repeat(copies).into(),
    }
}

/// Sends the first `length` bytes of `block` repeated.
async fn send_pieces(
    stream: &mut Writer<'_>,
    reply: &Reply,
    block: &[u8],
    length: usize,
) -> io::Result<()> {
    let is_chunked = reply.framing() == Framing::Chunks;
    // Two chunks at least, so that a client must really join them.
    let piece_length = match (reply.drip_ms, is_chunked) {
        (1.., _) => 1,
        (0, true) => length.div_ceil(2),
        (0, false) => length,
    };
    for start in (0..length).step_by(piece_length.max(1)) {
        let piece = start..length.min(start + piece_length);
        pause(stream, reply.drip_ms).await?;
        if is_chunked {
            let size = format!("{:x}\r\n", piece.len());
            stream.write_all(size.as_bytes()).await?;
        }
        send_range(stream, block, piece).await?;
        if is_chunked {
            stream.write_all(b"\r\n").await?;
        }
    }
    Ok(())
}

async fn send_range(
    stream: &mut Writer<'_>,
    block: &[u8],
    mut range: Range<usize>,
) -> io::Result<()> {
    loop {
        let rest = &block[range.start % block.len()..];
        let length = rest.len().min(range.len()).min(BLOCK_BYTES);
        stream.write_all(&rest[..length]).await?;
        range.start += length;
        if range.is_empty() {
            return Ok(());
        }
        tokio::task::yield_now().await;
    }
}

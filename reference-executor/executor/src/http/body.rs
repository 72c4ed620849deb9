//! Receives a response body, using the length or the chunks that its headers declare (RFC 9112 §6.3, §7.1).

use std::io::{self, ErrorKind};

use tokio::io::{AsyncBufRead, AsyncReadExt};

use super::head::{Head, Lines, MAX_HEAD_BYTES, quoted};
use super::wording;

pub(super) const MAX_MEBIBYTES: usize = 32;
pub(super) const MAX_BYTES: usize = MAX_MEBIBYTES << 20;
const MAX_CHUNK_LINE_BYTES: usize = 16 << 10;

enum Framing {
    Length(u64),
    Chunked,
    UntilClose,
}

/// A server that `refused_upload` closes with our bytes unread, which TCP turns into a reset.
pub(super) async fn receive(
    head: &Head,
    stream: &mut (impl AsyncBufRead + Unpin),
    refused_upload: bool,
) -> Result<Vec<u8>, String> {
    let mut body = Vec::new();
    let received = match framing(head)? {
        Framing::Length(length) => append(stream, length, &mut body).await,
        Framing::Chunked => chunks(stream, &mut body).await,
        // Many TLS servers close without `close_notify`, which reads as the same early end.
        Framing::UntilClose => match append(stream, u64::MAX, &mut body).await {
            Err(end) if end.kind() == ErrorKind::UnexpectedEof => Ok(()),
            Err(end) if wording::is_reset(&end) && refused_upload => Ok(()),
            other => other,
        },
    };
    match received {
        Ok(()) => Ok(body),
        Err(_) if body.len() > MAX_BYTES => Err(format!(
            "the response body is larger than the limit of {MAX_MEBIBYTES} MiB"
        )),
        Err(cause) => Err(format!(
            "the response body was cut short after {} bytes: {}",
            body.len(),
            wording::of_io(&cause)
        )),
    }
}

fn framing(head: &Head) -> Result<Framing, String> {
    if matches!(head.status, 101 | 204 | 304) {
        return Ok(Framing::Length(0));
    }
    let codings = head.list("transfer-encoding");
    match codings.iter().rfind(|coding| *coding != "identity") {
        Some(last) if last == "chunked" => return Ok(Framing::Chunked),
        Some(_) => return Ok(Framing::UntilClose),
        None => {}
    }
    let stated = head.list("content-length");
    let mut lengths = stated.iter().map(|length| number(length.as_bytes(), 10));
    match lengths.next() {
        None => Ok(Framing::UntilClose),
        Some(Some(first)) if lengths.all(|other| other == Some(first)) => {
            Ok(Framing::Length(first))
        }
        Some(_) => Err(format!(
            "no valid response: its Content-Length, {}, is not one whole number",
            quoted(stated.join(", ").as_bytes())
        )),
    }
}

/// HTTP allows only digits, where Rust also accepts a leading `+`.
fn number(digits: &[u8], radix: u32) -> Option<u64> {
    let digits = str::from_utf8(digits)
        .ok()
        .filter(|text| !text.starts_with('+'))?;
    u64::from_str_radix(digits, radix).ok()
}

/// Fails if the stream ends first, or once the body has passed the limit.
async fn append(
    stream: &mut (impl AsyncBufRead + Unpin),
    length: u64,
    body: &mut Vec<u8>,
) -> io::Result<()> {
    let room = (MAX_BYTES + 1 - body.len()) as u64;
    let read = stream.take(length.min(room)).read_to_end(body).await?;
    if body.len() > MAX_BYTES {
        Err(ErrorKind::QuotaExceeded.into())
    } else if (read as u64) < length {
        Err(ErrorKind::UnexpectedEof.into())
    } else {
        Ok(())
    }
}

async fn chunks(stream: &mut (impl AsyncBufRead + Unpin), body: &mut Vec<u8>) -> io::Result<()> {
    loop {
        let line = Lines::new(stream, MAX_CHUNK_LINE_BYTES).next().await?;
        let digits = line.split(|&byte| byte == b';').next().unwrap_or_default();
        let size = number(digits.trim_ascii(), 16).ok_or_else(|| {
            io::Error::other(format!("{} is not the size of a chunk", quoted(&line)))
        })?;
        if size == 0 {
            break;
        }
        append(stream, size, body).await?;
        let rest = Lines::new(stream, MAX_CHUNK_LINE_BYTES).next().await?;
        if !rest.is_empty() {
            return Err(io::Error::other("a chunk is longer than its stated size"));
        }
    }
    // Trailers are not headers (RFC 9110 §6.5.1), so they are dropped.
    let mut trailers = Lines::new(stream, MAX_HEAD_BYTES);
    while !trailers.next().await?.is_empty() {}
    Ok(())
}

//! Receives and decompresses a response body, within a limit.

use std::error::Error;
use std::io::{self, Read};

use flate2::read::{MultiGzDecoder, ZlibDecoder};
use http_body_util::BodyExt;
use hyper::body::Incoming;
use hyper::header::{CONTENT_ENCODING, CONTENT_LENGTH, TRANSFER_ENCODING};
use hyper::http::response::Parts;

const MAX_MEBIBYTES: usize = 32;
const MAX_BYTES: usize = MAX_MEBIBYTES << 20;

pub(super) async fn receive(head: &Parts, mut incoming: Incoming) -> Result<Vec<u8>, String> {
    let mut body = Vec::new();
    while let Some(frame) = incoming.frame().await {
        let frame = match frame {
            Ok(frame) => frame,
            Err(error) if is_plain_close(head, &error) => break,
            Err(error) => {
                return Err(format!(
                    "the response body was cut short: {}",
                    super::explain(&error)
                ));
            }
        };
        let data = frame.data_ref().map_or(&[][..], |data| data);
        if body.len() + data.len() > MAX_BYTES {
            return Err(format!(
                "the response body is larger than the limit of {MAX_MEBIBYTES} MiB"
            ));
        }
        body.extend_from_slice(data);
    }
    Ok(body)
}

/// Many TLS servers end a body of unstated length by closing the socket without `close_notify`.
fn is_plain_close(head: &Parts, error: &hyper::Error) -> bool {
    let cause = error
        .source()
        .and_then(|cause| cause.downcast_ref::<io::Error>());
    cause.is_some_and(|cause| cause.kind() == io::ErrorKind::UnexpectedEof)
        && !head.headers.contains_key(CONTENT_LENGTH)
        && !head.headers.contains_key(TRANSFER_ENCODING)
}

/// A coding that we cannot undo leaves the body as it came.
pub(super) fn decode(head: &Parts, body: Vec<u8>) -> Result<Vec<u8>, String> {
    let coding = head
        .headers
        .get(CONTENT_ENCODING)
        .and_then(|coding| coding.to_str().ok())
        .unwrap_or_default();
    let decoder: Box<dyn Read> = match coding.to_ascii_lowercase().as_str() {
        "gzip" | "x-gzip" if !body.is_empty() => {
            Box::new(MultiGzDecoder::new(io::Cursor::new(body)))
        }
        "deflate" if !body.is_empty() => Box::new(ZlibDecoder::new(io::Cursor::new(body))),
        _ => return Ok(body),
    };
    let mut decoded = Vec::new();
    match decoder.take(MAX_BYTES as u64 + 1).read_to_end(&mut decoded) {
        Ok(..=MAX_BYTES) => Ok(decoded),
        Ok(_) => Err(format!(
            "the decompressed response body is larger than the limit of {MAX_MEBIBYTES} MiB"
        )),
        Err(cause) => Err(format!("the response body is not valid {coding}: {cause}")),
    }
}

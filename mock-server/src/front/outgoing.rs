//! A scripted reply, and how it goes onto the connection.

use std::io::{self, Write as _};
use std::time::Duration;

use flate2::Compression;
use flate2::write::{DeflateEncoder, GzEncoder, ZlibEncoder};
use hyper::StatusCode;
use tokio::io::{AsyncWrite, AsyncWriteExt};
use tokio::time::sleep;

use crate::backend::Answer;
use crate::placeholders::Placeholders;
use crate::request::Served;
use crate::script::{Deflate, Fault, Reply};

const ENDLESS_BLOCK_BYTES: usize = 64 << 10;

/// One reply to one request.
pub(super) struct Outgoing<'a> {
    pub(super) reply: &'a Reply,
    pub(super) placeholders: &'a Placeholders,
    pub(super) is_to_head: bool,
    pub(super) announces_close: bool,
}

impl Outgoing<'_> {
    /// Writes the reply around the status and content that wiremock gave. `record` is called just
    /// before the final head is written, unless that is raw.
    pub(super) async fn send(
        &self,
        stream: &mut (impl AsyncWrite + Unpin),
        Answer { status, content }: Answer,
        record: impl FnOnce(Served),
    ) -> io::Result<()> {
        let reply = self.reply;
        for interim in &reply.interim {
            let headers = self.filled(interim.headers.lines());
            let head = head(interim.status, usual_reason(interim.status), &headers);
            stream.write_all(&self.head_bytes(head)).await?;
            pause(stream, interim.pause_ms).await?;
        }
        if matches!(
            reply.fault,
            Some(Fault::Stall | Fault::Reset | Fault::Close)
        ) {
            return stream.flush().await;
        }
        let body = self.encode(&content)?;
        let head = match &reply.raw_head {
            Some(raw) => self.placeholders.fill(raw),
            None => {
                let served = self.served(status, &body);
                let head = head(served.status, &served.reason, &served.headers);
                record(served);
                head
            }
        };
        stream.write_all(&self.head_bytes(head)).await?;
        if reply.raw_head.is_some() || self.has_body(status) {
            pause(stream, reply.body_delay_ms).await?;
            self.send_body(stream, &body).await?;
        }
        stream.flush().await
    }

    fn has_body(&self, status: StatusCode) -> bool {
        is_framed(status) && !self.is_to_head
    }

    fn encode(&self, content: &[u8]) -> io::Result<Vec<u8>> {
        let mut body = content.repeat(self.reply.repeat.unwrap_or(1));
        match self.reply.deflate {
            Some(Deflate::Zlib) => {
                let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
                body = encoder.write_all(&body).and_then(|()| encoder.finish())?;
            }
            Some(Deflate::Raw) => {
                let mut encoder = DeflateEncoder::new(Vec::new(), Compression::fast());
                body = encoder.write_all(&body).and_then(|()| encoder.finish())?;
            }
            None => {}
        }
        if self.reply.gzip {
            let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
            body = encoder.write_all(&body).and_then(|()| encoder.finish())?;
        }
        Ok(body)
    }

    fn served(&self, status: StatusCode, body: &[u8]) -> Served {
        let reply = self.reply;
        let is_endless = reply.fault == Some(Fault::Endless);
        let length = body.len().to_string();
        let codings = match (reply.deflate, reply.gzip) {
            (None, false) => "",
            (None, true) => "gzip",
            (Some(_), false) => "deflate",
            (Some(_), true) => "deflate, gzip",
        };
        let has_length = is_framed(status) && !reply.chunked && !is_endless;
        let implied = [
            ("Content-Type", "application/json", reply.json.is_some()),
            ("Content-Encoding", codings, !codings.is_empty()),
            (
                "Transfer-Encoding",
                "chunked",
                is_framed(status) && reply.chunked,
            ),
            ("Content-Length", &length, has_length),
            ("Connection", "close", self.announces_close),
        ];
        let implied = implied
            .into_iter()
            .filter(|&(name, _, applies)| applies && !reply.headers.names(name))
            .map(|(name, value, _)| (name, value));
        let reason = reply.reason.as_deref();
        Served {
            status: status.as_u16(),
            reason: reason.unwrap_or(usual_reason(status.as_u16())).to_owned(),
            headers: self.filled(reply.named_headers().chain(implied)),
            body_len: if self.has_body(status) && !is_endless {
                self.part_to_send(body).len() as u64
            } else {
                0
            },
            began: Duration::ZERO,
            is_whole: reply.fault.is_none(),
        }
    }

    fn filled<'a>(&self, lines: impl Iterator<Item = (&'a str, &'a str)>) -> Vec<(String, String)> {
        lines
            .map(|(name, value)| (name.to_owned(), self.placeholders.fill(value)))
            .collect()
    }

    fn head_bytes(&self, head: String) -> Vec<u8> {
        if self.reply.latin1 {
            // The script was checked for wider characters.
            head.chars().map(|it| it as u8).collect()
        } else {
            head.into_bytes()
        }
    }

    fn part_to_send<'a>(&self, body: &'a [u8]) -> &'a [u8] {
        match self.reply.fault {
            Some(Fault::StallBody | Fault::Truncate) => &body[..body.len() / 2],
            _ => body,
        }
    }

    async fn send_body(
        &self,
        stream: &mut (impl AsyncWrite + Unpin),
        body: &[u8],
    ) -> io::Result<()> {
        if self.reply.fault == Some(Fault::Endless) {
            let unit: &[u8] = if body.is_empty() { b"x" } else { body };
            let block = unit.repeat(ENDLESS_BLOCK_BYTES.div_ceil(unit.len()));
            loop {
                self.send_pieces(stream, &block).await?;
            }
        }
        self.send_pieces(stream, self.part_to_send(body)).await?;
        if self.reply.chunked && self.reply.fault.is_none() {
            stream.write_all(b"0\r\n\r\n").await?;
        }
        Ok(())
    }

    async fn send_pieces(
        &self,
        stream: &mut (impl AsyncWrite + Unpin),
        body: &[u8],
    ) -> io::Result<()> {
        let Reply {
            drip_ms, chunked, ..
        } = *self.reply;
        // Two chunks at least, so that a client must really join them.
        let piece_length = match (drip_ms, chunked) {
            (1.., _) => 1,
            (0, true) => body.len().div_ceil(2),
            (0, false) => body.len(),
        };
        for piece in body.chunks(piece_length.max(1)) {
            pause(stream, drip_ms).await?;
            if chunked {
                let size = format!("{:x}\r\n", piece.len());
                stream
                    .write_all(&[size.as_bytes(), piece, b"\r\n"].concat())
                    .await?;
            } else {
                stream.write_all(piece).await?;
            }
        }
        Ok(())
    }
}

/// A 204 and a 304 end with their heads (RFC 9110 §8.6, RFC 9112 §6.3).
fn is_framed(status: StatusCode) -> bool {
    ![StatusCode::NO_CONTENT, StatusCode::NOT_MODIFIED].contains(&status)
}

fn usual_reason(status: u16) -> &'static str {
    let known = StatusCode::from_u16(status).ok();
    known
        .and_then(|it| it.canonical_reason())
        .unwrap_or("Unknown")
}

fn head(status: u16, reason: &str, headers: &[(String, String)]) -> String {
    let mut head = format!("HTTP/1.1 {status} {reason}\r\n");
    for (name, value) in headers {
        head += &format!("{name}: {value}\r\n");
    }
    head + "\r\n"
}

async fn pause(stream: &mut (impl AsyncWrite + Unpin), milliseconds: u64) -> io::Result<()> {
    if milliseconds > 0 {
        stream.flush().await?;
        sleep(Duration::from_millis(milliseconds)).await;
    }
    Ok(())
}

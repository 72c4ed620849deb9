//! Writes wiremock's reply to the client, with the head that the script asks for.

use std::io;
use std::time::Duration;

use http::StatusCode;
use tokio::io::{AsyncWriteExt, BufWriter};

use super::body::{self, Writer, pause};
use crate::mocks::Response;
use crate::recorder::Position;
use crate::request::{Served, describe_body};
use crate::script::{Fault, Framing, Reply, status_has_body};
use crate::state::State;

/// One reply to one request.
pub(super) struct Outgoing<'a> {
    pub(super) state: &'a State,
    pub(super) position: Position,
    pub(super) reply: &'a Reply,
    pub(super) is_to_head: bool,
    pub(super) announces_close: bool,
}

impl Outgoing<'_> {
    /// The reply is recorded just before its final head is written.
    pub(super) async fn send(&self, stream: &mut Writer<'_>, response: Response) -> io::Result<()> {
        let (reply, placeholders) = (self.reply, &self.state.placeholders);
        let (recorder, stream) = (&self.state.recorder, &mut BufWriter::new(stream));
        for interim in &reply.interim {
            let lines = interim.headers.lines();
            let lines = lines.map(|(name, value)| (name.to_owned(), placeholders.fill(value)));
            let lines: Vec<_> = lines.collect();
            let head = head(interim.status, usual_reason(interim.status), &lines);
            stream.write_all(&reply.head_bytes(&head)).await?;
            pause(stream, interim.pause_ms).await?;
        }
        if let Some(fault @ (Fault::Stall | Fault::Reset | Fault::Close)) = reply.fault {
            let describe = || format!("reply: none; {}", fault.describe());
            recorder.record_reply(self.position, None, describe);
            return stream.flush().await;
        }
        let has_body = reply.raw_head.is_some() || self.has_body(response.status);
        let content = has_body.then(|| response.body.clone());
        let (head, served) = match &reply.raw_head {
            Some(raw) => (placeholders.fill(raw), None),
            None => {
                let served = self.served(response);
                let head = head(served.status, &served.reason, &served.headers);
                (head, Some(served))
            }
        };
        let describe = || self.describe(&head, content.as_deref().unwrap_or_default());
        recorder.record_reply(self.position, served.as_ref(), describe);
        stream.write_all(&reply.head_bytes(&head)).await?;
        if let Some(content) = content {
            pause(stream, reply.body_delay_ms).await?;
            body::send(stream, reply, content).await?;
        }
        stream.flush().await
    }

    fn has_body(&self, status: u16) -> bool {
        status_has_body(status) && !self.is_to_head
    }

    /// Adds the headers that are about the connection to those that wiremock gave.
    fn served(&self, response: Response) -> Served {
        let (reply, status) = (self.reply, response.status);
        let length = response.content_length * reply.copies_to_send();
        let framing = match reply.framing() {
            _ if !status_has_body(status) => None,
            Framing::Length => Some(("Content-Length", length.to_string())),
            Framing::Chunks => Some(("Transfer-Encoding", "chunked".to_owned())),
            Framing::AsWritten => None,
        };
        let close = (self.announces_close).then(|| ("Connection", "close".to_owned()));
        let implied = framing.into_iter().chain(close);
        let implied = implied.filter(|(name, _)| !reply.headers.names(name));
        let mut headers = response.headers;
        headers.extend(implied.map(|(name, value)| (name.to_owned(), value)));
        let reason = reply.reason.as_deref().unwrap_or(usual_reason(status));
        let has_length = self.has_body(status) && reply.fault != Some(Fault::Endless);
        Served {
            status,
            reason: self.state.placeholders.fill(reason),
            headers,
            body_len: match has_length {
                true => body::sent_length(reply, length) as u64,
                false => 0,
            },
            began: Duration::ZERO,
            is_whole: reply.fault.is_none(),
        }
    }

    fn describe(&self, head: &str, content: &[u8]) -> String {
        let reply = self.reply;
        let mut lines: Vec<_> = head.trim_end().lines().map(str::to_owned).collect();
        match (content.len(), reply.copies_to_send()) {
            (0, _) | (_, 0) => {}
            (length, _) if reply.is_compressed() => {
                lines.push(format!("body, {length} bytes, compressed"));
            }
            (_, 1) => lines.push(describe_body(content)),
            (_, copies) => lines.push(format!("{copies} times this {}", describe_body(content))),
        }
        lines.extend(reply.fault.map(|it| it.describe().to_owned()));
        format!("reply: {}", lines.join("\n  "))
    }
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
        head.extend([name, ": ", value, "\r\n"]);
    }
    head + "\r\n"
}

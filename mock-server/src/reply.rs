//! A scripted reply, and how it goes onto the connection.

use std::io::{self, Write as _};
use std::time::Duration;

use flate2::{Compression, write::GzEncoder};
use hyper::StatusCode;
use serde::Deserialize;
use serde_json::{Map, Value};
use tokio::io::{AsyncWrite, AsyncWriteExt};
use tokio::time::sleep;

use crate::placeholders::Placeholders;
use crate::request::Served;

const MAX_BODY_BYTES: usize = 256 << 20;
const ENDLESS_BLOCK_BYTES: usize = 64 << 10;

#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Reply {
    status: Option<u16>,
    reason: Option<String>,
    headers: Map<String, Value>,
    location: Option<String>,
    cookies: Vec<String>,
    body: Option<String>,
    json: Option<Value>,
    bytes: Option<Vec<u8>>,
    repeat: Option<usize>,
    gzip: bool,
    chunked: bool,
    pub(crate) delay_ms: u64,
    body_delay_ms: u64,
    drip_ms: u64,
    pub(crate) fault: Option<Fault>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Fault {
    Stall,
    Reset,
    StallBody,
    Truncate,
    Endless,
}

impl Reply {
    pub(crate) fn check(&self) -> Result<(), String> {
        if !(200..=999).contains(&self.status()) {
            return Err(format!(
                "status {} is not between 200 and 999",
                self.status()
            ));
        }
        if [
            self.body.is_some(),
            self.json.is_some(),
            self.bytes.is_some(),
        ]
        .iter()
        .filter(|&&set| set)
        .count()
            > 1
        {
            return Err("give only one of `body`, `json` and `bytes`".into());
        }
        if self
            .content(&Placeholders::default())
            .len()
            .saturating_mul(self.repeat.unwrap_or(1))
            > MAX_BODY_BYTES
        {
            return Err(format!(
                "the repeated body is larger than {MAX_BODY_BYTES} bytes"
            ));
        }
        if let Some((name, _)) = self
            .headers
            .iter()
            .find(|(_, value)| !lines(value).iter().all(Value::is_string))
        {
            return Err(format!(
                "header `{name}` must be a string or an array of strings"
            ));
        }
        let mut head_texts = self
            .named_headers()
            .flat_map(|(name, value)| [name, value])
            .chain(self.reason.as_deref());
        match head_texts.find(|text| text.contains(['\r', '\n'])) {
            Some(text) => Err(format!(
                "{text:?} holds a line break, which a reply's head cannot"
            )),
            None => Ok(()),
        }
    }

    pub(crate) fn status(&self) -> u16 {
        self.status.unwrap_or(200)
    }

    pub(crate) fn waits(&self) -> bool {
        [self.delay_ms, self.body_delay_ms, self.drip_ms] != [0; 3]
            || matches!(
                self.fault,
                Some(Fault::Stall | Fault::StallBody | Fault::Endless)
            )
    }

    /// The body before it is repeated or encoded.
    pub(crate) fn content(&self, placeholders: &Placeholders) -> Vec<u8> {
        match (&self.body, &self.json) {
            (Some(text), _) => placeholders.fill(text).into_bytes(),
            (_, Some(value)) => placeholders.fill(&value.to_string()).into_bytes(),
            _ => self.bytes.clone().unwrap_or_default(),
        }
    }

    /// Writes the reply around the status and content that wiremock gave.
    pub(crate) async fn send(
        &self,
        stream: &mut (impl AsyncWrite + Unpin),
        status: StatusCode,
        content: &[u8],
        placeholders: &Placeholders,
        record: impl FnOnce(Served),
    ) -> io::Result<()> {
        let body = self.encode(content)?;
        let served = self.served(status, body.len(), placeholders);
        let mut head = format!("HTTP/1.1 {} {}\r\n", served.status, served.reason);
        for (name, value) in &served.headers {
            head += &format!("{name}: {value}\r\n");
        }
        record(served);
        stream.write_all((head + "\r\n").as_bytes()).await?;
        pause(stream, self.body_delay_ms).await?;
        match self.fault {
            Some(Fault::Endless) => {
                let unit: &[u8] = if body.is_empty() { b"x" } else { &body };
                let block = unit.repeat(ENDLESS_BLOCK_BYTES.div_ceil(unit.len()));
                loop {
                    self.send_body(stream, &block).await?;
                }
            }
            Some(Fault::StallBody | Fault::Truncate) => {
                self.send_body(stream, &body[..body.len() / 2]).await?
            }
            _ => {
                self.send_body(stream, &body).await?;
                if self.chunked {
                    stream.write_all(b"0\r\n\r\n").await?;
                }
            }
        }
        stream.flush().await
    }

    fn encode(&self, content: &[u8]) -> io::Result<Vec<u8>> {
        let body = content.repeat(self.repeat.unwrap_or(1));
        if !self.gzip {
            return Ok(body);
        }
        let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(&body)?;
        encoder.finish()
    }

    fn named_headers(&self) -> impl Iterator<Item = (&str, &str)> {
        let listed = self.headers.iter().flat_map(|(name, value)| {
            lines(value)
                .iter()
                .filter_map(|line| Some((name.as_str(), line.as_str()?)))
        });
        listed
            .chain(self.location.iter().map(|url| ("Location", url.as_str())))
            .chain(
                self.cookies
                    .iter()
                    .map(|cookie| ("Set-Cookie", cookie.as_str())),
            )
    }

    fn served(
        &self,
        status: StatusCode,
        body_length: usize,
        placeholders: &Placeholders,
    ) -> Served {
        let reason = self
            .reason
            .as_deref()
            .or(status.canonical_reason())
            .unwrap_or("Unknown");
        let length = body_length.to_string();
        let implied = [
            ("Content-Type", "application/json", self.json.is_some()),
            ("Content-Encoding", "gzip", self.gzip),
            ("Transfer-Encoding", "chunked", self.chunked),
            (
                "Content-Length",
                &length,
                !self.chunked && self.fault != Some(Fault::Endless),
            ),
            ("Connection", "close", true),
        ];
        let is_named = |name: &str| {
            self.headers
                .keys()
                .any(|key| key.eq_ignore_ascii_case(name))
        };
        let named = self
            .named_headers()
            .map(|(name, value)| (name.to_owned(), placeholders.fill(value)));
        let implied = implied
            .into_iter()
            .filter(|&(name, _, applies)| applies && !is_named(name))
            .map(|(name, value, _)| (name.to_owned(), value.to_owned()));
        Served {
            status: status.as_u16(),
            reason: reason.to_owned(),
            headers: named.chain(implied).collect(),
            body_len: match self.fault {
                None => body_length as u64,
                Some(Fault::Endless) => 0,
                Some(_) => body_length as u64 / 2,
            },
            began: Duration::ZERO,
            is_whole: self.fault.is_none(),
        }
    }

    async fn send_body(
        &self,
        stream: &mut (impl AsyncWrite + Unpin),
        body: &[u8],
    ) -> io::Result<()> {
        // Two chunks at least, so that a client must really join them.
        let piece_length = match (self.drip_ms, self.chunked) {
            (1.., _) => 1,
            (0, true) => body.len().div_ceil(2),
            (0, false) => body.len(),
        };
        for piece in body.chunks(piece_length.max(1)) {
            pause(stream, self.drip_ms).await?;
            if self.chunked {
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

fn lines(header: &Value) -> &[Value] {
    header
        .as_array()
        .map_or(std::slice::from_ref(header), Vec::as_slice)
}

async fn pause(stream: &mut (impl AsyncWrite + Unpin), milliseconds: u64) -> io::Result<()> {
    if milliseconds > 0 {
        stream.flush().await?;
        sleep(Duration::from_millis(milliseconds)).await;
    }
    Ok(())
}

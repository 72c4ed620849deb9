//! A request as it arrived, and reading one from a connection.

use std::fmt;
use std::time::Duration;

use tokio::io::{AsyncBufRead, AsyncBufReadExt, AsyncReadExt};

const MAX_HEAD_BYTES: usize = 1 << 20;
const MAX_HEADERS: usize = 256;
const MAX_BODY_BYTES: u64 = 16 << 20;
const SHOWN_BODY_CHARS: usize = 500;
const TLS_HANDSHAKE_RECORD: u8 = 0x16;

/// A request as it arrived.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Request {
    /// Whether it came to the second origin.
    pub other_origin: bool,
    /// When it arrived, counted from the server's start.
    pub arrived: Duration,
    /// The method, as sent.
    pub method: String,
    /// The path and query, as sent.
    pub target: String,
    /// Every header line, in order and with its name as sent.
    pub headers: Vec<(String, String)>,
    /// The body, without any chunk framing.
    pub body: Vec<u8>,
    /// `headers` byte for byte: each byte of a value is the character of the same number.
    pub latin1_headers: Vec<(String, String)>,
    /// The host name that the client's TLS hello gave, in lower case.
    pub sni: Option<String>,
    /// Which connection carried it. They count from 1, in the order of their first requests.
    pub connection: u64,
    /// The reply. `None` if no head was sent, or a raw one.
    pub served: Option<Served>,
}

/// A reply as it was sent. It is recorded before the client can see any of it.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Served {
    /// The final status.
    pub status: u16,
    /// The reason phrase.
    pub reason: String,
    /// Every header line, in order, with those that frame the body.
    pub headers: Vec<(String, String)>,
    /// The body's bytes, after any content coding and before chunking. 0 for an endless body.
    pub body_len: u64,
    /// Just before the final head's first byte was written, counted as [`Request::arrived`] is.
    pub began: Duration,
    /// Whether the script has no fault in this reply.
    pub is_whole: bool,
}

impl Request {
    /// The values of every header of this name, in any letter case.
    pub fn header_values<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        self.headers
            .iter()
            .filter(move |(key, _)| key.eq_ignore_ascii_case(name))
            .map(|(_, value)| value.as_str())
    }

    pub(crate) fn size(&self) -> usize {
        let headers: usize = self
            .headers
            .iter()
            .map(|(name, value)| name.len() + value.len())
            .sum();
        self.target.len() + headers + self.body.len()
    }
}

/// Several lines, safe for a terminal, with a long body cut short.
impl fmt::Display for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let origin = if self.other_origin {
            ", second origin"
        } else {
            ""
        };
        let mut text = format!(
            "{} {}  (at {} ms{origin})",
            self.method,
            self.target,
            self.arrived.as_millis()
        );
        for (name, value) in &self.headers {
            text += &format!("\n  {name}: {value}");
        }
        if !self.body.is_empty() {
            let shown: String = String::from_utf8_lossy(&self.body)
                .chars()
                .take(SHOWN_BODY_CHARS)
                .collect();
            text += &format!(
                "\n  body, {} bytes: {}",
                self.body.len(),
                shown.replace('\n', "\\n")
            );
        }
        f.write_str(&lace_text::printable(&text))
    }
}

/// Reads one request, or says what came in its place. A client that only connects, or that tries
/// TLS on a plain origin, has sent neither.
pub(crate) async fn read(
    stream: &mut (impl AsyncBufRead + Unpin),
) -> Result<Option<Request>, String> {
    let Some(mut request) = read_head(stream).await? else {
        return Ok(None);
    };
    let is_chunked = request
        .header_values("transfer-encoding")
        .any(|value| value.eq_ignore_ascii_case("chunked"));
    let length = request
        .header_values("content-length")
        .next()
        .map(str::parse::<u64>);
    let mut body = Vec::new();
    let outcome = match length {
        _ if is_chunked => read_chunks(stream, &mut body).await,
        Some(Ok(length)) => read_more(stream, length, &mut body).await,
        Some(Err(_)) => Err("its Content-Length is not a number"),
        None => Ok(()),
    };
    outcome.map_err(|cause| {
        format!(
            "a broken request, {} {}: {cause}",
            request.method, request.target
        )
    })?;
    request.body = body;
    Ok(Some(request))
}

async fn read_head(stream: &mut (impl AsyncBufRead + Unpin)) -> Result<Option<Request>, String> {
    let mut seen = Vec::new();
    loop {
        let fresh = stream.fill_buf().await.unwrap_or_default();
        if seen.is_empty() && matches!(fresh, [] | [TLS_HANDSHAKE_RECORD, 3, ..]) {
            return Ok(None);
        }
        let (known, fresh_length) = (seen.len(), fresh.len());
        seen.extend_from_slice(fresh);
        let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
        let mut head = httparse::Request::new(&mut headers);
        let cause = match head.parse(&seen) {
            Ok(httparse::Status::Complete(length)) => {
                stream.consume(length - known);
                let text = |header: &httparse::Header| {
                    (
                        header.name.to_owned(),
                        String::from_utf8_lossy(header.value).into_owned(),
                    )
                };
                return Ok(Some(Request {
                    method: head.method.unwrap_or_default().to_owned(),
                    target: head.path.unwrap_or_default().to_owned(),
                    headers: head.headers.iter().map(text).collect(),
                    latin1_headers: head
                        .headers
                        .iter()
                        .map(|it| {
                            (
                                it.name.to_owned(),
                                it.value.iter().map(|&byte| char::from(byte)).collect(),
                            )
                        })
                        .collect(),
                    ..Request::default()
                }));
            }
            Err(error) => error.to_string(),
            Ok(_) if fresh_length == 0 => "it ends inside the head".to_owned(),
            Ok(_) if seen.len() > MAX_HEAD_BYTES => "the head is over 1 MiB".to_owned(),
            Ok(_) => {
                stream.consume(fresh_length);
                continue;
            }
        };
        let start = seen[..seen.len().min(80)].escape_ascii();
        return Err(format!("bytes that are not HTTP ({cause}): \"{start}\""));
    }
}

async fn read_chunks(
    stream: &mut (impl AsyncBufRead + Unpin),
    body: &mut Vec<u8>,
) -> Result<(), &'static str> {
    const MALFORMED: &str = "its chunks are malformed";
    loop {
        let mut line = Vec::new();
        (&mut *stream)
            .take(1024)
            .read_until(b'\n', &mut line)
            .await
            .map_err(|_| MALFORMED)?;
        let Ok(httparse::Status::Complete((_, length))) = httparse::parse_chunk_size(&line) else {
            return Err(MALFORMED);
        };
        read_more(stream, length, body).await?;
        stream
            .read_exact(&mut [0; 2])
            .await
            .map_err(|_| MALFORMED)?;
        if length == 0 {
            return Ok(());
        }
    }
}

async fn read_more(
    stream: &mut (impl AsyncBufRead + Unpin),
    length: u64,
    body: &mut Vec<u8>,
) -> Result<(), &'static str> {
    if length.saturating_add(body.len() as u64) > MAX_BODY_BYTES {
        return Err("its body is over 16 MiB");
    }
    match stream.take(length).read_to_end(body).await {
        Ok(read) if read as u64 == length => Ok(()),
        _ => Err("its body is shorter than it declares"),
    }
}

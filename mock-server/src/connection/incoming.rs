//! Reads requests from the bytes that a client sends. Each error says why they are not HTTP.

use bytes::{Buf, BytesMut};
use httparse::Status;
use tokio::io::{AsyncRead, AsyncReadExt};

use super::head::{Framing, Head};

const MAX_HEAD_BYTES: usize = 1 << 20;
const MAX_HEADERS: usize = 256;
const MAX_BODY_BYTES: u64 = 16 << 20;
const READ_BYTES: usize = 16 << 10;
const SHOWN_BYTES: usize = 80;
const TLS_HANDSHAKE_RECORD: u8 = 0x16;
const METHODS: [&str; 9] = [
    "GET ", "HEAD ", "POST ", "PUT ", "PATCH ", "DELETE ", "OPTIONS ", "TRACE ", "CONNECT ",
];
const MALFORMED_CHUNKS: &str = "its chunks are malformed";

/// Only [`read_body`](Self::read_body) loses bytes when it is cancelled.
pub(super) struct Incoming<R> {
    stream: R,
    unread: BytesMut,
}

impl<R: AsyncRead + Unpin> Incoming<R> {
    pub(super) fn new(stream: R) -> Self {
        Self {
            stream,
            unread: BytesMut::new(),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.unread.is_empty()
    }

    /// Waits for more than empty lines (RFC 9112 §2.2). False if the client leaves first.
    pub(super) async fn has_more(&mut self) -> bool {
        loop {
            self.skip_empty_lines();
            if !self.unread.is_empty() {
                return true;
            }
            if !self.fill().await {
                return false;
            }
        }
    }

    /// Whether the client tries TLS, as some do first, on an origin that has none.
    pub(super) fn is_tls_hello(&self) -> bool {
        self.unread.starts_with(&[TLS_HANDSHAKE_RECORD, 3])
    }

    pub(super) async fn read_head(&mut self) -> Result<Head, String> {
        let cause = loop {
            let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
            let mut parsed = httparse::Request::new(&mut headers);
            match parsed.parse(&self.unread) {
                Ok(Status::Complete(length)) => {
                    let head = Head::new(&parsed);
                    self.unread.advance(length);
                    return head;
                }
                Err(error) => break error.to_string(),
                Ok(Status::Partial) => {}
            }
            if self.unread.len() > MAX_HEAD_BYTES {
                break "the head is over 1 MiB".to_owned();
            }
            if !self.fill().await {
                break "it ends inside the head".to_owned();
            }
        };
        Err(format!(
            "bytes that are not HTTP ({cause}): {}",
            self.excerpt()
        ))
    }

    pub(super) async fn read_body(&mut self, framing: Framing) -> Result<Vec<u8>, &'static str> {
        let mut body = Vec::new();
        match framing {
            Framing::Length(length) => self.read_more(length, &mut body).await?,
            Framing::Chunks => self.read_chunks(&mut body).await?,
        }
        Ok(body)
    }

    /// Takes in what follows a request, until the client leaves or has sent a lot.
    pub(super) async fn read_ahead(&mut self) {
        while self.unread.len() <= MAX_HEAD_BYTES && self.fill().await {}
    }

    /// Reads until the client leaves, and keeps nothing.
    pub(super) async fn discard(&mut self) {
        self.unread.clear();
        while self.fill().await {
            self.unread.clear();
        }
    }

    /// Takes out what has come after a request, quoted, unless it is the start of another.
    /// `is_final` says that no more bytes will be read, so half a method starts nothing.
    pub(super) fn take_stray_bytes(&mut self, is_final: bool) -> Option<String> {
        self.skip_empty_lines();
        let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
        let mut next = httparse::Request::new(&mut headers);
        // Any word could be a method, so an unfinished first line must have a well-known one.
        let has_method = METHODS.iter().map(|it| it.as_bytes()).any(|method| {
            self.unread.starts_with(method) || !is_final && method.starts_with(&self.unread)
        });
        let is_request = next.parse(&self.unread).is_ok() && (next.version.is_some() || has_method);
        if is_request || self.unread.is_empty() {
            return None;
        }
        let stray = self.excerpt();
        self.unread.clear();
        Some(stray)
    }

    async fn read_chunks(&mut self, body: &mut Vec<u8>) -> Result<(), &'static str> {
        loop {
            let line = self.read_line().await?;
            let length = match httparse::parse_chunk_size(&line) {
                Ok(Status::Complete((_, length))) if line[0].is_ascii_hexdigit() => length,
                _ => return Err(MALFORMED_CHUNKS),
            };
            if length == 0 {
                return self.skip_trailers().await;
            }
            self.read_more(length, body).await?;
            if self.read_line().await? != b"\r\n"[..] {
                return Err(MALFORMED_CHUNKS);
            }
        }
    }

    async fn skip_trailers(&mut self) -> Result<(), &'static str> {
        for _ in 0..=MAX_HEADERS {
            match &self.read_line().await?[..] {
                b"\r\n" | b"\n" => return Ok(()),
                line if line.contains(&b':') => {}
                _ => break,
            }
        }
        Err(MALFORMED_CHUNKS)
    }

    async fn read_line(&mut self) -> Result<BytesMut, &'static str> {
        loop {
            if let Some(end) = self.unread.iter().position(|&byte| byte == b'\n') {
                return Ok(self.unread.split_to(end + 1));
            }
            if self.unread.len() > MAX_HEAD_BYTES || !self.fill().await {
                return Err(MALFORMED_CHUNKS);
            }
        }
    }

    async fn read_more(&mut self, length: u64, body: &mut Vec<u8>) -> Result<(), &'static str> {
        if length.saturating_add(body.len() as u64) > MAX_BODY_BYTES {
            return Err("its body is over 16 MiB");
        }
        while self.unread.len() < length as usize {
            if !self.fill().await {
                return Err("its body is shorter than it declares");
            }
        }
        body.extend_from_slice(&self.unread.split_to(length as usize));
        Ok(())
    }

    /// False once the client has left, whether by a close or by a reset.
    async fn fill(&mut self) -> bool {
        self.unread.reserve(READ_BYTES);
        matches!(self.stream.read_buf(&mut self.unread).await, Ok(1..))
    }

    fn skip_empty_lines(&mut self) {
        let blank = self.unread.iter().take_while(|it| b"\r\n".contains(it));
        self.unread.advance(blank.count());
    }

    fn excerpt(&self) -> String {
        let start = &self.unread[..self.unread.len().min(SHOWN_BYTES)];
        format!("\"{}\"", start.escape_ascii())
    }
}

//! Reads the status line and headers of a response (RFC 9112 §4, §5).
//!
//! hyper and httparse refuse a whole response for one odd byte in a header. A probe has to report
//! on the servers that exist, so this reader accepts what curl and browsers accept.

use std::io;

use tokio::io::{AsyncBufRead, AsyncBufReadExt, AsyncReadExt};

use super::wording;
use crate::octets::{header_text, split_once};

const MAX_HEADERS: usize = 5000;
/// For all the heads of one exchange, so that interim replies cannot go on for ever.
pub(super) const MAX_HEAD_BYTES: usize = 1 << 20;
const PROTOCOL: &[u8] = b"HTTP/";

pub(crate) struct Head {
    pub(crate) status: u16,
    pub(crate) reason: String,
    /// Names in lower case, and values as they came, in the order of their lines.
    pub(crate) headers: Vec<(String, Vec<u8>)>,
}

impl Head {
    /// The value of each line of that name.
    pub(crate) fn all(&self, name: &str) -> impl Iterator<Item = &[u8]> {
        let named = self.headers.iter().filter(move |(key, _)| key == name);
        named.map(|(_, value)| value.as_slice())
    }

    /// The members of a comma-separated header, over all its lines, in lower case.
    pub(super) fn list(&self, name: &str) -> Vec<String> {
        self.all(name)
            .flat_map(|value| value.split(|&byte| byte == b','))
            .map(|member| header_text(member.trim_ascii()).to_ascii_lowercase())
            .filter(|member| !member.is_empty())
            .collect()
    }

    fn add_line(&mut self, line: &[u8]) -> Result<(), String> {
        if line.contains(&0) {
            return Err(format!(
                "the header line {} contains a NUL byte",
                quoted(line)
            ));
        }
        // A CR that ends no line counts as a space (RFC 9112 §2.2).
        let spaced = |&byte| if byte == b'\r' { b' ' } else { byte };
        let line: Vec<u8> = line.iter().map(spaced).collect();
        if line.starts_with(b" ") || line.starts_with(b"\t") {
            if let Some((_, value)) = self.headers.last_mut() {
                unfold(value, line.trim_ascii());
            }
            return Ok(());
        }
        let (name, value) = split_once(&line, b':')
            .ok_or_else(|| format!("the header line {} has no colon", quoted(&line)))?;
        if self.headers.len() == MAX_HEADERS {
            return Err(format!(
                "it has more than the limit of {MAX_HEADERS} headers"
            ));
        }
        let name = header_text(name.trim_ascii()).to_ascii_lowercase();
        self.headers.push((name, value.trim_ascii().to_vec()));
        Ok(())
    }
}

/// A folded line continues the value before it, after one space (RFC 9112 §5.2).
fn unfold(value: &mut Vec<u8>, more: &[u8]) {
    if !value.is_empty() && !more.is_empty() {
        value.push(b' ');
    }
    value.extend(more);
}

/// Reads the final head, passing over interim ones (RFC 9110 §15.2).
pub(super) async fn receive(stream: &mut (impl AsyncBufRead + Unpin)) -> Result<Head, String> {
    let mut lines = Lines::new(stream, MAX_HEAD_BYTES);
    loop {
        let head = one_head(&mut lines)
            .await
            .map_err(|cause| format!("no valid response: {cause}"))?;
        // What follows a 101 is no longer HTTP.
        if head.status >= 200 || head.status == 101 {
            return Ok(head);
        }
    }
}

async fn one_head(lines: &mut Lines<'_, impl AsyncBufRead + Unpin>) -> Result<Head, String> {
    let failed = |cause: io::Error| match cause.kind() {
        io::ErrorKind::QuotaExceeded => {
            let mebibytes = MAX_HEAD_BYTES >> 20;
            format!("its headers are larger than the limit of {mebibytes} MiB")
        }
        _ => format!("{} before the end of the headers", wording::of_io(&cause)),
    };
    let mut line = Vec::new();
    while line.is_empty() {
        // Another protocol may never send a line end, so its first bytes have to tell.
        match lines.stream.fill_buf().await {
            Ok([]) => return Err("the server closed the connection without a reply".to_owned()),
            Ok(start @ [first, ..]) if !b"Hh\r\n".contains(first) => return Err(not_http(start)),
            Ok(_) => line = lines.next().await.map_err(failed)?,
            Err(cause) => return Err(wording::of_io(&cause)),
        }
    }
    let mut head = status_line(&line).ok_or_else(|| not_http(&line))?;
    loop {
        match lines.next().await.map_err(failed)?.as_slice() {
            [] => return Ok(head),
            line => head.add_line(line)?,
        }
    }
}

fn status_line(line: &[u8]) -> Option<Head> {
    let (protocol, rest) = line.split_at_checked(PROTOCOL.len())?;
    let (version, rest) = rest.split_at(rest.iter().position(u8::is_ascii_whitespace)?);
    let (code, reason) = rest.trim_ascii_start().split_at_checked(3)?;
    let is_valid = protocol.eq_ignore_ascii_case(PROTOCOL)
        && matches!(version, [b'1'..=b'3'] | [b'1'..=b'3', b'.', b'0'..=b'9'])
        && matches!(code, [b'1'..=b'9', b'0'..=b'9', b'0'..=b'9'])
        && !reason.first().is_some_and(u8::is_ascii_digit);
    Some(Head {
        status: header_text(code).parse().ok().filter(|_| is_valid)?,
        reason: header_text(reason.trim_ascii()),
        headers: Vec::new(),
    })
}

fn not_http(start: &[u8]) -> String {
    match start {
        [0x15 | 0x16, 3, ..] => "the server speaks TLS on this port; use https://".to_owned(),
        _ => format!("{} is not an HTTP status line", quoted(start)),
    }
}

/// Lines that end in LF or CRLF, up to a number of bytes in all.
pub(super) struct Lines<'s, S> {
    stream: &'s mut S,
    bytes_left: usize,
}

impl<'s, S: AsyncBufRead + Unpin> Lines<'s, S> {
    pub(super) fn new(stream: &'s mut S, bytes_left: usize) -> Self {
        Self { stream, bytes_left }
    }

    /// A line without its end. Past the limit, the error's kind is `QuotaExceeded`.
    pub(super) async fn next(&mut self) -> io::Result<Vec<u8>> {
        let mut line = Vec::new();
        let mut allowed = (&mut *self.stream).take(self.bytes_left as u64);
        self.bytes_left -= allowed.read_until(b'\n', &mut line).await?;
        match (line.pop(), self.bytes_left) {
            (Some(b'\n'), _) => {
                while line.pop_if(|byte| *byte == b'\r').is_some() {}
                Ok(line)
            }
            (_, 0) => Err(io::Error::new(
                io::ErrorKind::QuotaExceeded,
                "a line is too long",
            )),
            _ => Err(io::ErrorKind::UnexpectedEof.into()),
        }
    }
}

/// The start of something that the server sent, for a message.
pub(super) fn quoted(bytes: &[u8]) -> String {
    let start = header_text(&bytes[..bytes.len().min(80)]);
    format!(
        "`{}`",
        lace_text::printable(start.lines().next().unwrap_or_default())
    )
}

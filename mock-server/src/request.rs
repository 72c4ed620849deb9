//! A request as it arrived, and the reply that it got.

use std::fmt;
use std::time::Duration;

const SHOWN_BODY_CHARS: usize = 500;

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
    /// The body, without any chunk framing. Empty if the reply came early.
    pub body: Vec<u8>,
    /// `headers` byte for byte: each byte of a value is the character of the same number.
    pub latin1_headers: Vec<(String, String)>,
    /// The host name that the client's TLS hello gave, in lower case.
    pub sni: Option<String>,
    /// Which connection carried it. They count from 1, in the order of their first requests.
    pub connection: u64,
    /// How often the client sent it again, where the script allows that.
    pub resends: u32,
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
            text += &format!("\n  {}", describe_body(&self.body));
        }
        f.write_str(&lace_text::printable(&text))
    }
}

/// A body's length and its start, on one line.
pub(crate) fn describe_body(body: &[u8]) -> String {
    // A character has at most four bytes.
    let start = String::from_utf8_lossy(&body[..body.len().min(4 * SHOWN_BODY_CHARS)]);
    let shown: String = start.chars().take(SHOWN_BODY_CHARS).collect();
    format!("body, {} bytes: {}", body.len(), shown.replace('\n', "\\n"))
}

/// Each byte as the character of the same number.
pub(crate) fn latin1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

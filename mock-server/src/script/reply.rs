//! An exchange's `reply` table.

use lace_pattern::Placeholders;
use serde::Deserialize;
use serde_json::{Map, Value};

#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Reply {
    pub(super) status: Option<u16>,
    pub(crate) reason: Option<String>,
    pub(crate) headers: Headers,
    pub(super) location: Option<String>,
    pub(super) cookies: Vec<String>,
    pub(crate) raw_head: Option<String>,
    pub(crate) latin1: bool,
    pub(crate) interim: Vec<Interim>,
    pub(super) body: Option<String>,
    pub(super) json: Option<Value>,
    pub(super) bytes: Option<Vec<u8>>,
    repeat: Option<usize>,
    pub(crate) gzip: bool,
    pub(crate) deflate: Option<Deflate>,
    pub(super) chunked: bool,
    pub(crate) delay_ms: u64,
    pub(crate) body_delay_ms: u64,
    pub(crate) drip_ms: u64,
    pub(crate) early: Option<Early>,
    pub(crate) connection: Persistence,
    pub(crate) fault: Option<Fault>,
}

#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(transparent)]
pub(crate) struct Headers(pub(super) Map<String, Value>);

/// A 1xx reply before the final one.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Interim {
    pub(crate) status: u16,
    #[serde(default)]
    pub(crate) headers: Headers,
    #[serde(default)]
    pub(crate) pause_ms: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Deflate {
    Zlib,
    Raw,
}

/// What becomes of the body of a request that is answered as soon as its head has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Early {
    Drain,
    Close,
    Hold,
}

/// What becomes of the connection after the reply.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Persistence {
    #[default]
    Close,
    KeepAlive,
    CloseUnannounced,
    CloseOnReuse,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Fault {
    Stall,
    Reset,
    Close,
    StallBody,
    Truncate,
    Endless,
}

/// How the client finds the end of the body.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Framing {
    Length,
    Chunks,
    /// The server adds nothing: the script frames the body itself, or the connection's end does.
    AsWritten,
}

/// A 204 and a 304 end with their heads (RFC 9110 §8.6, RFC 9112 §6.3).
pub(crate) fn status_has_body(status: u16) -> bool {
    ![204, 304].contains(&status)
}

impl Fault {
    pub(crate) fn describe(self) -> &'static str {
        match self {
            Self::Stall => "the server stays silent",
            Self::Reset => "the server resets the connection",
            Self::Close => "the server closes the connection",
            Self::StallBody => "the server goes silent after half of the body",
            Self::Truncate => "the server closes the connection after half of the body",
            Self::Endless => "the server repeats the body without end",
        }
    }
}

impl Reply {
    pub(crate) fn status(&self) -> u16 {
        self.status.unwrap_or(200)
    }

    /// The body before it is repeated or encoded.
    pub(crate) fn content(&self, placeholders: &Placeholders) -> Vec<u8> {
        match (&self.body, &self.json) {
            (Some(text), _) => placeholders.fill(text).into_bytes(),
            (_, Some(value)) => placeholders.fill(&value.to_string()).into_bytes(),
            _ => self.bytes.clone().unwrap_or_default(),
        }
    }

    pub(crate) fn repeat(&self) -> usize {
        self.repeat.unwrap_or(1)
    }

    pub(crate) fn is_compressed(&self) -> bool {
        self.gzip || self.deflate.is_some()
    }

    /// How often wiremock's body is sent. A compressed one already holds its repeats.
    pub(crate) fn copies_to_send(&self) -> usize {
        if self.is_compressed() {
            1
        } else {
            self.repeat()
        }
    }

    /// About how many bytes it takes to build the body for wiremock.
    pub(crate) fn bytes_to_prepare(&self) -> usize {
        let copies = if self.is_compressed() {
            self.repeat()
        } else {
            1
        };
        self.content_length().saturating_mul(copies)
    }

    /// The length of [`content`](Self::content) before its placeholders are filled.
    pub(super) fn content_length(&self) -> usize {
        match &self.json {
            Some(value) => value.to_string().len(),
            None => self.written_body().len(),
        }
    }

    fn written_body(&self) -> &[u8] {
        let text = self.body.as_deref().map(str::as_bytes);
        text.or(self.bytes.as_deref()).unwrap_or_default()
    }

    pub(crate) fn framing(&self) -> Framing {
        match self.transfer_codings().last() {
            _ if self.chunked => Framing::Chunks,
            None if self.fault == Some(Fault::Endless) => Framing::AsWritten,
            None => Framing::Length,
            Some(last) if last.eq_ignore_ascii_case("chunked") && !self.frames_itself() => {
                Framing::Chunks
            }
            Some(_) => Framing::AsWritten,
        }
    }

    /// The items of a `Transfer-Encoding` in `headers`.
    pub(super) fn transfer_codings(&self) -> impl Iterator<Item = &str> {
        let lines = self.headers.lines();
        let lines = lines.filter(|(name, _)| name.eq_ignore_ascii_case("transfer-encoding"));
        let items = lines.flat_map(|(_, value)| value.split(',').map(str::trim));
        items.filter(|it| !it.is_empty())
    }

    /// Whether a script with a `Transfer-Encoding` also sets `Content-Length`, or has written the
    /// chunks out.
    pub(super) fn frames_itself(&self) -> bool {
        let body = self.written_body();
        let starts_with_chunk = body.first().is_some_and(u8::is_ascii_hexdigit)
            && httparse::parse_chunk_size(body).is_ok_and(|it| it.is_complete());
        self.headers.names("content-length") || starts_with_chunk
    }

    /// A part of the head, in the head's encoding.
    pub(crate) fn head_bytes(&self, text: &str) -> Vec<u8> {
        match self.latin1 {
            // The script was checked for wider characters.
            true => text.chars().map(|it| it as u8).collect(),
            false => text.into(),
        }
    }

    /// The header lines that `json` and the content codings imply.
    pub(crate) fn content_headers(&self) -> impl Iterator<Item = (&str, &str)> {
        let codings = match (self.deflate, self.gzip) {
            (None, false) => None,
            (None, true) => Some("gzip"),
            (Some(_), false) => Some("deflate"),
            (Some(_), true) => Some("deflate, gzip"),
        };
        let kind = self
            .json
            .as_ref()
            .map(|_| ("Content-Type", "application/json"));
        let lines = kind
            .into_iter()
            .chain(codings.map(|it| ("Content-Encoding", it)));
        lines.filter(|(name, _)| !self.headers.names(name))
    }

    /// The header lines that the script spells out.
    pub(crate) fn named_headers(&self) -> impl Iterator<Item = (&str, &str)> {
        let location = self.location.iter().map(|url| ("Location", url.as_str()));
        let cookies = self.cookies.iter().map(|it| ("Set-Cookie", it.as_str()));
        self.headers.lines().chain(location).chain(cookies)
    }

    pub(super) fn waits(&self) -> bool {
        [self.delay_ms, self.body_delay_ms, self.drip_ms] != [0; 3]
            || self.interim.iter().any(|interim| interim.pause_ms > 0)
            || self.early == Some(Early::Hold)
            || matches!(
                self.fault,
                Some(Fault::Stall | Fault::StallBody | Fault::Endless)
            )
    }
}

impl Headers {
    pub(crate) fn lines(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().flat_map(|(name, value)| {
            let texts = items(value).iter().filter_map(Value::as_str);
            texts.map(|text| (name.as_str(), text))
        })
    }

    /// Also when the name has an empty array, which is how a script leaves a header out.
    pub(crate) fn names(&self, name: &str) -> bool {
        self.0.keys().any(|key| key.eq_ignore_ascii_case(name))
    }
}

/// A header's lines: the items of an array, or the one value.
pub(super) fn items(header: &Value) -> &[Value] {
    header
        .as_array()
        .map_or(std::slice::from_ref(header), Vec::as_slice)
}

//! Turns an exchange's `reply` into a wiremock `ResponseTemplate`.

use std::io::{self, Write};
use std::sync::Arc;
use std::time::Duration;

use flate2::Compression;
use flate2::write::{DeflateEncoder, GzEncoder, ZlibEncoder};
use http::{HeaderName, HeaderValue};
use lace_pattern::Placeholders;
use wiremock::ResponseTemplate;

use super::client::{MAX_RESPONSE_HEADERS, is_hop_by_hop};
use crate::script::{Deflate, Reply, Script};

/// More than this is prepared on a thread of its own, so that other servers keep answering.
const MAX_INLINE_BYTES: usize = 64 << 10;
const COMPRESSION_BLOCK_BYTES: usize = 64 << 10;

pub(super) struct Template {
    pub(super) response: ResponseTemplate,
    pub(super) body_len: usize,
    /// wiremock lower-cases header names and groups the lines by name. This undoes both.
    lines: Vec<HeaderLine>,
    is_latin1: bool,
}

struct HeaderLine {
    name: String,
    /// Set only for a line that wiremock cannot send as it is written.
    raw_value: Option<String>,
}

pub(super) async fn build_all(
    script: &Script,
    placeholders: &Placeholders,
) -> io::Result<Vec<Template>> {
    let work = script.replies().map(Reply::bytes_to_prepare).sum::<usize>();
    // Dropped with this future, which tells the thread to give up.
    let caller = Arc::new(());
    let (script, placeholders) = (script.clone(), placeholders.clone());
    let weak_caller = Arc::downgrade(&caller);
    let build = move || {
        let is_cancelled = || weak_caller.strong_count() == 0;
        let build = |reply| Template::new(reply, &placeholders, &is_cancelled);
        script.replies().map(build).collect()
    };
    match work {
        ..=MAX_INLINE_BYTES => build(),
        _ => tokio::task::spawn_blocking(build).await?,
    }
}

impl Template {
    fn new(
        reply: &Reply,
        placeholders: &Placeholders,
        is_cancelled: &dyn Fn() -> bool,
    ) -> io::Result<Self> {
        let body = compressed(reply, reply.content(placeholders), is_cancelled)?;
        let body_len = body.len();
        let mut response = ResponseTemplate::new(reply.status()).set_body_bytes(body);
        // Even a delay of zero costs a timer tick.
        if reply.delay_ms > 0 {
            response = response.set_delay(Duration::from_millis(reply.delay_ms));
        }
        let mut lines = Vec::new();
        for (name, value) in reply.named_headers().chain(reply.content_headers()) {
            let value = placeholders.fill(value);
            let header = header(name, &reply.head_bytes(&value));
            let raw_value = match header.filter(|_| lines.len() < MAX_RESPONSE_HEADERS) {
                Some((name, value)) => {
                    response = response.append_header(name, value);
                    None
                }
                None => Some(value),
            };
            let name = name.to_owned();
            lines.push(HeaderLine { name, raw_value });
        }
        Ok(Self {
            response,
            body_len,
            lines,
            is_latin1: reply.latin1,
        })
    }

    /// Puts wiremock's headers, whose values have one character for each byte, into the script's
    /// order, letter case and encoding.
    pub(super) fn arrange(
        &self,
        mut received: Vec<(String, String)>,
    ) -> io::Result<Vec<(String, String)>> {
        let mut take = |name: &str| {
            let mut names = received.iter().map(|(name, _)| name);
            let position = names.position(|it| it.eq_ignore_ascii_case(name))?;
            let (_, value) = received.remove(position);
            match self.is_latin1 {
                true => Some(value),
                false => String::from_utf8(value.chars().map(|it| it as u8).collect()).ok(),
            }
        };
        let line = |HeaderLine { name, raw_value }: &HeaderLine| {
            let value = raw_value.clone().or_else(|| take(name));
            let missing = || io::Error::other(format!("its reply lacks the header {name}"));
            Ok((name.clone(), value.ok_or_else(missing)?))
        };
        self.lines.iter().map(line).collect()
    }
}

/// `None` for a header that is malformed on purpose, or that would change how wiremock's own
/// connection is read.
fn header(name: &str, value: &[u8]) -> Option<(HeaderName, HeaderValue)> {
    // wiremock's HTTP library joins `Trailer` lines, and drops them from a reply without a body.
    let is_changed = is_hop_by_hop(name) || name.eq_ignore_ascii_case("trailer");
    if is_changed || value.trim_ascii() != value {
        return None;
    }
    Some((name.parse().ok()?, HeaderValue::from_bytes(value).ok()?))
}

/// Applies `repeat` and the content codings. Without a coding the content stays as it is, and the
/// connection layer repeats it: wiremock would hold three copies of the whole.
fn compressed(
    reply: &Reply,
    content: Vec<u8>,
    is_cancelled: &dyn Fn() -> bool,
) -> io::Result<Vec<u8>> {
    let (mut body, mut times) = (content, reply.repeat());
    let level = Compression::fast();
    let feed = |encoder: &mut dyn Write, unit: &[u8], times: usize| {
        let units_per_block = (COMPRESSION_BLOCK_BYTES / unit.len().max(1)).max(1);
        let block = unit.repeat(units_per_block.min(times));
        let mut left = unit.len() * times;
        while left > 0 {
            if is_cancelled() {
                return Err(io::Error::other("the server was dropped"));
            }
            let length = left.min(block.len());
            encoder.write_all(&block[..length])?;
            left -= length;
        }
        Ok(())
    };
    if let Some(deflate) = reply.deflate {
        body = match deflate {
            Deflate::Zlib => {
                let mut encoder = ZlibEncoder::new(Vec::new(), level);
                feed(&mut encoder, &body, times).and_then(|()| encoder.finish())?
            }
            Deflate::Raw => {
                let mut encoder = DeflateEncoder::new(Vec::new(), level);
                feed(&mut encoder, &body, times).and_then(|()| encoder.finish())?
            }
        };
        times = 1;
    }
    if reply.gzip {
        let mut encoder = GzEncoder::new(Vec::new(), level);
        body = feed(&mut encoder, &body, times).and_then(|()| encoder.finish())?;
    }
    Ok(body)
}

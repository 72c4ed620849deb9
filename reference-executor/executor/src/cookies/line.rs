//! Reads one `Set-Cookie` line (RFC 6265 §5.2).

use time::{Duration, OffsetDateTime};

use super::date;
use crate::octets::{has_control, header_text, split_once};

const MAX_BYTES: usize = 16 << 10;

/// Of an attribute that is given twice, the last valid one counts.
#[derive(Default)]
pub(super) struct Line {
    pub(super) name: Vec<u8>,
    pub(super) value: Vec<u8>,
    pub(super) domain: Option<String>,
    pub(super) path: Option<String>,
    pub(super) secure: bool,
    max_age: Option<Duration>,
    expires: Option<OffsetDateTime>,
}

impl Line {
    pub(super) fn parse(line: &[u8]) -> Option<Self> {
        let mut parts = line.split(|&byte| byte == b';');
        let pair = parts.next()?;
        let (name, value) = split_once(pair, b'=')?;
        let mut cookie = Self {
            name: name.trim_ascii().to_vec(),
            value: value.trim_ascii().to_vec(),
            ..Self::default()
        };
        // A control character could not be sent back.
        if line.len() > MAX_BYTES || cookie.name.is_empty() || has_control(pair) {
            return None;
        }
        for attribute in parts {
            let (name, value) = split_once(attribute, b'=').unwrap_or((attribute, &[]));
            cookie.take(&name.trim_ascii().to_ascii_lowercase(), value.trim_ascii());
        }
        cookie.keeps_its_prefix().then_some(cookie)
    }

    pub(super) fn expiry(&self) -> Option<OffsetDateTime> {
        let now = OffsetDateTime::now_utc();
        self.max_age
            .map(|age| now.saturating_add(age))
            .or(self.expires)
    }

    fn take(&mut self, attribute: &[u8], value: &[u8]) {
        match attribute {
            b"expires" => self.expires = date::parse(value).or(self.expires),
            b"max-age" => self.max_age = max_age(value).or(self.max_age),
            b"domain" if !value.is_empty() => {
                let domain = header_text(value.strip_prefix(b".").unwrap_or(value));
                self.domain = Some(domain.to_ascii_lowercase()).filter(|name| !name.is_empty());
            }
            b"path" => self.path = value.starts_with(b"/").then(|| header_text(value)),
            b"secure" => self.secure = true,
            _ => {}
        }
    }

    /// Two prefixes of a name promise certain attributes, in curl and in browsers.
    fn keeps_its_prefix(&self) -> bool {
        if self.name.starts_with(b"__Host-") {
            return self.secure && self.domain.is_none() && self.path.as_deref() == Some("/");
        }
        self.secure || !self.name.starts_with(b"__Secure-")
    }
}

fn max_age(value: &[u8]) -> Option<Duration> {
    let digits = value.strip_prefix(b"-").unwrap_or(value);
    if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
        return None;
    }
    let seconds = header_text(digits)
        .parse()
        .map_or(Duration::MAX, Duration::seconds);
    Some(if digits == value {
        seconds
    } else {
        Duration::ZERO
    })
}

//! An exchange's `reply` table.

use serde::Deserialize;
use serde_json::{Map, Value};

use crate::placeholders::Placeholders;

const MAX_BODY_BYTES: usize = 256 << 20;

#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Reply {
    status: Option<u16>,
    pub(crate) reason: Option<String>,
    pub(crate) headers: Headers,
    location: Option<String>,
    cookies: Vec<String>,
    pub(crate) raw_head: Option<String>,
    pub(crate) latin1: bool,
    pub(crate) interim: Vec<Interim>,
    body: Option<String>,
    pub(crate) json: Option<Value>,
    bytes: Option<Vec<u8>>,
    pub(crate) repeat: Option<usize>,
    pub(crate) gzip: bool,
    pub(crate) deflate: Option<Deflate>,
    pub(crate) chunked: bool,
    pub(crate) delay_ms: u64,
    pub(crate) body_delay_ms: u64,
    pub(crate) drip_ms: u64,
    pub(crate) early: Option<Early>,
    pub(crate) connection: Persistence,
    pub(crate) fault: Option<Fault>,
}

#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(transparent)]
pub(crate) struct Headers(Map<String, Value>);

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

    pub(super) fn check(&self) -> Result<(), String> {
        self.check_statuses()?;
        self.check_body()?;
        self.check_heads()?;
        let stays_open = matches!(
            self.connection,
            Persistence::KeepAlive | Persistence::CloseOnReuse
        );
        if stays_open && (self.fault.is_some() || self.early.is_some()) {
            return Err(
                "a `connection` cannot stay open after a `fault` or an `early` reply".into(),
            );
        }
        Ok(())
    }

    fn check_statuses(&self) -> Result<(), String> {
        let status = self.status();
        if !(200..=999).contains(&status) {
            return Err(format!("status {status} is not between 200 and 999"));
        }
        let mut statuses = self.interim.iter().map(|interim| interim.status);
        match statuses.find(|status| !(100..=199).contains(status)) {
            Some(status) => Err(format!(
                "interim status {status} is not between 100 and 199"
            )),
            None => Ok(()),
        }
    }

    fn check_body(&self) -> Result<(), String> {
        let given = [
            self.body.is_some(),
            self.json.is_some(),
            self.bytes.is_some(),
        ];
        if given.iter().filter(|&&is_given| is_given).count() > 1 {
            return Err("give only one of `body`, `json` and `bytes`".into());
        }
        let length = self.content(&Placeholders::default()).len();
        if length.saturating_mul(self.repeat.unwrap_or(1)) > MAX_BODY_BYTES {
            return Err(format!(
                "the repeated body is larger than {MAX_BODY_BYTES} bytes"
            ));
        }
        Ok(())
    }

    fn check_heads(&self) -> Result<(), String> {
        let interims = || self.interim.iter().map(|interim| &interim.headers);
        interims()
            .chain([&self.headers])
            .try_for_each(Headers::check)?;
        let has_parts =
            self.status.is_some() || self.reason.is_some() || self.named_headers().count() > 0;
        if self.raw_head.is_some() && has_parts {
            return Err("`raw_head` is the whole head: leave out `status`, `reason`, `headers`, `location` and `cookies`".into());
        }
        let texts = || {
            let lines = self
                .named_headers()
                .chain(interims().flat_map(Headers::lines));
            lines
                .flat_map(|(name, value)| [name, value])
                .chain(self.reason.as_deref())
        };
        if let Some(text) = texts().find(|text| text.contains(['\r', '\n'])) {
            return Err(format!(
                "{text:?} holds a line break, which only `raw_head` can"
            ));
        }
        let mut characters = texts().chain(self.raw_head.as_deref()).flat_map(str::chars);
        match characters.find(|&it| self.latin1 && u8::try_from(it).is_err()) {
            Some(wide) => Err(format!(
                "{wide:?} is above U+00FF, so `latin1` has no byte for it"
            )),
            None => Ok(()),
        }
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

    fn check(&self) -> Result<(), String> {
        let is_text = |value| items(value).iter().all(Value::is_string);
        match self.0.iter().find(|(_, value)| !is_text(value)) {
            Some((name, _)) => Err(format!(
                "header `{name}` must be a string or an array of strings"
            )),
            None => Ok(()),
        }
    }
}

fn items(header: &Value) -> &[Value] {
    header
        .as_array()
        .map_or(std::slice::from_ref(header), Vec::as_slice)
}

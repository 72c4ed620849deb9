//! The contents of a `server.toml`.

mod reply;

use std::ops::Range;
use std::time::Duration;

use serde::Deserialize;
use serde_json::{Map, Value};

pub(crate) use self::reply::{Deflate, Early, Fault, Persistence, Reply};
use crate::certificates::Identity;
use crate::error::Error;

/// The replies that a server gives, in order, and the requests that it expects.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Script(pub(crate) ScriptFile);

#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ScriptFile {
    pub(crate) tls: Option<Identity>,
    pub(crate) other_tls: Option<Identity>,
    #[serde(default)]
    handshake_delay_ms: u64,
    #[serde(default, rename = "exchange")]
    exchanges: Vec<Exchange>,
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Exchange {
    request: Map<String, Value>,
    pub(crate) reply: Reply,
    times: u32,
    forever: bool,
    optional: bool,
    pub(crate) may_resend: bool,
}

impl Default for Exchange {
    fn default() -> Self {
        Self {
            request: Map::new(),
            reply: Reply::default(),
            times: 1,
            forever: false,
            optional: false,
            may_resend: false,
        }
    }
}

/// What one exchange of a [`Script`] expects.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ExpectedRequests<'a> {
    /// The exchange's `request` table.
    pub request: &'a Map<String, Value>,
    /// How many requests must arrive.
    pub least: usize,
    /// How many it serves; `None` has no end.
    pub most: Option<usize>,
}

const REQUEST_KEYS: [&str; 14] = [
    "origin",
    "method",
    "path",
    "target",
    "query",
    "headers",
    "cookies",
    "body",
    "json",
    "form",
    "min_gap_ms",
    "latin1_headers",
    "sni",
    "connection",
];

impl Script {
    /// Reads the text of a `server.toml`.
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        Self::checked(toml::from_str(text).map_err(Error::new)?)
    }

    /// Reads the same structure from JSON.
    pub fn from_json(value: Value) -> Result<Self, Error> {
        Self::checked(serde_json::from_value(value).map_err(Error::new)?)
    }

    /// What each exchange expects, in order.
    pub fn expected_requests(&self) -> impl Iterator<Item = ExpectedRequests<'_>> {
        self.0.exchanges.iter().map(|exchange| ExpectedRequests {
            request: &exchange.request,
            least: if exchange.optional {
                0
            } else {
                exchange.times as usize
            },
            most: (!exchange.forever).then_some(exchange.times as usize),
        })
    }

    /// Whether a client of this script spends time waiting.
    pub fn waits(&self) -> bool {
        let waits = |exchange: &Exchange| {
            exchange.reply.waits() || exchange.request.contains_key("min_gap_ms")
        };
        self.0.handshake_delay_ms > 0 || self.0.exchanges.iter().any(waits)
    }

    pub(crate) fn handshake_delay(&self) -> Duration {
        Duration::from_millis(self.0.handshake_delay_ms)
    }

    /// Each exchange with the turns that it serves. The first request has turn 0.
    pub(crate) fn turns(&self) -> impl Iterator<Item = (Range<u64>, &Exchange)> {
        self.0.exchanges.iter().scan(0, |next: &mut u64, exchange| {
            let first = *next;
            *next = if exchange.forever {
                u64::MAX
            } else {
                first + u64::from(exchange.times)
            };
            Some((first..*next, exchange))
        })
    }

    /// `None` once the script is used up.
    pub(crate) fn exchange(&self, turn: u64) -> Option<&Exchange> {
        self.turns()
            .find_map(|(turns, exchange)| turns.contains(&turn).then_some(exchange))
    }

    fn checked(file: ScriptFile) -> Result<Self, Error> {
        let mut previous = None;
        for (index, exchange) in file.exchanges.iter().enumerate() {
            exchange
                .check(previous)
                .map_err(|cause| Error::new(format!("exchange {}: {cause}", index + 1)))?;
            previous = Some(exchange);
        }
        Ok(Self(file))
    }
}

impl Exchange {
    fn check(&self, previous: Option<&Self>) -> Result<(), String> {
        if let Some(key) = self
            .request
            .keys()
            .find(|key| !REQUEST_KEYS.contains(&key.as_str()))
        {
            return Err(format!(
                "unknown request key `{key}`; expected one of {}",
                REQUEST_KEYS.join(", ")
            ));
        }
        if let Some(gap) = self.request.get("min_gap_ms") {
            if !gap.is_u64() {
                return Err("`min_gap_ms` must be a whole number of milliseconds".into());
            }
            if previous.is_none() {
                return Err("`min_gap_ms` needs an earlier exchange to measure from".into());
            }
        }
        let body_key = ["body", "json", "form"]
            .into_iter()
            .find(|key| self.request.contains_key(*key));
        if let Some(key) = body_key.filter(|_| self.reply.early.is_some()) {
            return Err(format!(
                "an `early` reply leaves the body unread, so `{key}` cannot be checked"
            ));
        }
        if self.may_resend && self.reply.fault.is_none() {
            return Err("`may_resend` needs a reply with a `fault`".into());
        }
        if self.times == 0 {
            return Err("`times` must be at least 1".into());
        }
        match previous {
            Some(previous) if previous.forever => {
                Err("it follows one that is served forever".into())
            }
            Some(previous) if previous.optional && !self.optional => {
                Err("it follows an optional one, so it must be optional too".into())
            }
            _ => self.reply.check(),
        }
    }
}

//! The contents of a `server.toml`, and the checks that refuse a bad one.

mod problem;
mod reply;
mod reply_check;
mod request_check;
mod request_values;
mod source;

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use serde::Deserialize;
use serde_json::{Map, Value};

use self::problem::{Checked, Problem, refuse};
pub(crate) use self::reply::{Deflate, Early, Fault, Framing, Persistence, Reply, status_has_body};
use self::request_check::Earlier;
use crate::certificates::Identity;
use crate::error::Error;

/// The replies that a server gives, in order, and the requests that it expects.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Script(pub(crate) Arc<ScriptFile>);

#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ScriptFile {
    pub(crate) tls: Option<Identity>,
    pub(crate) other_tls: Option<Identity>,
    #[serde(default)]
    handshake_delay_ms: u64,
    /// The placeholders to fill. `None` is all of them.
    placeholders: Option<Vec<Placeholder>>,
    #[serde(default, rename = "exchange")]
    exchanges: Vec<Exchange>,
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Placeholder {
    Origin,
    Port,
    OtherOrigin,
    OtherPort,
    ClosedPort,
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Exchange {
    pub(crate) request: Map<String, Value>,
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
    /// Reads the text of a `server.toml`. An error names the line.
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        let script = Self(Arc::new(source::parse(text).map_err(Error::shortened)?));
        script.check().map_err(|it| explain(it, Some(text)))?;
        Ok(script)
    }

    /// Refuses a script that can be served, but whose trial no client could pass. `text` is what
    /// [`from_toml`](Self::from_toml) read, and gives the error its line.
    #[doc(hidden)]
    pub fn check_satisfiable(&self, text: &str) -> Result<(), Error> {
        let mut kept_alive = false;
        for (index, (turns, exchange)) in self.turns().enumerate() {
            let requests = turns.start;
            let earlier = Earlier {
                requests,
                kept_alive,
            };
            let checked = exchange.check_satisfiable(&self.0, earlier);
            checked.map_err(|problem| explain((index, problem), Some(text)))?;
            kept_alive |= exchange.keeps_alive();
        }
        Ok(())
    }

    /// Reads the same structure from JSON.
    pub fn from_json(value: Value) -> Result<Self, Error> {
        let file = serde_json::from_value(value).map_err(Error::shortened)?;
        let script = Self(Arc::new(file));
        script.check().map_err(|it| explain(it, None))?;
        Ok(script)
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

    pub(crate) fn fills(&self, placeholder: Placeholder) -> bool {
        let listed = self.0.placeholders.as_ref();
        listed.is_none_or(|it| it.contains(&placeholder))
    }

    pub(crate) fn replies(&self) -> impl Iterator<Item = &Reply> {
        self.0.exchanges.iter().map(|exchange| &exchange.reply)
    }

    /// Each exchange with the turns that it serves. The first request has turn 0.
    pub(crate) fn turns(&self) -> impl Iterator<Item = (Range<u64>, &Exchange)> {
        self.0.exchanges.iter().scan(0, |next: &mut u64, exchange| {
            let first = *next;
            *next = if exchange.forever {
                u64::MAX
            } else {
                first.saturating_add(exchange.times.into())
            };
            Some((first..*next, exchange))
        })
    }

    /// The index of the exchange that serves a turn. `None` once the script is used up.
    pub(crate) fn position(&self, turn: u64) -> Option<usize> {
        self.turns().position(|(turns, _)| turns.contains(&turn))
    }

    pub(crate) fn exchange(&self, turn: u64) -> Option<&Exchange> {
        self.position(turn).map(|index| &self.0.exchanges[index])
    }

    /// An error has the index of the exchange.
    fn check(&self) -> Result<(), (usize, Problem)> {
        let mut previous = None;
        for (index, exchange) in self.0.exchanges.iter().enumerate() {
            exchange.check(previous).map_err(|it| (index, it))?;
            previous = Some(exchange);
        }
        Ok(())
    }
}

fn explain((index, problem): (usize, Problem), toml: Option<&str>) -> Error {
    let line = toml.and_then(|text| source::line_of(text, index, &problem));
    let line = line.map(|it| format!("line {it}: ")).unwrap_or_default();
    Error::shortened(format!("{line}exchange {}: {}", index + 1, problem.cause))
}

impl Exchange {
    fn check(&self, previous: Option<&Self>) -> Checked {
        if previous.is_some_and(|it| it.forever) {
            return refuse("", "it follows one that is served forever");
        }
        if previous.is_some_and(|it| it.optional) && !self.optional {
            return refuse("", "it follows an optional one, so it must be optional too");
        }
        if self.times == 0 {
            return refuse("times", "`times` must be at least 1");
        }
        if self.may_resend && self.reply.fault.is_none() {
            return refuse("may_resend", "`may_resend` needs a reply with a `fault`");
        }
        self.check_request(previous)?;
        self.reply.check()
    }

    fn check_request(&self, previous: Option<&Self>) -> Checked {
        let mut keys = self.request.keys();
        if let Some(key) = keys.find(|key| !REQUEST_KEYS.contains(&key.as_str())) {
            let known = REQUEST_KEYS.join(", ");
            let cause = format!("unknown request key `{key}`; expected one of {known}");
            return refuse("request", cause).map_err(|it| it.at_key(key));
        }
        if let Some(gap) = self.request.get("min_gap_ms") {
            let refuse = |cause| refuse("request.min_gap_ms", cause);
            if !gap.is_u64() {
                return refuse("`min_gap_ms` must be a whole number of milliseconds");
            }
            if previous.is_none() {
                return refuse("`min_gap_ms` needs an earlier exchange to measure from");
            }
        }
        let mut body_keys = ["body", "json", "form"].into_iter();
        match body_keys.find(|key| self.request.contains_key(*key)) {
            Some(key) if self.reply.early.is_some() => refuse(
                &format!("request.{key}"),
                format!("an `early` reply leaves the body unread, so `{key}` cannot be checked"),
            ),
            _ => Ok(()),
        }
    }
}

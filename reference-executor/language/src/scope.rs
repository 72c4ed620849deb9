//! The scopes of `.expect()` and `.check()` (§4.3), with their default operators (§4.4).

use crate::comparison::Comparison::{self, Eq, Lt};
use crate::version::SpecVersion;

const FIRST: SpecVersion = SpecVersion::FIRST;

#[rustfmt::skip]
static SCOPES: &[Scope] = &[
    scope("status",       FIRST, Eq, Subject::Status),
    scope("body",         FIRST, Eq, Subject::Body),
    scope("headers",      FIRST, Eq, Subject::Headers),
    scope("bodySize",     FIRST, Lt, Subject::BodySize),
    scope("totalDelayMs", FIRST, Lt, Subject::Field("responseTime")),
    scope("dns",          FIRST, Lt, Subject::Field("dnsMs")),
    scope("connect",      FIRST, Lt, Subject::Field("connect")),
    scope("tls",          FIRST, Lt, Subject::TlsTime),
    scope("ttfb",         FIRST, Lt, Subject::Field("ttfb")),
    scope("transfer",     FIRST, Lt, Subject::Field("transfer")),
    scope("size",         FIRST, Eq, Subject::Field("size")),
    scope("redirects",    FIRST, Eq, Subject::Redirects),
];

#[derive(Debug)]
pub struct Scope {
    pub name: &'static str,
    /// The release that introduced it. Before that, its name is not even a keyword.
    pub since: SpecVersion,
    pub default_op: Comparison,
    pub subject: Subject,
}

/// What a scope compares its value with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// This field of `this`, with no special rule.
    Field(&'static str),
    /// The status code. The value may be a list of codes.
    Status,
    /// The body, as text or against a schema.
    Body,
    /// Each of the headers that the value names.
    Headers,
    /// The body's size. The value may have a unit, and also limits what is saved.
    BodySize,
    /// The time of the TLS handshake. The scope is skipped without TLS.
    TlsTime,
    /// The URLs of the redirects that were followed.
    Redirects,
}

const fn scope(
    name: &'static str,
    since: SpecVersion,
    default_op: Comparison,
    subject: Subject,
) -> Scope {
    Scope {
        name,
        since,
        default_op,
        subject,
    }
}

impl Scope {
    /// The scopes that exist in `version`.
    pub fn all(version: SpecVersion) -> impl Iterator<Item = &'static Self> {
        SCOPES.iter().filter(move |scope| scope.since <= version)
    }

    pub fn named(name: &str, version: SpecVersion) -> Option<&'static Self> {
        Self::all(version).find(|scope| scope.name == name)
    }

    /// The operators that a script may give as `op`.
    pub fn ops(&self) -> &'static [Comparison] {
        match self.subject {
            Subject::Redirects => &[Eq],
            _ => &Comparison::ALL,
        }
    }
}

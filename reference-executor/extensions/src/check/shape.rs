//! What is known about a value before a run: the contexts of §8, and the result's structure.

use Shape::{AfterHook, Any, List, OneOf, Record, Registered};

use crate::hook::Block;
use crate::manifest::Target;

pub(super) type Fields = &'static [(&'static str, Shape)];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Any,
    /// An object with exactly these fields.
    Record(Fields),
    List(&'static Shape),
    /// One of these strings.
    OneOf(&'static [&'static str]),
    ScopeName,
    /// A field that the `before` form of the hook does not have.
    AfterHook(&'static Shape),
    /// The fields that extensions register at these targets. A script may write others too.
    Registered(&'static [Target]),
    Config,
    /// The previous result, which is a file that may contain anything.
    Prev,
    Actions,
    RunVars,
    Require,
    /// The variables that a dependency has emitted.
    RequiredVars,
}

/// The names that a rule has at a hook, besides [`GLOBALS`].
pub(super) fn context(block: Block) -> Fields {
    match block {
        Block::Script => &[("script", SCRIPT), ("result", AfterHook(&Record(RESULT)))],
        Block::Call => &[("call", CALL)],
        Block::Expect | Block::Check => &[("scope", SCOPE), CALL_INDEX, THIS],
        Block::Assert => &[("condition", CONDITION), CALL_INDEX, THIS],
        Block::Store => &[("entry", ENTRY), CALL_INDEX, THIS],
    }
}

/// The names that every rule and function has.
pub(super) const GLOBALS: Fields = &[
    ("prev", Shape::Prev),
    ("config", Shape::Config),
    ("require", Shape::Require),
];

const CALL_INDEX: (&str, Shape) = ("call", Record(&[("index", Any)]));
const CALL_OUTCOME: Shape = OneOf(&["success", "failure", "timeout", "skipped"]);
const ASSERTION_OUTCOME: Shape = OneOf(&["passed", "failed", "indeterminate"]);
const OP: Shape = OneOf(&["eq", "neq", "lt", "lte", "gt", "gte"]);
const KIND: Shape = OneOf(&["expect", "check"]);

const SCRIPT: Shape = Record(&[
    ("callCount", Any),
    ("startedAt", Any),
    ("endedAt", AfterHook(&Any)),
]);

const SCOPE: Shape = Record(&[
    ("name", Shape::ScopeName),
    ("value", Any),
    ("op", OP),
    ("options", Registered(&[Target::ScopeOptions])),
    ("actual", AfterHook(&Any)),
    ("outcome", AfterHook(&ASSERTION_OUTCOME)),
]);

const CONDITION: Shape = Record(&[
    ("index", Any),
    ("kind", KIND),
    ("expression", Any),
    ("options", Registered(&[Target::ConditionOptions])),
    ("actualLhs", AfterHook(&Any)),
    ("actualRhs", AfterHook(&Any)),
    ("outcome", AfterHook(&ASSERTION_OUTCOME)),
]);

const ENTRY: Shape = Record(&[
    ("key", Any),
    ("value", Any),
    ("scope", OneOf(&["run", "writeback"])),
    ("written", AfterHook(&Any)),
]);

pub(super) const RESULT: Fields = &[
    ("outcome", OneOf(&["success", "failure", "timeout"])),
    ("startedAt", Any),
    ("endedAt", Any),
    ("elapsedMs", Any),
    ("runVars", Shape::RunVars),
    ("calls", List(&CALL_RECORD)),
    ("actions", Shape::Actions),
    ("validationWarnings", Any),
    ("error", Any),
];

const CALL: Shape = Record(&[
    ("index", Any),
    ("request", REQUEST),
    ("config", CALL_CONFIG),
    ("outcome", AfterHook(&CALL_OUTCOME)),
    ("response", AfterHook(&RESPONSE)),
    ("assertions", AfterHook(&List(&ASSERTION))),
    ("error", AfterHook(&Any)),
    ("startedAt", AfterHook(&Any)),
    ("endedAt", AfterHook(&Any)),
    ("redirects", AfterHook(&List(&Any))),
    ("warnings", AfterHook(&List(&Any))),
]);

/// A call in a result is complete, whichever hook reads it.
const CALL_RECORD: Shape = Record(&[
    ("index", Any),
    ("request", REQUEST),
    ("config", CALL_CONFIG),
    ("outcome", CALL_OUTCOME),
    ("response", RESPONSE),
    ("assertions", List(&ASSERTION)),
    ("error", Any),
    ("startedAt", Any),
    ("endedAt", Any),
    ("redirects", List(&Any)),
    ("warnings", List(&Any)),
]);

const REQUEST: Shape = Record(&[("url", Any), ("method", Any), ("headers", Any)]);

#[rustfmt::skip]
const CALL_CONFIG: Shape = Record(&[
    ("headers", Any), ("body", Any), ("cookies", Any), ("cookieJar", Any), ("clearCookies", Any),
    ("timeout", Record(&[
        ("ms", Any), ("action", OneOf(&["fail", "warn", "retry"])), ("retries", Any),
        ("extensions", Registered(&[Target::Timeout])),
    ])),
    ("redirects", Record(&[
        ("follow", Any), ("max", Any), ("extensions", Registered(&[Target::Redirects])),
    ])),
    ("security", Record(&[
        ("rejectInvalidCerts", Any), ("extensions", Registered(&[Target::Security])),
    ])),
    ("extensions", Registered(&[Target::Call])),
]);

#[rustfmt::skip]
const ASSERTION: Shape = Record(&[
    ("method", OneOf(&["expect", "check", "assert"])), ("outcome", ASSERTION_OUTCOME),
    ("options", Registered(&[Target::ScopeOptions, Target::ConditionOptions])),
    ("scope", Shape::ScopeName), ("op", OP), ("match", Any), ("actual", Any), ("expected", Any),
    ("kind", KIND), ("index", Any), ("expression", Any), ("actualLhs", Any), ("actualRhs", Any),
]);

#[rustfmt::skip]
const RESPONSE: Shape = Record(&[
    ("status", Any), ("statusText", Any), ("headers", Any), ("sizeBytes", Any),
    ("bodyPath", Any), ("bodyNotCapturedReason", Any), ("dns", DNS), ("tls", TLS),
    ("responseTimeMs", Any), ("dnsMs", Any), ("connectMs", Any), ("tlsMs", Any),
    ("ttfbMs", Any), ("transferMs", Any),
]);

#[rustfmt::skip]
pub(super) const THIS: (&str, Shape) = ("this", Record(&[
    ("status", Any), ("statusText", Any), ("headers", Any), ("size", Any),
    ("body", Any), ("redirects", List(&Any)), ("dns", DNS), ("tls", TLS),
    ("responseTime", Any), ("dnsMs", Any), ("connect", Any), ("tlsMs", Any),
    ("ttfb", Any), ("transfer", Any),
]));

const DNS: Shape = Record(&[("resolvedIps", List(&Any)), ("resolvedIp", Any)]);

#[rustfmt::skip]
const TLS: Shape = Record(&[
    ("protocol", Any), ("cipher", Any), ("alpn", Any),
    ("certificate", Record(&[
        ("subject", Any), ("subjectAltNames", List(&Any)), ("issuer", Any),
        ("notBefore", Any), ("notAfter", Any),
    ])),
]);

//! Builds the result and its call records (§9).

use lace_language::value::{Map, Value, object};
use lace_validate::omissions::Omissions;

use crate::clock::Clock;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    Success,
    Failure,
    Timeout,
    Skipped,
}

impl Outcome {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Success => "success",
            Self::Failure => "failure",
            Self::Timeout => "timeout",
            Self::Skipped => "skipped",
        }
    }

    pub(crate) fn exit_code(self) -> u8 {
        match self {
            Self::Success => 0,
            Self::Failure | Self::Skipped => 1,
            Self::Timeout => 2,
        }
    }
}

/// The `outcome` of an assertion. `None` is indeterminate.
pub(crate) fn verdict(holds: Option<bool>) -> Value {
    holds
        .map_or(
            "indeterminate",
            |holds| if holds { "passed" } else { "failed" },
        )
        .into()
}

pub(crate) struct CallRecord {
    pub(crate) index: usize,
    pub(crate) outcome: Outcome,
    pub(crate) started_at: Option<String>,
    pub(crate) ended_at: Option<String>,
    pub(crate) request: Value,
    pub(crate) response: Value,
    pub(crate) redirects: Vec<String>,
    pub(crate) assertions: Vec<Value>,
    pub(crate) config: Value,
    pub(crate) error: Option<String>,
}

impl CallRecord {
    pub(crate) fn skipped(index: usize) -> Self {
        Self {
            index,
            outcome: Outcome::Skipped,
            started_at: None,
            ended_at: None,
            request: Value::Null,
            response: Value::Null,
            redirects: Vec::new(),
            assertions: Vec::new(),
            config: Map::new().into(),
            error: None,
        }
    }

    pub(crate) fn into_json(self) -> Value {
        object([
            ("index", self.index.into()),
            ("outcome", self.outcome.name().into()),
            ("startedAt", self.started_at.into()),
            ("endedAt", self.ended_at.into()),
            ("request", self.request),
            ("response", self.response),
            ("redirects", self.redirects.into()),
            ("assertions", self.assertions.into()),
            ("config", self.config),
            ("warnings", Value::Array(Vec::new())),
            ("error", self.error.into()),
        ])
    }
}

pub(crate) fn add_warnings(call: &mut Value, warnings: Vec<String>) {
    if let Value::Array(recorded) = &mut call["warnings"] {
        recorded.extend(warnings.into_iter().map(Value::from));
    }
}

/// What `.store()` has written.
#[derive(Default)]
pub(crate) struct Stored {
    pub(crate) run_vars: Map,
    pub(crate) write_backs: Map,
}

pub(crate) fn result(outcome: Outcome, clock: &Clock, calls: Vec<Value>, stored: Stored) -> Value {
    let elapsed_ms = clock.elapsed_ms();
    let variables = Some(stored.write_backs).filter(|variables| !variables.is_empty());
    object([
        ("outcome", outcome.name().into()),
        ("startedAt", clock.after(0).into()),
        ("endedAt", clock.after(elapsed_ms).into()),
        ("elapsedMs", elapsed_ms.into()),
        ("runVars", stored.run_vars.into()),
        ("calls", calls.into()),
        (
            "actions",
            variables
                .into_iter()
                .map(|variables| ("variables", variables))
                .collect(),
        ),
    ])
}

/// The result of a run that could not start. The official vectors want its top-level `error`.
pub(crate) fn refusal(message: String) -> Value {
    let mut refusal = result(
        Outcome::Failure,
        &Clock::start(),
        Vec::new(),
        Stored::default(),
    );
    refusal["error"] = message.into();
    refusal
}

/// An omitted `actions` is absent from every result, a refusal too (§16.5).
pub(crate) fn omit(result: &mut Value, omitted: Omissions) {
    if let (true, Value::Object(fields)) = (omitted.actions, result) {
        fields.shift_remove("actions");
    }
}

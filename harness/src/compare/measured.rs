//! Finds the parts of a run that depend on a measured time, and so differ from one run to the next.

use std::collections::BTreeSet;

use lace_validate::ast::{Body, Call, Expr, ExprKind, Fields, StoreScope, store_target};
use lace_validate::strings::{Piece, pieces};

use super::syntax;

/// The fields of `this` that are times.
const TIMES: [&str; 6] = [
    "responseTime",
    "connect",
    "ttfb",
    "transfer",
    "dnsMs",
    "tlsMs",
];

#[derive(Default)]
pub(super) struct Measured {
    /// The names of stored values. Those of run variables start with `$$`.
    pub(super) stored: BTreeSet<String>,
    /// Keys of a request's pattern, such as `headers`.
    pub(super) sent: BTreeSet<&'static str>,
}

impl Measured {
    pub(super) fn of(calls: &[Call]) -> Self {
        let mut measured = Self::default();
        for call in calls {
            measured.sent.extend(measured.parts_sent_by(call));
            for field in syntax::stores(call) {
                if measured.is_in(&field.value) {
                    measured
                        .stored
                        .insert(match store_target(&field.key.value) {
                            (StoreScope::Run, name) => format!("$${name}"),
                            (StoreScope::Writeback, name) => name.to_owned(),
                        });
                }
            }
        }
        measured
    }

    fn parts_sent_by(&self, call: &Call) -> Vec<&'static str> {
        let config = call.config.as_ref();
        let is_in_any = |fields: Option<&Fields>| {
            fields.is_some_and(|fields| fields.0.iter().any(|it| self.is_in(&it.value)))
        };
        let in_headers = is_in_any(config.and_then(|it| it.headers.as_ref()));
        let in_cookies = is_in_any(config.and_then(|it| it.cookies.as_ref()));
        let in_body = match config.and_then(|it| it.body.as_ref()) {
            Some(Body::Json(expr) | Body::Form(expr)) => self.is_in(expr),
            Some(Body::Raw(text)) => self.is_in_text(&text.value),
            None => false,
        };
        let parts: [(bool, &[&str]); 4] = [
            (self.is_in_text(&call.url.value), &["path", "query"]),
            (in_headers, &["headers", "cookies"]),
            (in_cookies, &["cookies"]),
            (in_body, &["json", "form", "body"]),
        ];
        let affected = parts.into_iter().filter(|(is_affected, _)| *is_affected);
        affected.flat_map(|(_, keys)| keys).copied().collect()
    }

    fn is_in(&self, expr: &Expr) -> bool {
        syntax::parts(expr)
            .into_iter()
            .any(|part| match &part.value {
                ExprKind::ThisRef { path } => TIMES.contains(&path[0].as_str()),
                ExprKind::RunVar(variable) => self.has_run_var(&variable.name),
                ExprKind::Literal(value) => self.is_in_text(value.as_str().unwrap_or_default()),
                _ => false,
            })
    }

    fn is_in_text(&self, text: &str) -> bool {
        pieces(text).any(|it| matches!(it, Piece::RunVar(name) if self.has_run_var(name)))
    }

    fn has_run_var(&self, name: &str) -> bool {
        self.stored.contains(&format!("$${name}"))
    }
}

//! The rules of §12. Every broken rule is reported, not only the first.

mod chain;
mod config;
mod expression;

use std::collections::HashSet;

use lace_extensions::registry::{Registry, Target, bundled_registers};
use lace_language::version::SpecVersion;

use crate::ast::{Call, Fields, Position};
use crate::config::Limits;
use crate::diagnostic::{Code, Diagnostic, Report};
use expression::Place;

const USUAL_CALL_COUNT: usize = 10;
/// Keeps the report of a hostile script small. Each list stops growing here.
const MAX_DIAGNOSTICS: usize = 1000;

/// What a script is checked against.
pub struct Context<'a> {
    pub version: SpecVersion,
    /// The declared variables. With `None`, any name is accepted.
    pub variables: Option<&'a HashSet<String>>,
    pub limits: Limits,
    pub has_prev: bool,
    pub extensions: &'a Registry,
}

pub fn check(calls: &[Call], context: &Context) -> Report {
    let mut checker = Checker {
        context,
        report: Report::default(),
        call_index: None,
        chain_method: None,
        assigned: HashSet::new(),
    };
    if let Some(call) = calls.get(USUAL_CALL_COUNT) {
        let message = format!(
            "the script has {} calls, more than {USUAL_CALL_COUNT}",
            calls.len()
        );
        checker.report(Code::HighCallCount, call.url.at, None, message);
    }
    for (index, call) in calls.iter().enumerate() {
        (checker.call_index, checker.chain_method) = (Some(index), None);
        checker.request(call);
        checker.chain(&call.chain);
    }
    checker.report
}

struct Checker<'a> {
    context: &'a Context<'a>,
    report: Report,
    call_index: Option<usize>,
    chain_method: Option<&'static str>,
    /// The `$$` variables stored so far.
    assigned: HashSet<String>,
}

impl Checker<'_> {
    fn report(&mut self, code: Code, at: Position, field: Option<&str>, message: String) {
        let Self {
            call_index,
            chain_method,
            ..
        } = *self;
        let field = field.map(str::to_owned);
        self.report.add(Diagnostic {
            code,
            call_index,
            chain_method,
            field,
            at: Some(at),
            message,
        });
        self.report.errors.truncate(MAX_DIAGNOSTICS);
        self.report.warnings.truncate(MAX_DIAGNOSTICS);
    }

    /// Checks the fields that belong to extensions, in an object that starts at `owner`.
    fn extension_fields(&mut self, target: Target, fields: Option<&Fields>, owner: Position) {
        let (prefix, place) = match target {
            Target::ScopeOptions | Target::ConditionOptions => ("options.", Place::Options),
            Target::Timeout => ("timeout.", Place::ExtensionField),
            Target::Redirects => ("redirects.", Place::ExtensionField),
            Target::Security => ("security.", Place::ExtensionField),
            Target::Call => ("", Place::ExtensionField),
        };
        let extensions = self.context.extensions;
        let fields = fields.map_or(&[][..], |fields| &fields.0);
        for field in fields {
            let name = &field.key.value;
            // Options are free-form (§10), so one is reported only if it is known to be an extension's.
            if !extensions.registers(target, name)
                && (place != Place::Options || bundled_registers(target, name))
            {
                let message = format!("no active extension registers `{prefix}{name}`");
                self.report(
                    Code::ExtFieldInactive,
                    field.key.at,
                    Some(&format!("{prefix}{name}")),
                    message,
                );
            }
            self.expression(&field.value, place);
        }
        for (name, extension) in extensions.required(target) {
            if fields.iter().all(|field| field.key.value != name) {
                let message = format!("the extension `{extension}` requires `{prefix}{name}`");
                self.report(
                    Code::ExtFieldRequired,
                    owner,
                    Some(&format!("{prefix}{name}")),
                    message,
                );
            }
        }
    }
}

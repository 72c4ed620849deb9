//! Runs a call's chain methods against its response (§4), with their hooks.

use lace_extensions::hook::{Block, Hook};
use lace_language::comparison::Comparison;
use lace_language::scope::Subject;
use lace_language::value::{Value, object};
use lace_validate::ast::{
    Condition, Field, Link, Located, Scope, Severity, StoreScope, store_target,
};
use lace_validate::printer::{Parentheses, print};

use super::Runner;
use crate::evaluate::{Evaluated, Judged};
use crate::record::{CallRecord, Outcome, verdict};
use crate::response::Response;
use crate::scopes::{self, Judgement};

pub(super) struct Chain<'c, 'r> {
    runner: &'c mut Runner<'r>,
    response: &'c Response,
    record: &'c mut CallRecord,
    failed_hard: bool,
    /// The body exceeds a `bodySize`, and so is not saved (§4.3).
    pub(super) body_is_too_large: bool,
}

impl<'c, 'r> Chain<'c, 'r> {
    pub(super) fn new(
        runner: &'c mut Runner<'r>,
        response: &'c Response,
        record: &'c mut CallRecord,
    ) -> Self {
        Self {
            runner,
            response,
            record,
            failed_hard: false,
            body_is_too_large: false,
        }
    }

    /// Every assertion is evaluated, whatever failed before it (§7).
    pub(super) fn run(&mut self, links: &[Located<Link>]) -> Evaluated<Outcome> {
        for link in links {
            match &link.value {
                Link::Scopes(severity, scopes) => scopes
                    .iter()
                    .try_for_each(|scope| self.scope(*severity, scope))?,
                Link::Assert(assert) => {
                    assert
                        .conditions()
                        .try_for_each(|(severity, index, item)| {
                            self.condition(severity, index, item)
                        })?;
                }
                Link::Store(entries) if !self.failed_hard => {
                    entries.0.iter().try_for_each(|entry| self.store(entry))?
                }
                Link::Store(_) | Link::Wait(_) => {}
            }
        }
        Ok(if self.failed_hard {
            Outcome::Failure
        } else {
            Outcome::Success
        })
    }

    fn scope(&mut self, severity: Severity, scope: &Scope) -> Evaluated<()> {
        let (kind, this) = (scope.kind.value, &self.response.this);
        if kind.subject == Subject::TlsTime && this["tls"].is_null() {
            return Ok(());
        }
        let block = if severity == Severity::Expect {
            Block::Expect
        } else {
            Block::Check
        };
        let op = scopes::operator(scope).name();
        let evaluator = self.runner.evaluator(this);
        let (expected, options) = (
            evaluator.value(&scope.value)?,
            evaluator.options(scope.options.as_ref())?,
        );
        let before = || {
            object([
                ("name", kind.name.into()),
                ("value", expected.clone()),
                ("op", op.into()),
                ("options", options.clone()),
            ])
        };
        self.fire(Hook::Before(block), "scope", before);

        let Judgement {
            holds,
            actual,
            is_fatal,
        } = scopes::judge(scope, &expected, self.response);
        let actual = self.runner.budget.own(actual)?;
        self.failed_hard |= is_fatal || (severity == Severity::Expect && holds == Some(false));
        self.body_is_too_large |= kind.subject == Subject::BodySize
            && Comparison::Gt.holds(&this["size"], &scopes::size_limit(&expected)) == Some(true);
        self.fire(Hook::After(block), "scope", || {
            with(
                before(),
                [("actual", actual.clone()), ("outcome", verdict(holds))],
            )
        });

        let mut assertion = object([
            ("method", severity.name().into()),
            ("scope", kind.name.into()),
            ("op", op.into()),
            ("outcome", verdict(holds)),
            ("actual", actual),
            ("expected", expected),
            ("options", options),
        ]);
        if kind.subject == Subject::Redirects {
            assertion["match"] = scopes::hop(scope).into();
        }
        self.keep(assertion)
    }

    fn condition(&mut self, severity: Severity, index: usize, item: &Condition) -> Evaluated<()> {
        let this = &self.response.this;
        let before = object([
            ("method", "assert".into()),
            ("kind", severity.name().into()),
            ("index", index.into()),
            (
                "expression",
                print(
                    &item.condition,
                    Parentheses::recorded_in(self.runner.inputs.setup.version),
                )
                .into(),
            ),
            (
                "options",
                self.runner.evaluator(this).options(item.options.as_ref())?,
            ),
        ]);
        self.fire(Hook::Before(Block::Assert), "condition", || before.clone());
        let Judged { holds, left, right } =
            self.runner.evaluator(this).condition(&item.condition)?;
        self.failed_hard |= severity == Severity::Expect && holds == Some(false);
        let assertion = with(
            before,
            [
                ("outcome", verdict(holds)),
                ("actualLhs", left),
                ("actualRhs", right),
            ],
        );
        self.fire(Hook::After(Block::Assert), "condition", || {
            assertion.clone()
        });
        self.keep(assertion)
    }

    fn store(&mut self, entry: &Field) -> Evaluated<()> {
        let (scope, name) = store_target(&entry.key.value);
        let value = self
            .runner
            .evaluator(&self.response.this)
            .value(&entry.value)?;
        let before = || {
            object([
                ("key", entry.key.value.as_str().into()),
                ("value", value.clone()),
                ("scope", scope.name().into()),
            ])
        };
        self.fire(Hook::Before(Block::Store), "entry", before);
        // Rules cannot read a script's variables here, so they cannot tell that the write comes last.
        self.fire(Hook::After(Block::Store), "entry", || {
            with(before(), [("written", true.into())])
        });
        let stored = &mut self.runner.stored;
        let variables = if scope == StoreScope::Run {
            &mut stored.run_vars
        } else {
            &mut stored.write_backs
        };
        variables.insert(name.to_owned(), value);
        Ok(())
    }

    fn keep(&mut self, assertion: Value) -> Evaluated<()> {
        self.record.assertions.push(assertion);
        self.runner.budget.spend(ASSERTION_BYTES)
    }

    fn fire(&mut self, hook: Hook, name: &str, subject: impl FnOnce() -> Value) {
        let index = self.record.index;
        self.runner.fire(hook, &self.response.this, || {
            object([
                (name, subject()),
                ("call", object([("index", index.into())])),
            ])
        });
    }
}

/// About what an assertion's record occupies, apart from its values.
const ASSERTION_BYTES: usize = 2048;

fn with<const N: usize>(mut object: Value, fields: [(&str, Value); N]) -> Value {
    for (key, value) in fields {
        object[key] = value;
    }
    object
}

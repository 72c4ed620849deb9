//! Checks a call's chain methods.

use lace_extensions::registry::Target;
use lace_language::scope::Subject;

use super::{Checker, Place};
use crate::ast::{Assert, ExprKind, Fields, Link, Located, Scope, StoreScope, store_target};
use crate::diagnostic::Code;
use crate::strings::{self, Piece};

impl Checker<'_> {
    pub(super) fn chain(&mut self, links: &[Located<Link>]) {
        let mut seen = Vec::new();
        let mut order_reported = false;
        for Located { value: link, at } in links {
            let name = link.name();
            self.chain_method = Some(name);
            if seen.contains(&link.rank()) {
                self.report(
                    Code::ChainDuplicate,
                    *at,
                    None,
                    format!("`.{name}` is given twice"),
                );
            } else {
                if !order_reported && seen.iter().any(|&earlier| earlier > link.rank()) {
                    let message = format!(
                        "`.{name}` is out of order; the order is {}",
                        Link::ORDER.join(", ")
                    );
                    self.report(Code::ChainOrder, *at, None, message);
                    order_reported = true;
                }
                seen.push(link.rank());
            }
            if let Some(code) = emptiness(link) {
                self.report(code, *at, None, format!("`.{name}` is empty"));
            }
            match link {
                Link::Scopes(_, scopes) => scopes.iter().for_each(|scope| self.scope(scope)),
                Link::Assert(assert) => self.assert(assert),
                Link::Store(entries) => self.store(entries),
                Link::Wait(_) => {}
            }
        }
    }

    fn scope(&mut self, scope: &Scope) {
        let kind = scope.kind.value;
        let name = kind.name;
        let ops: Vec<&str> = kind.ops().iter().map(|op| op.name()).collect();
        // `match` and `mode` have no code of their own; notes/grammar.md suggests this one.
        for (key, given, allowed) in [
            ("op", &scope.op, &ops[..]),
            ("match", &scope.r#match, &["first", "last", "any"]),
            ("mode", &scope.mode, &["loose", "strict"]),
        ] {
            if let Some(given) = given
                .as_ref()
                .filter(|given| !allowed.contains(&given.value.as_str()))
            {
                let message = format!("the {key} of {name} must be one of {}", allowed.join(", "));
                self.report(Code::OpValueInvalid, given.at, Some(name), message);
            }
        }
        if kind.subject == Subject::BodySize && !may_be_size(&scope.value.value) {
            let message = format!(
                "{name} must be a whole number, optionally followed by k, kb, m, mb, g or gb"
            );
            self.report(Code::MaxBodyFormat, scope.value.at, Some(name), message);
        }
        self.expression(&scope.value, Place::Core);
        self.extension_fields(Target::ScopeOptions, scope.options.as_ref(), scope.kind.at);
    }

    fn assert(&mut self, assert: &Assert) {
        for (_, _, item) in assert.conditions() {
            self.expression(&item.condition, Place::Condition);
            self.extension_fields(
                Target::ConditionOptions,
                item.options.as_ref(),
                item.condition.at,
            );
        }
    }

    fn store(&mut self, entries: &Fields) {
        for entry in &entries.0 {
            if let (StoreScope::Run, name) = store_target(&entry.key.value)
                && !self.assigned.insert(name.to_owned())
            {
                self.report(
                    Code::RunVarReassigned,
                    entry.key.at,
                    Some(name),
                    format!("`$${name}` is stored twice"),
                );
            }
            self.expression(&entry.value, Place::Core);
        }
    }
}

fn emptiness(link: &Link) -> Option<Code> {
    match link {
        Link::Scopes(_, scopes) if scopes.is_empty() => Some(Code::EmptyScopeBlock),
        Link::Assert(assert) if assert.conditions().next().is_none() => {
            Some(Code::EmptyAssertBlock)
        }
        Link::Store(entries) if entries.is_empty() => Some(Code::EmptyStoreBlock),
        _ => None,
    }
}

/// A string with a variable in it is known only at run time.
fn may_be_size(value: &ExprKind) -> bool {
    let literal = match value {
        ExprKind::Literal(literal) => literal,
        ExprKind::ArrayLit { .. } | ExprKind::ObjectLit { .. } => return false,
        ExprKind::Unary { operand, .. } => return !matches!(operand.value, ExprKind::Literal(_)),
        _ => return true,
    };
    literal.as_str().map_or(literal.as_u64().is_some(), |text| {
        strings::size_in_bytes(text).is_some()
            || strings::pieces(text).any(|piece| !matches!(piece, Piece::Text(_)))
    })
}

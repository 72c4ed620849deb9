//! Compares the keys of an object that is passed to a function with the fields that it reads.

use std::collections::BTreeSet;

use super::Severity;
use super::walk::Walk;
use crate::extension::Function;
use crate::rule::{Action, Body, Expr, Step};
use crate::spelling::{nearest, suggestion};

impl Walk<'_, '_> {
    /// An extra key is harmless, unless it resembles a field that is read and was not given.
    pub(super) fn object_arguments(&mut self, name: &str, function: &Function, arguments: &[Expr]) {
        for (param, argument) in function.params.iter().zip(arguments) {
            let Expr::Object(entries) = argument else {
                continue;
            };
            let read = fields_read(&function.body, param);
            let given: BTreeSet<&str> = entries.iter().map(|(key, _)| key.text.as_str()).collect();
            for (key, _) in entries.iter().filter(|(key, _)| !read.contains(&*key.text)) {
                if let meant @ Some(_) = nearest(&key.text, read.difference(&given).copied()) {
                    let message = format!(
                        "`{name}` does not read the key `{}`{}",
                        key.text,
                        suggestion(meant)
                    );
                    self.report(Severity::Error, key.line, message);
                }
            }
        }
    }
}

/// Each `field` of a `param.field` in the body.
fn fields_read<'b>(body: &'b Body, param: &str) -> BTreeSet<&'b str> {
    let mut pending: Vec<&Expr> = Vec::new();
    for action in body.actions() {
        match action {
            Action::For { items: expr, .. }
            | Action::When { guard: expr, .. }
            | Action::Let { value: expr, .. }
            | Action::Set { value: expr, .. }
            | Action::Emit { fields: expr, .. }
            | Action::Return(expr)
            | Action::Call(expr) => pending.push(expr),
            Action::Exit => {}
        }
    }
    let mut fields = BTreeSet::new();
    while let Some(expr) = pending.pop() {
        match expr {
            Expr::Access(base, steps) => {
                if let (Expr::Name(name), [Step::Field(field), ..]) = (&**base, &steps[..])
                    && name.text == param
                {
                    fields.insert(field.text.as_str());
                }
                pending.push(base);
                pending.extend(steps.iter().filter_map(|step| match step {
                    Step::Index(inner) | Step::Filter(inner) => Some(inner),
                    Step::Field(_) => None,
                }));
            }
            Expr::Object(entries) => pending.extend(entries.iter().map(|(_, value)| value)),
            Expr::Call(_, arguments) => pending.extend(arguments),
            Expr::Not(operand) | Expr::Negate(operand) => pending.push(operand),
            Expr::Chain(first, rest) => {
                pending.extend(rest.iter().map(|it| &it.1).chain([&**first]))
            }
            Expr::Ternary(parts) => pending.extend(&**parts),
            Expr::Literal(_) | Expr::Binding(_) | Expr::Element | Expr::Name(_) => {}
        }
    }
    fields
}

//! Checks references and function calls.

use super::Checker;
use crate::ast::{Expr, ExprKind, Position};
use crate::diagnostic::Code;
use crate::lexer::HELPERS;
use crate::strings::{self, Piece};

/// Where an expression stands decides what it may call, and whether its strings interpolate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Core,
    Condition,
    ExtensionField,
    Options,
}

impl Checker<'_> {
    pub(super) fn expression(&mut self, expr: &Expr, place: Place) {
        match &expr.value {
            ExprKind::Binary { left, right, .. } => {
                self.expression(left, place);
                self.expression(right, place);
            }
            ExprKind::Unary { operand, .. } => self.expression(operand, place),
            ExprKind::ThisRef { .. } if self.chain_method.is_none() => {
                let message = "`this` is the response, and exists only in chain methods";
                self.report(Code::ThisOutOfScope, expr.at, None, message.to_owned());
            }
            ExprKind::PrevRef { .. } if !self.context.has_prev => {
                let message = "`prev` is null without --prev-results";
                self.report(Code::PrevWithoutResults, expr.at, None, message.to_owned());
            }
            ExprKind::FuncCall { name, args } => self.function_call(name, args, expr.at, place),
            ExprKind::ScriptVar(variable) => {
                self.declared(Code::VariableUnknown, &variable.name, expr.at)
            }
            ExprKind::Literal(value) if place != Place::Options => {
                self.interpolated(value.as_str().unwrap_or_default(), expr.at);
            }
            ExprKind::ObjectLit { entries } => entries
                .iter()
                .for_each(|entry| self.expression(&entry.value, place)),
            ExprKind::ArrayLit { items } => {
                items.iter().for_each(|item| self.expression(item, place))
            }
            ExprKind::ThisRef { .. }
            | ExprKind::PrevRef { .. }
            | ExprKind::RunVar(_)
            | ExprKind::Literal(_) => {}
        }
    }

    pub(super) fn interpolated(&mut self, text: &str, at: Position) {
        for piece in strings::pieces(text) {
            if let Piece::ScriptVar(name) = piece {
                self.declared(Code::VariableUnknown, name, at);
            }
        }
    }

    fn function_call(&mut self, name: &str, args: &[Expr], at: Position, place: Place) {
        let is_assert_only = matches!(name, "count" | "includes");
        if HELPERS.contains(&name) || (is_assert_only && place == Place::Condition) {
            self.arguments(name, args, at);
        } else if !is_assert_only && matches!(place, Place::ExtensionField | Place::Options) {
            // A tag constructor, whose extension may be inactive. It takes a string as it is written.
            return args
                .iter()
                .filter(|arg| arg.written_string().is_none())
                .for_each(|arg| self.expression(arg, place));
        } else {
            let reason = if is_assert_only {
                "works only in `.assert()` conditions"
            } else {
                "is not a function"
            };
            self.report(
                Code::UnknownFunction,
                at,
                Some(name),
                format!("`{name}` {reason}"),
            );
        }
        args.iter().for_each(|arg| self.expression(arg, place));
    }

    fn arguments(&mut self, name: &str, args: &[Expr], at: Position) {
        let kinds: Vec<&ExprKind> = args.iter().map(|arg| &arg.value).collect();
        let wanted = match (name, kinds.as_slice()) {
            ("schema", [ExprKind::ScriptVar(variable)]) => {
                return self.declared(Code::SchemaVarUnknown, &variable.name, args[0].at);
            }
            ("json" | "form", [ExprKind::ObjectLit { .. }])
            | ("count", [_])
            | ("includes", [_, _]) => return,
            ("schema", _) => "one `$variable`",
            ("count", _) => "one argument",
            ("includes", _) => "two arguments",
            _ => "one object literal",
        };
        self.report(
            Code::FuncArgType,
            at,
            Some(name),
            format!("`{name}` takes {wanted}"),
        );
    }

    fn declared(&mut self, code: Code, name: &str, at: Position) {
        if self
            .context
            .variables
            .is_some_and(|variables| !variables.contains(name))
        {
            self.report(
                code,
                at,
                Some(name),
                format!("`${name}` is not a declared variable"),
            );
        }
    }
}

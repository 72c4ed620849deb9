//! Checks references and function calls.

use lace_language::function::{Function, Parameters, Usage};
use lace_language::version::SpecVersion;

use super::Checker;
use crate::ast::{Expr, ExprKind, Position};
use crate::diagnostic::Code;
use crate::strings::{self, Piece};

/// An expression's place decides what it may call, and whether its strings interpolate.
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
        match Function::named(name, self.context.version) {
            Some(function) if function.usage == Usage::Anywhere || place == Place::Condition => {
                self.arguments(function, args, at);
            }
            // A tag constructor, whose extension may be inactive. It takes a string as it is written.
            None if matches!(place, Place::ExtensionField | Place::Options) => {
                return args
                    .iter()
                    .filter(|arg| arg.written_string().is_none())
                    .for_each(|arg| self.expression(arg, place));
            }
            known => {
                let message = match (known, Function::named(name, SpecVersion::NEWEST)) {
                    (Some(_), _) => format!("`{name}` works only in `.assert()` conditions"),
                    (None, Some(later)) => format!("`{name}` needs Lace {} or later", later.since),
                    (None, None) => format!("`{name}` is not a function"),
                };
                self.report(Code::UnknownFunction, at, Some(name), message);
            }
        }
        args.iter().for_each(|arg| self.expression(arg, place));
    }

    fn arguments(&mut self, function: &Function, args: &[Expr], at: Position) {
        let kinds: Vec<&ExprKind> = args.iter().map(|arg| &arg.value).collect();
        let wanted = match (function.parameters, kinds.as_slice()) {
            (Parameters::ScriptVariable, [ExprKind::ScriptVar(variable)]) => {
                return self.declared(Code::SchemaVarUnknown, &variable.name, args[0].at);
            }
            (Parameters::ObjectLiteral, [ExprKind::ObjectLit { .. }]) => return,
            (Parameters::Expressions(count), given) if given.len() == count => return,
            (Parameters::ScriptVariable, _) => "one `$variable`".to_owned(),
            (Parameters::ObjectLiteral, _) => "one object literal".to_owned(),
            (Parameters::Expressions(1), _) => "one argument".to_owned(),
            (Parameters::Expressions(count), _) => format!("{count} arguments"),
        };
        let name = function.name;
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

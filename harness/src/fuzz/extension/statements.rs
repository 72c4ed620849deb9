//! Generates the bodies of rules and functions.

use super::super::gap;
use super::super::syntax::{Syntax, sequence};
use super::context::{Scope, Type};
use super::expressions::Level;
use super::{Author, MAIN, PARAMETER_TYPES};

impl Scope {
    fn line(&self, statement: Syntax) -> Syntax {
        sequence![self.indent.clone(), statement, "\n"]
    }

    fn inner(&self) -> Self {
        Self {
            indent: format!("{}  ", self.indent),
            ..self.clone()
        }
    }
}

impl Author<'_, '_> {
    pub(super) fn rule_body(&mut self, mut scope: Scope) -> Syntax {
        let mut statements = vec![self.report(&scope)];
        statements.extend(self.one_to(4, |it| it.statement(&mut scope, 2)));
        statements.push(self.emit(&scope));
        Syntax::joined(statements, 1)
    }

    pub(super) fn function_body(&mut self, mut scope: Scope, gives: Type) -> Syntax {
        let mut statements = vec![self.binding(&mut scope, gives)];
        statements.extend(self.up_to(3, |it| it.statement(&mut scope, 2)));
        if scope.may_emit {
            statements.push(self.emit(&scope));
        }
        let last = match scope.variables.first() {
            // A function that ends without a `return` gives null.
            _ if gives == Type::Any && self.one_in(3) => "when false\nreturn 1\n".into(),
            Some((name, _)) if self.one_in(2) => scope.line(sequence!["return ", name]),
            _ => self.ending(&scope),
        };
        sequence![Syntax::joined(statements, 0), last]
    }

    /// A body with a statement that fails when it runs.
    pub(super) fn faulty_body(&mut self) -> Syntax {
        let fault = self.generator.pick(
            &[
                "emit result.actions.undeclared <- { a: 1 }",
                "emit result.calls <- { a: 1 }",
            ],
            &[
                (
                    gap::REJECTED_RUN_VARS_EMIT,
                    r#"emit result.runVars <- { "other.k0": 1 }"#,
                ),
                (
                    gap::EMIT_OF_WRONG_TYPE,
                    r#"emit result.actions.log <- { at: "here", value: 1 }"#,
                ),
                (gap::RUNTIME_ERRORS, "let $twice = 1\nlet $twice = 2"),
            ],
        );
        let goes_on = self.generator.is_settled(gap::RULE_AFTER_REJECTED_EMIT);
        let after = if goes_on {
            "emit result.actions.log <- { at: 0, value: 1 }\n"
        } else {
            ""
        };
        format!("{fault}\n{after}").into()
    }

    fn statement(&mut self, scope: &mut Scope, depth: usize) -> Syntax {
        let statement = match self.below(if depth == 0 { 6 } else { 10 }) {
            0..=2 if scope.may_emit => self.emit(scope),
            0..=3 if scope.gives.is_some() => self.assignment(scope),
            3 | 4
                if self.extension == MAIN
                    && scope.gives.is_none()
                    && !self.functions.is_empty() =>
            {
                self.call_statement(scope)
            }
            6 | 7 => self.repetition(scope, depth - 1),
            8 | 9 => self.guard(scope, depth - 1),
            _ => {
                let kind = self.pick(&PARAMETER_TYPES);
                self.binding(scope, kind)
            }
        };
        if !self.generator.is_since(7) || !self.one_in(10) {
            return statement;
        }
        let comment = self.pick(&["# it's a note: \"", "#"]);
        sequence![scope.line(comment.into()).optional(), statement]
    }

    fn block(&mut self, mut scope: Scope, depth: usize, may_end: bool) -> Syntax {
        let mut statements = self.one_to(2, |it| it.statement(&mut scope, depth));
        if may_end {
            statements.push(self.ending(&scope));
        }
        Syntax::joined(statements, 1)
    }

    fn ending(&mut self, scope: &Scope) -> Syntax {
        scope.line(match scope.gives {
            Some(kind) => sequence!["return ", self.expression(kind, 2, scope)],
            None => "exit".into(),
        })
    }

    fn binding(&mut self, scope: &mut Scope, kind: Type) -> Syntax {
        let (name, value) = (self.name("$v", "let % ="), self.expression(kind, 2, scope));
        scope.values.push((name.clone(), kind));
        scope.variables.push((name.clone(), kind));
        scope.line(sequence![format!("let {name} = "), value])
    }

    /// Its steps are small, so that a loop cannot take a number out of range.
    fn assignment(&mut self, scope: &Scope) -> Syntax {
        let (name, kind) = self.pick(&scope.variables);
        let value = match kind {
            Type::Int | Type::Float => {
                sequence![format!("{name} + "), self.expression(kind, 0, scope)]
            }
            Type::Text => format!("{name} + \"+\"").into(),
            _ => self.expression(kind, 1, scope),
        };
        scope.line(sequence![format!("set {name} = "), value])
    }

    fn guard(&mut self, scope: &Scope, depth: usize) -> Syntax {
        let (condition, may_end) = (self.condition(2, Level::Or, scope), self.one_in(3));
        if scope.is_guarded || self.one_in(2) {
            let heading = scope.line(sequence!["when ", condition, ":"]);
            return sequence![heading, self.block(scope.inner(), depth, may_end)];
        }
        let mut guards = vec![condition];
        guards.extend(self.up_to(1, |it| it.condition(1, Level::Or, scope)));
        let guards = guards
            .into_iter()
            .map(|it| scope.line(sequence!["when ", it]));
        let guarded = Scope {
            is_guarded: true,
            ..scope.clone()
        };
        sequence![
            Syntax::joined(guards.collect(), 1),
            self.block(guarded, depth, may_end),
            "\n"
        ]
    }

    fn repetition(&mut self, scope: &Scope, depth: usize) -> Syntax {
        let (name, mut inner) = (self.name("$v", "for % in"), scope.inner());
        let (items, item) = match self.below(8) {
            0 => ("null".into(), (name.clone(), Type::Any)),
            1 if self.generator.is_settled(gap::FOR_OVER_REQUIRE) => {
                ("require".into(), (name.clone(), Type::Any))
            }
            1..=4 if !scope.records.is_empty() => (
                scope.records[0].into(),
                (format!("{name}.outcome"), Type::Text),
            ),
            _ => (
                self.expression(Type::List, 0, scope),
                (name.clone(), Type::Int),
            ),
        };
        // Twice, to be read more often.
        inner.values.extend([item.clone(), item]);
        let (heading, may_end) = (
            scope.line(sequence![format!("for {name} in "), items, ":"]),
            self.one_in(8),
        );
        sequence![heading, self.block(inner, depth, may_end)]
    }

    /// Only here is a function that emits called, since no order is fixed between other operands.
    fn call_statement(&mut self, scope: &Scope) -> Syntax {
        let function = self.pick(&self.functions.clone());
        let call = self.invocation(&function.name, &function.parameters, 1, scope);
        if !function.emits || self.one_in(2) {
            return scope.line(call);
        }
        let (name, test) = (
            self.name("$v", "let % ="),
            self.at_level(Type::Bool, 1, Level::Equality, scope),
        );
        let operator = self.pick(&[" and ", " or ", " ? true : "]);
        scope.line(sequence![format!("let {name} = "), test, operator, call])
    }

    /// Emits some of what the hook offers, and each registered field that it can read.
    fn report(&mut self, scope: &Scope) -> Syntax {
        let mut values: Vec<_> = scope.values.iter().map(|it| &it.0).collect();
        values.retain(|text| text.contains("field") || self.one_in(4));
        let entries = values
            .iter()
            .enumerate()
            .map(|(index, text)| format!("k{index}: {text}").into());
        let entries = Syntax::any_of("", entries.collect(), ", ");
        self.logged(sequence!["{ ", entries, "value: 0 }"], scope)
    }

    fn logged(&mut self, value: Syntax, scope: &Scope) -> Syntax {
        let start = format!(
            "emit result.actions.log <- {{ at: {}, value: ",
            self.below(100)
        );
        let end = match self.one_in(6) {
            true => Syntax::from(format!(",\n{}}}", scope.indent)).or([" }".into()]),
            false => " }".into(),
        };
        scope.line(sequence![start, value, end])
    }

    fn emit(&mut self, scope: &Scope) -> Syntax {
        if !self.declarations.actions.is_empty() && self.one_in(4) {
            let (action, kind) = self.pick(&self.declarations.actions.clone());
            let value = match kind.computed {
                Some(kind) => self.expression(kind, 2, scope),
                None => self.pick(&kind.literals).into(),
            };
            return scope.line(sequence![
                format!("emit result.actions.{action} <- {{ value: "),
                value,
                " }"
            ]);
        }
        let kind = self.pick(&PARAMETER_TYPES);
        let value = match scope.variables.last() {
            Some((name, _)) if self.one_in(3) => name.into(),
            _ => self.expression(kind, 3, scope),
        };
        if self.one_in(2) {
            return self.logged(value, scope);
        }
        let number = self.below(6);
        let key = format!("{}.k{number}", self.extension);
        scope.line(sequence![
            format!("emit result.runVars <- {{ \"{key}\": "),
            value,
            " }"
        ])
    }
}

//! Walks each rule once for each of its hooks, and each function with the arguments that it gets.

use std::collections::HashSet;

use lace_language::comparison::Comparison;
use lace_language::value::Value;

use super::lookups::Lookups;
use super::shape::Shape;
use super::{Findings, Severity, Subject};
use crate::hook::Hook;
use crate::rule::{Action, Body, Expr, Operator, Statement, Step};

/// Functions can be reached with exponentially many lists of arguments. Later ones are skipped.
const MAX_INVOCATIONS: usize = 5000;

/// A function, the hook that it is reached from, and what is known about its arguments.
pub(super) type Invocation<'a> = (&'a str, Option<Hook>, Vec<Shape>);

pub(super) fn check(subject: &Subject, findings: &mut Findings) {
    let extension = subject.extension;
    let (mut lookups, mut pending) = (Lookups::default(), Vec::new());
    for (name, function) in &extension.functions {
        pending.push((name.as_str(), None, vec![Shape::Any; function.params.len()]));
    }
    let mut walk = |body, hook, params| {
        let mut walk = Walk {
            subject,
            body,
            hook,
            params,
            line: 1,
            bindings: Vec::new(),
            element: None,
            usage: Usage::Operand,
            invocations: Vec::new(),
            lookups: &mut lookups,
            findings,
        };
        walk.block(&body.statements);
        walk.invocations
    };
    let mut reached = Vec::new();
    for rule in &extension.rules {
        let hooks: HashSet<Hook> = rule.on.iter().map(|entry| entry.hook).collect();
        reached.extend(
            hooks
                .into_iter()
                .flat_map(|hook| walk(&rule.body, Some(hook), None)),
        );
    }
    let mut seen = HashSet::new();
    while let Some(invocation) = pending.pop().or_else(|| reached.pop()) {
        if seen.len() < MAX_INVOCATIONS && seen.insert(invocation.clone()) {
            let (name, hook, arguments) = invocation;
            let function = &extension.functions[name];
            let params = function.params.iter().map(String::as_str).zip(arguments);
            reached.extend(walk(&function.body, hook, Some(params.collect())));
        }
    }
    lookups.report(findings);
}

/// What is done with the value of the path that is being walked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Usage {
    Operand,
    NullTest,
    /// It is a condition by itself, which null makes false.
    Flag,
    /// It is emitted as it is, in a field that may be null.
    Copy,
}

/// The state of one pass over one body.
pub(super) struct Walk<'a, 'w> {
    pub(super) subject: &'a Subject<'a>,
    pub(super) body: &'a Body,
    /// `None` when a function is checked on its own.
    pub(super) hook: Option<Hook>,
    /// `None` in a rule.
    pub(super) params: Option<Vec<(&'a str, Shape)>>,
    /// The line of the current statement, in the body.
    pub(super) line: usize,
    pub(super) bindings: Vec<(&'a str, Shape)>,
    /// What a bare `$` stands for, inside a filter.
    element: Option<Shape>,
    pub(super) usage: Usage,
    pub(super) invocations: Vec<Invocation<'a>>,
    pub(super) lookups: &'w mut Lookups<'a>,
    pub(super) findings: &'w mut Findings,
}

impl<'a> Walk<'a, '_> {
    pub(super) fn report(&mut self, severity: Severity, line: usize, message: String) {
        self.findings
            .add(severity, self.body.line_in_file(line), message);
    }

    fn block(&mut self, statements: &'a [Statement]) {
        let outer_bindings = self.bindings.len();
        for statement in statements {
            if !self.findings.is_full() {
                self.line = statement.line;
                self.statement(&statement.action);
            }
        }
        self.bindings.truncate(outer_bindings);
    }

    fn statement(&mut self, action: &'a Action) {
        match action {
            Action::For {
                binding,
                items,
                block,
            } => {
                let item = item_of(self.expression(items));
                self.bindings.push((binding, item));
                self.block(block);
                self.bindings.pop();
            }
            // This is how a block is switched off.
            Action::When {
                guard: Expr::Literal(Value::Bool(false)),
                ..
            } => {}
            Action::When { guard, block } => {
                self.condition(guard);
                self.block(block);
            }
            Action::Let { binding, value } => {
                if self.position_of(binding).is_some() {
                    let message = format!("`${binding}` is already defined; choose another name");
                    self.report(Severity::Error, self.line, message);
                }
                let shape = self.expression(value);
                self.bindings.push((binding, shape));
            }
            Action::Set { binding, value } => {
                self.expression(value);
                match self.position_of(binding) {
                    Some(position) => self.bindings[position].1 = Shape::Any,
                    None => self.undefined(binding, self.line),
                }
            }
            Action::Emit { target, fields } => self.emit(target, fields),
            Action::Return(value) | Action::Call(value) => _ = self.expression(value),
            Action::Exit => {}
        }
    }

    pub(super) fn used_as(&mut self, usage: Usage, expr: &'a Expr) -> Shape {
        if last_line(expr).is_some() {
            self.usage = usage;
        }
        let shape = self.expression(expr);
        self.usage = Usage::Operand;
        shape
    }

    /// `when scope` asks whether the hook has a scope, but `when call.error` asks for a value.
    fn condition(&mut self, expr: &'a Expr) {
        let is_name = matches!(expr, Expr::Name(_));
        self.used_as(
            if is_name {
                Usage::NullTest
            } else {
                Usage::Flag
            },
            expr,
        );
    }

    pub(super) fn expression(&mut self, expr: &'a Expr) -> Shape {
        match expr {
            Expr::Binding(name) => return self.binding(name),
            Expr::Name(name) => return self.name(name),
            Expr::Element => return self.element(),
            Expr::Access(base, steps) => return self.access(base, steps),
            Expr::Literal(_) => {}
            Expr::Object(entries) => entries
                .iter()
                .for_each(|(_, value)| _ = self.expression(value)),
            Expr::Call(callee, arguments) => self.call(callee, arguments),
            Expr::Not(operand) => self.condition(operand),
            Expr::Negate(operand) => _ = self.expression(operand),
            Expr::Chain(first, rest) => self.chain(first, rest),
            Expr::Ternary(parts) => {
                let [condition, then, otherwise] = &**parts;
                self.condition(condition);
                self.expression(then);
                self.expression(otherwise);
            }
        }
        Shape::Any
    }

    fn chain(&mut self, first: &'a Expr, rest: &'a [(Operator, Expr)]) {
        if let [(Operator::Compare(Comparison::Eq | Comparison::Neq), second)] = rest
            && let (Expr::Literal(literal), other) | (other, Expr::Literal(literal)) =
                (first, second)
        {
            let shape = match literal {
                Value::Null => self.used_as(Usage::NullTest, other),
                _ => self.expression(other),
            };
            if let Some(text) = literal.as_str() {
                self.compared_with(shape, text, other);
            }
            return;
        }
        self.expression(first);
        rest.iter()
            .for_each(|(_, operand)| _ = self.expression(operand));
    }

    fn access(&mut self, base: &'a Expr, steps: &'a [Step]) -> Shape {
        let mut shape = self.expression(base);
        let mut path = match base {
            Expr::Name(name) => name.text.clone(),
            Expr::Binding(name) => format!("${}", name.text),
            _ => "$".to_owned(),
        };
        let mut line = last_line(base).unwrap_or(self.line);
        for step in steps {
            let key = match step {
                Step::Field(name) => {
                    line = name.line;
                    Some(name.text.as_str())
                }
                Step::Index(Expr::Literal(key)) => key.as_str(),
                Step::Index(inner) | Step::Filter(inner) => {
                    let outer = (
                        self.element,
                        std::mem::replace(&mut self.usage, Usage::Operand),
                    );
                    if matches!(step, Step::Filter(_)) {
                        self.element = Some(item_of(shape));
                    }
                    self.expression(inner);
                    (self.element, self.usage) = outer;
                    None
                }
            };
            (shape, path) = match key {
                _ if shape == Shape::Any => continue,
                Some(key) => (self.field(shape, &path, key, line), format!("{path}.{key}")),
                None => (item_of(shape), format!("{path}[…]")),
            };
        }
        shape
    }

    fn element(&mut self) -> Shape {
        if self.element.is_none() {
            let message =
                "a bare `$` has a value only inside a filter, such as `list[? $.id eq 1]`";
            self.report(Severity::Error, self.line, message.to_owned());
        }
        self.element.unwrap_or(Shape::Any)
    }
}

fn item_of(shape: Shape) -> Shape {
    match shape {
        Shape::List(item) => *item,
        _ => Shape::Any,
    }
}

/// The line of the last name in a path.
pub(super) fn last_line(expr: &Expr) -> Option<usize> {
    match expr {
        Expr::Name(name) | Expr::Binding(name) => Some(name.line),
        Expr::Access(base, steps) => match steps.last() {
            Some(Step::Field(name)) => Some(name.line),
            _ => last_line(base),
        },
        _ => None,
    }
}

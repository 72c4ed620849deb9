//! Generates the expressions of rules, by type. Parentheses come mostly where precedence needs them.

use super::super::gap;
use super::super::syntax::{Syntax, sequence};
use super::context::{Scope, Type};
use super::{Author, PARAMETER_TYPES};

pub(super) const ORDERINGS: [&str; 4] = ["lt", "lte", "gt", "gte"];

/// The precedence of an expression, lowest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Level {
    Ternary,
    Or,
    And,
    Equality,
    Ordering,
    Sum,
    Product,
    Unary,
    Primary,
}

pub(super) type Phrase = (Syntax, Level);

pub(super) fn binary(left: Syntax, operator: &str, right: Syntax) -> Syntax {
    sequence![left, format!(" {operator} "), right]
}

/// Either operand has the same type as the whole expression, and can replace it.
pub(super) fn closed(left: Syntax, operator: &str, right: Syntax) -> Syntax {
    binary(left.clone(), operator, right.clone()).or([left, right])
}

/// The simplest comes first. Fractions are exact in binary.
pub(super) fn literals(kind: Type) -> &'static [&'static str] {
    match kind {
        Type::Int => &["1", "0", "2", "7", "200"],
        Type::Float => &["0.5", "2.0", "1.25"],
        Type::Text => &[
            r#""a""#,
            r#""""#,
            r#""B""#,
            r#""a.a $a""#,
            "'ok'",
            r#""é\"\\\n""#,
            r#""10""#,
            r##""#""##,
        ],
        Type::Bool => &["true", "false"],
        Type::List => &[],
        Type::Any => &["null", "{}"],
    }
}

impl Author<'_, '_> {
    pub(super) fn expression(&mut self, kind: Type, depth: usize, scope: &Scope) -> Syntax {
        self.at_level(kind, depth, Level::Ternary, scope)
    }

    pub(super) fn at_level(
        &mut self,
        kind: Type,
        depth: usize,
        least: Level,
        scope: &Scope,
    ) -> Syntax {
        let phrase = match depth == 0 || kind == Type::List || self.one_in(6) {
            true => (self.leaf(kind, scope), Level::Primary),
            false => self.compound(kind, depth - 1, scope),
        };
        let simplest = literals(kind).first().map(|&it| it.into());
        self.grouped(phrase, least).or(simplest)
    }

    fn grouped(&mut self, (phrase, level): Phrase, least: Level) -> Syntax {
        match level < least || level != Level::Primary && self.one_in(8) {
            true => sequence!["(", phrase, ")"],
            false => phrase,
        }
    }

    /// A boolean or null. Whether anything else counts as true is open.
    pub(super) fn condition(&mut self, depth: usize, least: Level, scope: &Scope) -> Syntax {
        match self.below(10) {
            0 => self
                .grouped(("null lt 1".into(), Level::Ordering), least)
                .or(["false".into()]),
            1 if self.generator.is_settled(gap::RULE_VALUES) => {
                self.at_level(Type::Int, depth, least, scope)
            }
            _ => self.at_level(Type::Bool, depth, least, scope),
        }
    }

    pub(super) fn leaf(&mut self, kind: Type, scope: &Scope) -> Syntax {
        let values: Vec<_> = scope
            .values
            .iter()
            .filter(|it| it.1 == kind)
            .map(|it| &it.0)
            .collect();
        match !values.is_empty() && (kind == Type::List || !self.one_in(3)) {
            true => self.pick(&values).into(),
            false => self.pick(literals(kind)).into(),
        }
    }

    pub(super) fn invocation(
        &mut self,
        name: &str,
        parameters: &[Type],
        depth: usize,
        scope: &Scope,
    ) -> Syntax {
        let mut parts = vec![format!("{name}(").into()];
        for (index, &kind) in parameters.iter().enumerate() {
            parts.extend((index > 0).then(|| ", ".into()));
            parts.push(self.expression(kind, depth, scope));
        }
        sequence![Syntax::Sequence(parts), ")"]
    }

    fn compound(&mut self, kind: Type, depth: usize, scope: &Scope) -> Phrase {
        let mut functions = self.functions.clone();
        functions.retain(|it| it.gives == kind && !it.emits);
        if !functions.is_empty() && self.one_in(3) {
            let function = self.pick(&functions);
            return (
                self.invocation(&function.name, &function.parameters, 0, scope),
                Level::Primary,
            );
        }
        if self.one_in(8) {
            let test = self.condition(depth, Level::Or, scope);
            let (yes, no) = (
                self.at_level(kind, depth, Level::Or, scope),
                self.expression(kind, depth, scope),
            );
            return (
                sequence![test, " ? ", yes.clone(), " : ", no.clone()].or([yes, no]),
                Level::Ternary,
            );
        }
        match kind {
            Type::Int | Type::Float => self.arithmetic(kind, depth, scope),
            Type::Bool => self.logic(depth, scope),
            Type::Text if self.one_in(3) => {
                let (left, right) = (
                    self.at_level(kind, depth, Level::Sum, scope),
                    self.at_level(kind, 0, Level::Product, scope),
                );
                (closed(left, "+", right), Level::Sum)
            }
            Type::Text => (self.text_primitive(depth, scope), Level::Primary),
            Type::List | Type::Any => self.anything(depth, scope),
        }
    }

    fn anything(&mut self, depth: usize, scope: &Scope) -> Phrase {
        let phrase = match self.below(12) {
            0 => {
                let kind = self.pick(&PARAMETER_TYPES);
                self.at_level(kind, depth, Level::Primary, scope)
            }
            1 | 2 => return self.mismatch(scope),
            3 => sequence![
                self.leaf(Type::List, scope),
                "[",
                self.expression(Type::Int, depth, scope),
                "]"
            ],
            4 => {
                let test = binary(
                    "$".into(),
                    self.pick(&ORDERINGS),
                    self.at_level(Type::Int, depth, Level::Sum, scope),
                );
                sequence![self.leaf(Type::List, scope), "[? ", test, "]"]
            }
            5 => self
                .pick(&[
                    "config.absent",
                    "config.absent.deeper",
                    "config?.absent[0]",
                    "config.absent[? $ eq 1]",
                ])
                .into(),
            6 => self.object(&["a", "status", r#""b c""#], depth, scope),
            7 if !self.declarations.constructors.is_empty() => {
                let constructor = self.pick(&self.declarations.constructors.clone());
                self.invocation(&constructor.tag, &constructor.arguments, depth, scope)
            }
            _ => self.lookup_primitive(depth, scope),
        };
        (phrase, Level::Primary)
    }

    pub(super) fn object(&mut self, keys: &[&str], depth: usize, scope: &Scope) -> Syntax {
        let entries = self.generator.rng.some(keys, 3).into_iter().map(|key| {
            let kind = self.pick(&PARAMETER_TYPES[..4]);
            Syntax::field(key, self.expression(kind, depth, scope))
        });
        Syntax::list("{ ", entries.collect(), " }")
    }
}

//! Generates the operations of the rule language.

use super::super::gap;
use super::super::syntax::{Syntax, sequence};
use super::Author;
use super::context::{Scope, Type};
use super::expressions::{Level, ORDERINGS, Phrase, binary, closed, literals};

impl Author<'_, '_> {
    /// Factors are small, so that every result is exact and in range.
    pub(super) fn arithmetic(&mut self, kind: Type, depth: usize, scope: &Scope) -> Phrase {
        match self.below(6) {
            0 => {
                let operand = self.at_level(kind, depth, Level::Unary, scope);
                (sequence!["-", operand.clone()].or([operand]), Level::Unary)
            }
            1 if kind == Type::Int && !self.generator.is_settled(gap::RULE_VALUES) => {
                let (left, right) = (self.pick(literals(kind)), self.pick(&["2", "3"]));
                (binary(left.into(), "/", right.into()), Level::Product)
            }
            1 | 2 => {
                let left = self.at_level(kind, depth, Level::Product, scope);
                let may_divide = kind == Type::Float || self.generator.is_settled(gap::RULE_VALUES);
                let operator = if may_divide && self.one_in(2) {
                    "/"
                } else {
                    "*"
                };
                (
                    binary(left.clone(), operator, "2".into()).or([left]),
                    Level::Product,
                )
            }
            _ => {
                let (operator, other) = (self.pick(&["+", "-"]), self.pick(&[kind, Type::Int]));
                let left = self.at_level(other, depth, Level::Sum, scope);
                let right = self.at_level(kind, depth, Level::Product, scope);
                let simpler = [right.clone()]
                    .into_iter()
                    .chain((other == kind).then(|| left.clone()));
                (binary(left, operator, right).or(simpler), Level::Sum)
            }
        }
    }

    pub(super) fn logic(&mut self, depth: usize, scope: &Scope) -> Phrase {
        use Type::{Any, Bool, Float, Int, Text};
        let compared = |author: &mut Self, pairs: &[(Type, Type)], operator, level| {
            let least = if level == Level::Equality {
                Level::Ordering
            } else {
                Level::Sum
            };
            let (left, right) = author.pick(pairs);
            let left = author.at_level(left, depth, least, scope);
            (
                binary(left, operator, author.at_level(right, depth, least, scope)),
                level,
            )
        };
        let (ordering, equality) = (self.pick(&ORDERINGS), self.pick(&["eq", "neq"]));
        match self.below(10) {
            0 => (
                sequence!["not ", self.condition(depth, Level::Unary, scope)],
                Level::Unary,
            ),
            1..=3 => {
                let (operator, level, tighter) = self.pick(&[
                    ("and", Level::And, Level::Equality),
                    ("or", Level::Or, Level::And),
                ]);
                let left = self.at_level(Bool, depth, level, scope);
                (
                    closed(left, operator, self.at_level(Bool, depth, tighter, scope)),
                    level,
                )
            }
            4 | 5 => compared(
                self,
                &[(Int, Int), (Int, Float), (Float, Float), (Text, Text)],
                ordering,
                Level::Ordering,
            ),
            6 if self.generator.may_enter_gap(gap::RULE_VALUES) => {
                compared(self, &[(Int, Float)], equality, Level::Equality)
            }
            6 | 7 => {
                let pairs = [
                    (Int, Int),
                    (Float, Float),
                    (Text, Text),
                    (Bool, Bool),
                    (Int, Text),
                    (Bool, Int),
                ];
                compared(self, &pairs, equality, Level::Equality)
            }
            8 => (
                binary(
                    self.at_level(Any, depth, Level::Ordering, scope),
                    equality,
                    "null".into(),
                ),
                Level::Equality,
            ),
            _ => (
                self.invocation("is_null", &[Any], depth, scope),
                Level::Primary,
            ),
        }
    }

    /// An operation that gives null.
    pub(super) fn mismatch(&mut self, scope: &Scope) -> Phrase {
        let (operator, level) = self.pick(&[
            ("+", Level::Sum),
            ("-", Level::Sum),
            ("*", Level::Product),
            ("/", Level::Product),
            ("lt", Level::Ordering),
            ("gte", Level::Ordering),
        ]);
        let right = match operator {
            "/" => self.pick(&["0", "0.0", "null"]),
            _ => self.pick(&["null", r#""1""#, "true"]),
        };
        let kind = self.pick(&[Type::Int, Type::Float]);
        let (number, other) = (self.leaf(kind, scope), Syntax::from(right));
        match operator == "/" || self.one_in(2) {
            true => (binary(number, operator, other), level),
            false => (binary(other, operator, number), level),
        }
    }
}

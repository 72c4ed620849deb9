//! Parses expressions (§5.1, §5.3), from the loosest operator to the tightest.

use lace_language::comparison::Comparison;
use lace_language::value::Value;

use super::{Parsed, Parser};
use crate::rule::lexer::Token;
use crate::rule::{Callee, Expr, Operator, Step, Word};

const RESERVED: [&str; 11] = [
    "for", "in", "when", "let", "set", "emit", "exit", "return", "and", "or", "not",
];

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.nested(Self::ternary)
    }

    fn ternary(&mut self) -> Parsed<Expr> {
        let condition = self.disjunction()?;
        if !self.eat(&Token::Symbol("?")) {
            return Ok(condition);
        }
        let then = self.expression()?;
        self.expect(&Token::Symbol(":"))?;
        Ok(Expr::Ternary(Box::new([
            condition,
            then,
            self.expression()?,
        ])))
    }

    fn disjunction(&mut self) -> Parsed<Expr> {
        self.chain(Self::conjunction, |operator| {
            matches!(operator, Operator::Or)
        })
    }

    fn conjunction(&mut self) -> Parsed<Expr> {
        self.chain(Self::equality, |operator| matches!(operator, Operator::And))
    }

    fn equality(&mut self) -> Parsed<Expr> {
        self.chain(
            Self::ordering,
            |operator| matches!(operator, Operator::Compare(how) if !how.is_ordered()),
        )
    }

    fn ordering(&mut self) -> Parsed<Expr> {
        self.chain(
            Self::sum,
            |operator| matches!(operator, Operator::Compare(how) if how.is_ordered()),
        )
    }

    fn sum(&mut self) -> Parsed<Expr> {
        self.chain(Self::product, |operator| {
            matches!(operator, Operator::Add | Operator::Subtract)
        })
    }

    fn product(&mut self) -> Parsed<Expr> {
        self.chain(Self::unary, |operator| {
            matches!(operator, Operator::Multiply | Operator::Divide)
        })
    }

    fn chain(
        &mut self,
        operand: fn(&mut Self) -> Parsed<Expr>,
        belongs: fn(Operator) -> bool,
    ) -> Parsed<Expr> {
        let first = operand(self)?;
        let mut rest = Vec::new();
        while let Some(operator) = self.operator().filter(|&operator| belongs(operator)) {
            if matches!(operator, Operator::Compare(_)) && !rest.is_empty() {
                return Err(self.error("comparisons do not chain; join them with `and`"));
            }
            self.advance();
            rest.push((operator, operand(self)?));
        }
        Ok(if rest.is_empty() {
            first
        } else {
            Expr::Chain(Box::new(first), rest)
        })
    }

    fn operator(&self) -> Option<Operator> {
        Some(match self.peek(0) {
            Token::Word("or") => Operator::Or,
            Token::Word("and") => Operator::And,
            Token::Word(word) => Operator::Compare(Comparison::named(word)?),
            Token::Symbol("+") => Operator::Add,
            Token::Symbol("-") => Operator::Subtract,
            Token::Symbol("*") => Operator::Multiply,
            Token::Symbol("/") => Operator::Divide,
            _ => return None,
        })
    }

    fn unary(&mut self) -> Parsed<Expr> {
        if self.eat(&Token::Word("not")) {
            Ok(Expr::Not(Box::new(self.nested(Self::unary)?)))
        } else if self.eat(&Token::Symbol("-")) {
            Ok(Expr::Negate(Box::new(self.nested(Self::unary)?)))
        } else {
            self.access()
        }
    }

    fn access(&mut self) -> Parsed<Expr> {
        let base = self.primary()?;
        let mut steps = Vec::new();
        while let Token::Symbol(symbol @ ("." | "?." | "[" | "[?")) = *self.peek(0) {
            self.advance();
            steps.push(match symbol {
                "[" => Step::Index(self.closed_by("]")?),
                "[?" => Step::Filter(self.closed_by("]")?),
                _ => Step::Field(self.word()?),
            });
        }
        Ok(if steps.is_empty() {
            base
        } else {
            Expr::Access(Box::new(base), steps)
        })
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let primary = match self.peek(0).clone() {
            Token::Symbol("{") => return self.object(),
            Token::Symbol("(") => {
                self.advance();
                return self.closed_by(")");
            }
            Token::Literal(value) => Expr::Literal(value),
            Token::Word("true") => Expr::Literal(true.into()),
            Token::Word("false") => Expr::Literal(false.into()),
            Token::Word("null") => Expr::Literal(Value::Null),
            Token::Binding("") => Expr::Element,
            Token::Binding(name) => Expr::Binding(self.here(name)),
            Token::Word(word) if !RESERVED.contains(&word) && self.operator().is_none() => {
                return self.name_or_call();
            }
            _ => return Err(self.expected("an expression")),
        };
        self.advance();
        Ok(primary)
    }

    fn name_or_call(&mut self) -> Parsed<Expr> {
        let name = self.word()?;
        let callee = match (self.peek(0), self.peek(1), self.peek(2)) {
            (Token::Symbol("("), ..) => Callee {
                extension: None,
                name: name.text,
                line: name.line,
            },
            (Token::Symbol("."), Token::Word(_), Token::Symbol("(")) => {
                self.advance();
                Callee {
                    extension: Some(name.text),
                    name: self.word()?.text,
                    line: name.line,
                }
            }
            _ => return Ok(Expr::Name(name)),
        };
        self.advance();
        self.callees.push(callee.clone());
        Ok(Expr::Call(callee, self.list(")", Self::expression)?))
    }

    pub(super) fn object(&mut self) -> Parsed<Expr> {
        self.expect(&Token::Symbol("{"))?;
        self.list("}", Self::entry).map(Expr::Object)
    }

    fn entry(&mut self) -> Parsed<(Word, Expr)> {
        let key = match self.peek(0) {
            Token::Literal(Value::String(key)) => self.here(key),
            Token::Word(key) => self.here(key),
            _ => return Err(self.expected("a key or `}`")),
        };
        self.advance();
        self.expect(&Token::Symbol(":"))?;
        Ok((key, self.expression()?))
    }

    fn list<T>(
        &mut self,
        closing: &'static str,
        item: fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(&Token::Symbol(closing)) {
            items.push(item(self)?);
            if !self.eat(&Token::Symbol(",")) && *self.peek(0) != Token::Symbol(closing) {
                return Err(self.expected(&format!("`,` or `{closing}`")));
            }
        }
        Ok(items)
    }

    fn closed_by(&mut self, closing: &'static str) -> Parsed<Expr> {
        let inner = self.expression()?;
        self.expect(&Token::Symbol(closing))?;
        Ok(inner)
    }
}

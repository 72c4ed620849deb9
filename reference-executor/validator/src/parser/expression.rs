//! Expressions (§2.1), from the loosest operator to the tightest.

use lace_language::function::Function;
use lace_language::value::Value;

use super::{Parsed, Parser};
use crate::ast::{BinaryOp, Expr, ExprKind, Field, Located, Precedence, Step, UnaryOp, Variable};
use crate::lexer::{Token, is_keyword};
use crate::strings::{self, Piece};

// Together these bound a tree's height, and so the stack of everything that walks or drops it.
const MAX_NESTING: usize = 64;
const MAX_OPERATORS: usize = 500;

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        if self.nesting == 0 {
            self.operators = 0;
        }
        self.nested(Self::disjunction)
    }

    fn disjunction(&mut self) -> Parsed<Expr> {
        self.binary(Precedence::Or, Self::conjunction)
    }

    fn conjunction(&mut self) -> Parsed<Expr> {
        self.binary(Precedence::And, Self::equality)
    }

    fn equality(&mut self) -> Parsed<Expr> {
        self.binary(Precedence::Equality, Self::ordering)
    }

    fn ordering(&mut self) -> Parsed<Expr> {
        self.binary(Precedence::Ordering, Self::sum)
    }

    fn sum(&mut self) -> Parsed<Expr> {
        self.binary(Precedence::Sum, Self::product)
    }

    fn product(&mut self) -> Parsed<Expr> {
        self.binary(Precedence::Product, Self::unary)
    }

    fn binary(
        &mut self,
        level: Precedence,
        operand: fn(&mut Self) -> Parsed<Expr>,
    ) -> Parsed<Expr> {
        let mut left = operand(self)?;
        let mut is_first = true;
        while let Some(op) = self.operator(level, is_first)? {
            let (at, right) = (left.at, Box::new(operand(self)?));
            left = Located {
                at,
                value: ExprKind::Binary {
                    op,
                    left: Box::new(left),
                    right,
                },
            };
            is_first = false;
        }
        Ok(left)
    }

    fn operator(&mut self, level: Precedence, is_first: bool) -> Parsed<Option<BinaryOp>> {
        let (Token::Word(name) | Token::Symbol(name)) = self.peek(0) else {
            return Ok(None);
        };
        let Some(op) = BinaryOp::named(name).filter(|op| op.precedence() == level) else {
            return Ok(None);
        };
        if matches!(op, BinaryOp::Compare(_)) && !is_first {
            return Err(self.error("comparisons do not chain; write `(a eq b) and (b eq c)`"));
        }
        if self.operators == MAX_OPERATORS {
            return Err(self.error(&format!(
                "the expression has more than the limit of {MAX_OPERATORS} operators"
            )));
        }
        self.operators += 1;
        self.position += 1;
        Ok(Some(op))
    }

    fn unary(&mut self) -> Parsed<Expr> {
        let op = match self.peek(0) {
            Token::Word("not") => UnaryOp::Not,
            Token::Symbol("-") => UnaryOp::Negate,
            _ => return self.primary(),
        };
        let at = self.at();
        self.position += 1;
        Ok(Located {
            at,
            value: ExprKind::Unary {
                op,
                operand: Box::new(self.nested(Self::unary)?),
            },
        })
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let at = self.at();
        let value = match *self.peek(0) {
            Token::Symbol("(") => return self.parenthesised(Self::expression),
            Token::Symbol("{") => return self.object_literal(),
            Token::Symbol("[") => self
                .list(["[", "]"], Self::expression)
                .map(|items| ExprKind::ArrayLit { items }),
            Token::Word("this") => self.this_reference(),
            Token::Word("prev") => self.path().map(|path| ExprKind::PrevRef { path }),
            Token::ScriptVar(name) => self.variable(name).map(ExprKind::ScriptVar),
            Token::RunVar(name) => self.variable(name).map(ExprKind::RunVar),
            Token::Word(name)
                if Function::named(name, self.version).is_some()
                    || !is_keyword(name, self.version) =>
            {
                self.function_call()
            }
            _ => self.literal(),
        };
        Ok(Located { value: value?, at })
    }

    fn this_reference(&mut self) -> Parsed<ExprKind> {
        self.position += 1;
        self.expect(".")?;
        let mut path = vec![self.word()?.value];
        while self.eat(".") {
            path.push(self.word()?.value);
        }
        if self.is_at("[") {
            return Err(
                self.error("`this` cannot be indexed; store the array in a `$$variable` first")
            );
        }
        Ok(ExprKind::ThisRef { path })
    }

    fn variable(&mut self, name: &str) -> Parsed<Variable> {
        Ok(Variable {
            name: name.to_owned(),
            path: self.path()?,
            quoted: false,
        })
    }

    /// The steps that follow the current token.
    fn path(&mut self) -> Parsed<Vec<Step>> {
        self.position += 1;
        let mut path = Vec::new();
        loop {
            if self.eat(".") {
                path.push(Step::Field {
                    name: self.word()?.value,
                });
            } else if self.eat("[") {
                path.push(Step::Index {
                    index: self.integer()?.value,
                });
                self.expect("]")?;
            } else {
                return Ok(path);
            }
        }
    }

    fn function_call(&mut self) -> Parsed<ExprKind> {
        if *self.peek(1) != Token::Symbol("(") {
            return Err(self.expected("an expression"));
        }
        Ok(ExprKind::FuncCall {
            name: self.word()?.value,
            args: self.list(["(", ")"], Self::expression)?,
        })
    }

    fn literal(&mut self) -> Parsed<ExprKind> {
        let literal = |value: Value| Some(ExprKind::Literal(Box::new(value)));
        let quoted = |name: &str| Variable {
            name: name.to_owned(),
            path: Vec::new(),
            quoted: true,
        };
        let token = self.take("an expression", |token| match token {
            // The official vectors want a variable node for a string that is exactly one reference.
            Token::String(text) => match strings::reference(text) {
                Some((Piece::ScriptVar(name), "")) => Some(ExprKind::ScriptVar(quoted(name))),
                Some((Piece::RunVar(name), "")) => Some(ExprKind::RunVar(quoted(name))),
                _ => literal(text.as_str().into()),
            },
            Token::Integer(number) => literal((*number).into()),
            Token::Number(number) => literal(Value::Number(number.clone())),
            Token::Word("true") => literal(true.into()),
            Token::Word("false") => literal(false.into()),
            Token::Word("null") => literal(Value::Null),
            _ => None,
        });
        Ok(token?.value)
    }

    pub(super) fn object_literal(&mut self) -> Parsed<Expr> {
        Ok(Located {
            at: self.at(),
            value: ExprKind::ObjectLit {
                entries: self.object_entries()?,
            },
        })
    }

    pub(super) fn object_entries(&mut self) -> Parsed<Vec<Field>> {
        self.list(["{", "}"], |parser| {
            let key = parser.key("a key or `}`")?;
            parser.expect(":")?;
            parser.field_value(key)
        })
    }

    fn nested(&mut self, production: fn(&mut Self) -> Parsed<Expr>) -> Parsed<Expr> {
        if self.nesting > MAX_NESTING {
            return Err(self.error(&format!(
                "the expression is nested deeper than the limit of {MAX_NESTING} levels"
            )));
        }
        self.nesting += 1;
        let parsed = production(self);
        self.nesting -= 1;
        parsed
    }
}

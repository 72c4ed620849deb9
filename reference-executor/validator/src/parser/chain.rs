//! Chain methods (§4).

use lace_language::scope;

use super::{Parsed, Parser, SyntaxError};
use crate::ast::{Assert, Condition, Expr, Field, Fields, Link, Located, Scope, Severity};
use crate::diagnostic::Code;
use crate::lexer::Token;

const SCOPE_FIELDS: [&str; 5] = ["value", "op", "match", "mode", "options"];
const CONDITION_FIELDS: [&str; 2] = ["condition", "options"];

impl Parser<'_> {
    pub(super) fn chain_method(&mut self) -> Parsed<Located<Link>> {
        let Located { value: name, at } = self.one_of(&Link::ORDER)?;
        let link = match name {
            "expect" => Link::Scopes(Severity::Expect, self.list(["(", ")"], Self::scope)?),
            "check" => Link::Scopes(Severity::Check, self.list(["(", ")"], Self::scope)?),
            "assert" => Link::Assert(self.parenthesised(Self::assert_clauses)?),
            "store" => {
                Link::Store(Fields(self.parenthesised(|parser| {
                    parser.list(["{", "}"], Self::store_entry)
                })?))
            }
            _ => Link::Wait(self.parenthesised(Self::integer)?.value),
        };
        Ok(Located { value: link, at })
    }

    fn scope(&mut self) -> Parsed<Scope> {
        let kind = self.scope_name()?;
        self.expect(":")?;
        if let Some(scope) = self.full_form(|parser| parser.full_scope(&kind)) {
            return Ok(scope);
        }
        Ok(Scope {
            kind,
            value: self.expression()?,
            op: None,
            r#match: None,
            mode: None,
            options: None,
        })
    }

    fn full_scope(&mut self, kind: &Located<&'static scope::Scope>) -> Parsed<Scope> {
        let (mut value, mut op, mut r#match, mut mode, mut options) =
            (None, None, None, None, None);
        self.list(["{", "}"], |parser| {
            match parser.label(&SCOPE_FIELDS)? {
                "value" => value = Some(parser.expression()?),
                "op" => op = Some(parser.string()?),
                "match" => r#match = Some(parser.string()?),
                "mode" => mode = Some(parser.string()?),
                _ => options = Some(parser.options()?),
            }
            Ok(())
        })?;
        Ok(Scope {
            kind: Located { ..*kind },
            value: value.ok_or_else(|| self.expected("a `value`"))?,
            op,
            r#match,
            mode,
            options,
        })
    }

    fn scope_name(&mut self) -> Parsed<Located<&'static scope::Scope>> {
        let version = self.version;
        let named =
            |token: &Token| scope::Scope::all(version).find(|it| *token == Token::Word(it.name));
        self.take("", named).map_err(|_| {
            let names: Vec<&str> = scope::Scope::all(version).map(|it| it.name).collect();
            self.expected(&format!("one of {}", names.join(", ")))
        })
    }

    fn options(&mut self) -> Parsed<Fields> {
        let option = |parser: &mut Self| {
            parser
                .field_name(&[])
                .and_then(|name| parser.field_value(name))
        };
        self.list(["{", "}"], option).map(Fields)
    }

    /// A clause given twice adds to the first, so that no condition is lost.
    fn assert_clauses(&mut self) -> Parsed<Assert> {
        let mut assert = Assert::default();
        self.list(["{", "}"], |parser| {
            let clause = match parser.label(&["expect", "check"])? {
                "expect" => &mut assert.expect,
                _ => &mut assert.check,
            };
            clause
                .get_or_insert_default()
                .extend(parser.list(["[", "]"], Self::condition)?);
            Ok(())
        })?;
        Ok(assert)
    }

    fn condition(&mut self) -> Parsed<Condition> {
        match self.full_form(Self::full_condition) {
            Some(condition) => Ok(condition),
            None => Ok(Condition {
                condition: self.condition_expression()?,
                options: None,
            }),
        }
    }

    fn full_condition(&mut self) -> Parsed<Condition> {
        let (mut condition, mut options) = (None, None);
        self.list(["{", "}"], |parser| {
            match parser.label(&CONDITION_FIELDS)? {
                "condition" => condition = Some(parser.expression()?),
                _ => options = Some(parser.options()?),
            }
            Ok(())
        })?;
        Ok(Condition {
            condition: condition.ok_or_else(|| self.expected("a `condition`"))?,
            options,
        })
    }

    fn condition_expression(&mut self) -> Parsed<Expr> {
        self.expression().map_err(|error| match self.peek(0) {
            Token::Invalid(_) | Token::End => error,
            _ => SyntaxError {
                code: Code::ExpressionSyntax,
                ..error
            },
        })
    }

    fn store_entry(&mut self) -> Parsed<Field> {
        let variable = self.take("", |token| match token {
            Token::RunVar(name) => Some(format!("$${name}")),
            Token::ScriptVar(name) => Some(format!("${name}")),
            _ => None,
        });
        let key = variable.or_else(|_| self.key("a variable, a name or a string"))?;
        self.expect(":")?;
        self.field_value(key)
    }

    /// In the grammar, braces here may be the full form or an object literal. They are the full
    /// form if they parse as one and no operator follows. Otherwise nothing is consumed.
    fn full_form<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Option<T> {
        let start = self.position;
        let parsed = self.is_at("{").then(|| parse(self).ok()).flatten();
        let ends_here = [",", ")", "]"].iter().any(|symbol| self.is_at(symbol));
        let parsed = parsed.filter(|_| ends_here);
        if parsed.is_none() {
            self.position = start;
        }
        parsed
    }

    fn label(&mut self, names: &[&'static str]) -> Parsed<&'static str> {
        let name = self.one_of(names)?.value;
        self.expect(":")?;
        Ok(name)
    }

    pub(super) fn parenthesised<T>(
        &mut self,
        inner: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        self.expect("(")?;
        let parsed = inner(self)?;
        self.expect(")")?;
        Ok(parsed)
    }
}

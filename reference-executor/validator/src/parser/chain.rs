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
        let (mut value, mut op, mut r#match, mut mode, mut options) =
            (None, None, None, None, None);
        let no_value = self.error("the scope's full form needs a `value`");
        if self.opens_full_form(&SCOPE_FIELDS) {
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
        } else {
            value = Some(self.expression()?);
        }
        Ok(Scope {
            kind,
            value: value.ok_or(no_value)?,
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
        if !self.opens_full_form(&CONDITION_FIELDS) {
            return Ok(Condition {
                condition: self.condition_expression()?,
                options: None,
            });
        }
        let (mut condition, mut options) = (None, None);
        let no_condition = self.error("the full form needs a `condition`");
        self.list(["{", "}"], |parser| {
            match parser.label(&CONDITION_FIELDS)? {
                "condition" => condition = Some(parser.condition_expression()?),
                _ => options = Some(parser.options()?),
            }
            Ok(())
        })?;
        Ok(Condition {
            condition: condition.ok_or(no_condition)?,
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
        let key = self.take("a variable, a name or a string", |token| match token {
            Token::RunVar(name) => Some(format!("$${name}")),
            Token::ScriptVar(name) => Some(format!("${name}")),
            Token::Word(name) => Some((*name).to_owned()),
            Token::String(name) => Some(name.clone()),
            _ => None,
        })?;
        self.expect(":")?;
        self.field_value(key)
    }

    /// An object is a full form if its first key says so, and otherwise a plain value.
    fn opens_full_form(&self, fields: &[&str]) -> bool {
        self.is_at("{") && matches!(self.peek(1), Token::Word(word) if fields.contains(word))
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

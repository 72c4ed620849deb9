//! A recursive-descent parser for `lacelang.g4`, with one function for each production.

mod chain;
mod config;
mod expression;

use lace_language::version::SpecVersion;

use crate::ast::{Call, Located, Position};
use crate::diagnostic::{Code, Diagnostic};
use crate::lexer::{METHODS, Token, is_keyword, tokenize};

#[derive(Debug)]
pub struct SyntaxError {
    pub at: Position,
    pub message: String,
    /// `PARSE_ERROR`, or the narrower code that §12 gives to this mistake.
    pub code: Code,
    pub call_index: Option<usize>,
}

impl From<SyntaxError> for Diagnostic {
    fn from(
        SyntaxError {
            at,
            message,
            code,
            call_index,
        }: SyntaxError,
    ) -> Self {
        let chain_method = (code == Code::ExpressionSyntax).then_some("assert");
        Self {
            at: Some(at),
            call_index,
            chain_method,
            ..Self::new(code, message)
        }
    }
}

type Parsed<T> = Result<T, SyntaxError>;

pub fn parse(source: &str, version: SpecVersion) -> Parsed<Vec<Call>> {
    Parser {
        version,
        tokens: tokenize(source),
        position: 0,
        nesting: 0,
        operators: 0,
    }
    .script()
}

struct Parser<'a> {
    version: SpecVersion,
    tokens: Vec<Located<Token<'a>>>,
    position: usize,
    nesting: usize,
    /// The binary operators so far in the outermost expression.
    operators: usize,
}

impl<'a> Parser<'a> {
    fn script(&mut self) -> Parsed<Vec<Call>> {
        if *self.peek(0) == Token::End {
            return Err(SyntaxError {
                code: Code::AtLeastOneCall,
                ..self.error("a script needs at least one call")
            });
        }
        let mut calls = Vec::new();
        while *self.peek(0) != Token::End {
            let call_index = Some(calls.len());
            calls.push(self.call().map_err(|error| SyntaxError {
                call_index,
                ..error
            })?);
        }
        Ok(calls)
    }

    fn call(&mut self) -> Parsed<Call> {
        let method = self.one_of(&METHODS)?.value;
        self.expect("(")?;
        let url = self.string()?;
        let config = if self.eat(",") {
            Some(self.call_config()?)
        } else {
            None
        };
        self.expect(")")?;
        let mut chain = Vec::new();
        while self.eat(".") {
            chain.push(self.chain_method()?);
        }
        if chain.is_empty() {
            let error = self.expected("a chain method such as `.expect(...)`");
            let call_is_whole = match self.peek(0) {
                Token::Word(word) => METHODS.contains(word),
                other => *other == Token::End,
            };
            return Err(if call_is_whole {
                SyntaxError {
                    code: Code::EmptyChain,
                    ..error
                }
            } else {
                error
            });
        }
        Ok(Call {
            method,
            url,
            config,
            chain,
        })
    }

    /// Comma-separated items between two symbols, with an optional trailing comma.
    fn list<T>(
        &mut self,
        [open, close]: [&str; 2],
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        self.expect(open)?;
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(",") && !self.is_at(close) {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        items.shrink_to_fit();
        Ok(items)
    }

    fn non_empty_list<T>(
        &mut self,
        brackets: [&str; 2],
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        if self.is_at(brackets[0]) && *self.peek(1) == Token::Symbol(brackets[1]) {
            self.position += 1;
            return Err(self.expected("at least one entry"));
        }
        self.list(brackets, item)
    }

    /// Takes the next token if `convert` accepts it.
    fn take<T>(
        &mut self,
        what: &str,
        convert: impl FnOnce(&Token<'a>) -> Option<T>,
    ) -> Parsed<Located<T>> {
        let value = convert(self.peek(0)).ok_or_else(|| self.expected(what))?;
        let at = self.at();
        self.position += 1;
        Ok(Located { value, at })
    }

    fn one_of(&mut self, words: &[&'static str]) -> Parsed<Located<&'static str>> {
        let found = |token: &Token| {
            words
                .iter()
                .copied()
                .find(|word| *token == Token::Word(word))
        };
        self.take("", found)
            .map_err(|_| self.expected(&format!("one of {}", words.join(", "))))
    }

    /// An identifier or a keyword. The grammar makes the two booleans literals, and never names.
    fn word(&mut self) -> Parsed<Located<String>> {
        self.take("a name", |token| match token {
            Token::Word("true" | "false") => None,
            Token::Word(word) => Some((*word).to_owned()),
            _ => None,
        })
    }

    /// The key of an object's entry. `expected` describes what else may come here.
    fn key(&mut self, expected: &str) -> Parsed<Located<String>> {
        match self.peek(0) {
            Token::Word(word @ ("true" | "false")) => {
                Err(self.error(&format!("`{word}` cannot be a key unless it is in quotes")))
            }
            Token::Word(_) => self.word(),
            Token::String(_) => self.string(),
            _ => Err(self.expected(expected)),
        }
    }

    fn string(&mut self) -> Parsed<Located<String>> {
        self.take("a string", |token| {
            if let Token::String(text) = token {
                Some(text.clone())
            } else {
                None
            }
        })
    }

    fn integer(&mut self) -> Parsed<Located<u64>> {
        self.take("a whole number", |token| {
            if let Token::Integer(number) = token {
                Some(*number)
            } else {
                None
            }
        })
    }

    fn boolean(&mut self) -> Parsed<bool> {
        Ok(self.one_of(&["true", "false"])?.value == "true")
    }

    /// `name:` in a place where extensions may add names, which cannot be keywords.
    fn field_name(&mut self, built_in: &[&str]) -> Parsed<Located<String>> {
        let name = self.word()?;
        if is_keyword(&name.value, self.version) && !built_in.contains(&name.value.as_str()) {
            self.position -= 1;
            return Err(self.error(&format!(
                "`{}` is a keyword, and this object has no field with that name",
                name.value
            )));
        }
        self.expect(":")?;
        Ok(name)
    }

    fn peek(&self, ahead: usize) -> &Token<'a> {
        self.tokens
            .get(self.position + ahead)
            .map_or(&Token::End, |token| &token.value)
    }

    /// The last token is never taken, so there is always a next one.
    fn at(&self) -> Position {
        self.tokens[self.position].at
    }

    fn is_at(&self, symbol: &str) -> bool {
        *self.peek(0) == Token::Symbol(symbol)
    }

    fn eat(&mut self, symbol: &str) -> bool {
        let found = self.is_at(symbol);
        self.position += usize::from(found);
        found
    }

    fn expect(&mut self, symbol: &str) -> Parsed<()> {
        if self.eat(symbol) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{symbol}`")))
        }
    }

    fn expected(&self, what: &str) -> SyntaxError {
        match self.peek(0) {
            Token::Invalid(reason) => self.error(reason),
            found => self.error(&format!("expected {what}, found {found}")),
        }
    }

    fn error(&self, message: &str) -> SyntaxError {
        SyntaxError {
            at: self.at(),
            message: message.to_owned(),
            code: Code::ParseError,
            call_index: None,
        }
    }
}

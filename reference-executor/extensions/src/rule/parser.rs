//! Parses statements (§5.1, §5.2), with one function for each production.

mod expression;

use lace_language::version::SpecVersion;

use super::lexer::{Token, tokenize};
use super::{Action, Body, BodyKind, Callee, Expr, Statement, SyntaxError, Word};
use crate::spelling::{nearest, suggestion};

const MAX_NESTING: usize = 64;

type Parsed<T> = Result<T, SyntaxError>;

pub(crate) fn parse(text: &str, kind: BodyKind, spec: SpecVersion) -> Parsed<Body> {
    let mut parser = Parser {
        tokens: tokenize(text, spec)?,
        position: 0,
        kind,
        depth: 0,
        callees: Vec::new(),
    };
    let statements = parser.block()?;
    Ok(Body {
        statements,
        callees: parser.callees,
        first_line: 1,
        last_line: usize::MAX,
    })
}

struct Parser<'a> {
    tokens: Vec<(Token<'a>, usize)>,
    position: usize,
    kind: BodyKind,
    depth: usize,
    callees: Vec<Callee>,
}

impl<'a> Parser<'a> {
    fn block(&mut self) -> Parsed<Vec<Statement>> {
        let mut statements = self.paragraph()?;
        while self.eat(&Token::Blank) {
            statements.extend(self.paragraph()?);
        }
        Ok(statements)
    }

    /// The statements up to a blank line or the end of the block.
    fn paragraph(&mut self) -> Parsed<Vec<Statement>> {
        let mut statements = Vec::new();
        while !matches!(self.peek(0), Token::Blank | Token::Dedent | Token::End) {
            statements.push(Statement {
                line: self.line(),
                action: self.statement()?,
            });
        }
        Ok(statements)
    }

    fn statement(&mut self) -> Parsed<Action> {
        let Token::Word(keyword) = *self.peek(0) else {
            return Err(self.expected("a statement"));
        };
        self.check_allowed(keyword)?;
        let action = match keyword {
            "for" => return self.for_statement(),
            "when" => return self.when_statement(),
            "let" => self
                .assignment()
                .map(|(binding, value)| Action::Let { binding, value })?,
            "set" => self
                .assignment()
                .map(|(binding, value)| Action::Set { binding, value })?,
            "emit" => self.emit_statement()?,
            "exit" => {
                self.advance();
                Action::Exit
            }
            "return" => {
                self.advance();
                Action::Return(self.expression()?)
            }
            _ => self.call_statement()?,
        };
        self.expect(&Token::Newline)?;
        Ok(action)
    }

    fn check_allowed(&self, keyword: &str) -> Parsed<()> {
        Err(self.error(match (keyword, self.kind) {
            ("set", BodyKind::Rule) => "`set` is allowed only in functions",
            ("return", BodyKind::Rule) => {
                "`return` is allowed only in functions; a rule ends with `exit`"
            }
            ("exit", BodyKind::Function | BodyKind::ExposedFunction) => {
                "`exit` is allowed only in rules; a function ends with `return`"
            }
            ("emit", BodyKind::Function) => "`emit` is allowed only in rules and exposed functions",
            _ => return Ok(()),
        }))
    }

    fn for_statement(&mut self) -> Parsed<Action> {
        self.advance();
        let binding = self.binding()?;
        self.expect(&Token::Word("in"))?;
        let items = self.expression()?;
        self.expect(&Token::Symbol(":"))?;
        Ok(Action::For {
            binding,
            items,
            block: self.indented_block()?,
        })
    }

    fn when_statement(&mut self) -> Parsed<Action> {
        self.advance();
        let guard = self.expression()?;
        let block = if self.eat(&Token::Symbol(":")) {
            self.indented_block()?
        } else {
            self.expect(&Token::Newline)?;
            self.nested(Self::paragraph)?
        };
        Ok(Action::When { guard, block })
    }

    /// A block may be empty: some in the specification's examples contain only a comment.
    fn indented_block(&mut self) -> Parsed<Vec<Statement>> {
        self.expect(&Token::Newline)?;
        if !self.eat(&Token::Indent) {
            return match self.peek(0) {
                Token::Word(_) => Err(self.expected("an indented block")),
                _ => Ok(Vec::new()),
            };
        }
        let block = self.nested(Self::block)?;
        self.expect(&Token::Dedent)?;
        Ok(block)
    }

    fn assignment(&mut self) -> Parsed<(String, Expr)> {
        self.advance();
        let binding = self.binding()?;
        self.expect(&Token::Symbol("="))?;
        Ok((binding, self.expression()?))
    }

    fn emit_statement(&mut self) -> Parsed<Action> {
        self.advance();
        self.expect(&Token::Word("result"))?;
        let mut target = Vec::new();
        while target.is_empty() || !self.eat(&Token::Symbol("<-")) {
            if !self.eat(&Token::Symbol(".")) {
                return Err(self.expected("a target such as `result.actions.NAME`, and then `<-`"));
            }
            target.push(self.word()?.text);
        }
        Ok(Action::Emit {
            target,
            fields: self.object()?,
        })
    }

    fn call_statement(&mut self) -> Parsed<Action> {
        let mut not_a_statement = self.expected("a statement");
        match self.expression()? {
            call @ Expr::Call(..) => Ok(Action::Call(call)),
            Expr::Name(word) => {
                let keywords = ["for", "when", "let", "set", "emit", "exit", "return"];
                not_a_statement.message += &suggestion(nearest(&word.text, keywords));
                Err(not_a_statement)
            }
            _ => Err(not_a_statement),
        }
    }

    fn binding(&mut self) -> Parsed<String> {
        match *self.peek(0) {
            Token::Binding(name) if !name.is_empty() => {
                self.advance();
                Ok(name.to_owned())
            }
            _ => Err(self.expected("a `$name`")),
        }
    }

    fn word(&mut self) -> Parsed<Word> {
        let Token::Word(word) = *self.peek(0) else {
            return Err(self.expected("a name"));
        };
        let word = self.here(word);
        self.advance();
        Ok(word)
    }

    /// `text` with the line of the next token.
    fn here(&self, text: &str) -> Word {
        Word {
            text: text.to_owned(),
            line: self.line(),
        }
    }

    fn nested<T>(&mut self, production: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return Err(self.error(&format!(
                "nested deeper than the limit of {MAX_NESTING} levels"
            )));
        }
        self.depth += 1;
        let parsed = production(self);
        self.depth -= 1;
        parsed
    }

    fn peek(&self, ahead: usize) -> &Token<'a> {
        self.tokens
            .get(self.position + ahead)
            .map_or(&Token::End, |(token, _)| token)
    }

    fn line(&self) -> usize {
        self.tokens.get(self.position).map_or(1, |&(_, line)| line)
    }

    fn advance(&mut self) {
        self.position += 1;
    }

    fn eat(&mut self, token: &Token) -> bool {
        let found = self.peek(0) == token;
        self.position += usize::from(found);
        found
    }

    fn expect(&mut self, token: &Token) -> Parsed<()> {
        if self.eat(token) {
            Ok(())
        } else {
            Err(self.expected(&token.to_string()))
        }
    }

    fn expected(&self, what: &str) -> SyntaxError {
        self.error(&format!("expected {what}, found {}", self.peek(0)))
    }

    fn error(&self, message: &str) -> SyntaxError {
        SyntaxError {
            line: self.line(),
            message: message.to_owned(),
        }
    }
}

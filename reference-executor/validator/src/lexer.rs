//! Splits a script into tokens (§2.2).

use lace_language::function::{Function, Usage};
use lace_language::number::Number;
use lace_language::scope::Scope;
use lace_language::version::SpecVersion;

use crate::ast::{Located, Position};
use crate::strings::{self, Piece, identifier_length};

/// A token can become a node of a few hundred bytes, so the limit on file size is not enough.
const MAX_TOKENS: usize = 200_000;

/// The words that `lacelang.g4` reserves, besides methods, scopes, functions and operators.
const KEYWORDS: [&str; 26] = [
    "expect",
    "check",
    "assert",
    "store",
    "wait",
    "cookies",
    "cookieJar",
    "clearCookies",
    "security",
    "timeout",
    "follow",
    "max",
    "rejectInvalidCerts",
    "ms",
    "action",
    "retries",
    "value",
    "op",
    "match",
    "mode",
    "options",
    "condition",
    "this",
    "prev",
    "null",
    "not",
];
pub(crate) const METHODS: [&str; 5] = ["get", "post", "put", "patch", "delete"];

#[derive(Clone, Debug, PartialEq)]
pub enum Token<'a> {
    Word(&'a str),
    ScriptVar(&'a str),
    RunVar(&'a str),
    String(String),
    Integer(u64),
    /// A decimal, or an integer past 64 bits.
    Number(Number),
    Symbol(&'a str),
    /// Text that is not a token, with the reason. Nothing is read after it.
    Invalid(String),
    End,
}

impl std::fmt::Display for Token<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Word(text) | Self::Symbol(text) => write!(out, "`{text}`"),
            Self::ScriptVar(name) => write!(out, "`${name}`"),
            Self::RunVar(name) => write!(out, "`$${name}`"),
            Self::String(_) => out.write_str("a string"),
            Self::Integer(number) => write!(out, "`{number}`"),
            Self::Number(number) => write!(out, "`{number}`"),
            Self::Invalid(reason) => out.write_str(reason),
            Self::End => out.write_str("the end of the script"),
        }
    }
}

/// The last token is [`Token::End`] or [`Token::Invalid`].
pub fn tokenize(source: &str) -> Vec<Located<Token<'_>>> {
    let mut lexer = Lexer {
        rest: source,
        line: 1,
        column: 1,
    };
    let mut tokens = Vec::new();
    loop {
        lexer.skip_trivia();
        let offset = |lexer: &Lexer| (source.len() - lexer.rest.len()) as u32;
        let (line, column, start) = (lexer.line, lexer.column, offset(&lexer));
        let mut token = lexer.token().unwrap_or_else(Token::Invalid);
        let at = Position {
            line,
            column,
            start,
            end: offset(&lexer),
        };
        if tokens.len() == MAX_TOKENS && token != Token::End {
            token = Token::Invalid(format!(
                "the script has more than the limit of {MAX_TOKENS} tokens"
            ));
        }
        let is_last = matches!(token, Token::End | Token::Invalid(_));
        tokens.push(Located { value: token, at });
        if is_last {
            return tokens;
        }
    }
}

pub(crate) fn is_keyword(word: &str, version: SpecVersion) -> bool {
    [&KEYWORDS[..], &METHODS, &["true", "false"]]
        .iter()
        .any(|words| words.contains(&word))
        || Scope::named(word, version).is_some()
        || Function::named(word, version).is_some_and(|it| it.usage == Usage::Anywhere)
        || crate::ast::BinaryOp::named(word).is_some()
}

struct Lexer<'a> {
    rest: &'a str,
    line: u32,
    column: u32,
}

impl<'a> Lexer<'a> {
    fn skip_trivia(&mut self) {
        loop {
            self.take(
                self.rest.len() - self.rest.trim_start_matches([' ', '\t', '\r', '\n']).len(),
            );
            if !self.rest.starts_with("//") {
                return;
            }
            self.take(self.rest.find(['\r', '\n']).unwrap_or(self.rest.len()));
        }
    }

    fn token(&mut self) -> Result<Token<'a>, String> {
        let Some(first) = self.rest.chars().next() else {
            return Ok(Token::End);
        };
        match first {
            '(' | ')' | '{' | '}' | '[' | ']' | ',' | ':' | '.' | '+' | '-' | '*' | '/' | '%' => {
                Ok(Token::Symbol(self.take(1)))
            }
            'a'..='z' | 'A'..='Z' | '_' => Ok(Token::Word(self.take(identifier_length(self.rest)))),
            '0'..='9' => Ok(self.number()),
            '"' => self.string(),
            '$' => self.variable(),
            '=' | '!' | '<' | '>' => Err(format!(
                "unexpected character {first:?}; compare with eq, neq, lt, lte, gt or gte"
            )),
            _ => Err(lace_text::unexpected_character(first)),
        }
    }

    fn variable(&mut self) -> Result<Token<'a>, String> {
        let (token, after) = match strings::reference(self.rest) {
            Some((Piece::ScriptVar(name), after)) => (Token::ScriptVar(name), after),
            Some((Piece::RunVar(name), after)) => (Token::RunVar(name), after),
            _ => return Err("`$` must be followed by a variable's name".to_owned()),
        };
        self.take(self.rest.len() - after.len());
        Ok(token)
    }

    fn number(&mut self) -> Token<'a> {
        let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
        let whole = digits(self.rest);
        let text = match self.rest[whole..].strip_prefix('.').map_or(0, digits) {
            0 => self.take(whole),
            fraction => self.take(whole + 1 + fraction),
        };
        text.parse().map_or_else(
            |_| Token::Number(Number::from_literal(text)),
            Token::Integer,
        )
    }

    fn string(&mut self) -> Result<Token<'a>, String> {
        const UNCLOSED: &str = "the string is never closed";
        let mut text = String::new();
        let mut chars = self.rest[1..].chars();
        loop {
            match chars.next().ok_or(UNCLOSED)? {
                '"' => break,
                '\\' => text.push(match chars.next().ok_or(UNCLOSED)? {
                    'n' => '\n',
                    'r' => '\r',
                    't' => '\t',
                    escaped @ ('"' | '\\' | '$') => escaped,
                    other => {
                        return Err(format!(
                            r#"unknown escape `\{other}`; the escapes are \" \\ \n \r \t \$"#
                        ));
                    }
                }),
                other => text.push(other),
            }
        }
        self.take(self.rest.len() - chars.as_str().len());
        Ok(Token::String(text))
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        for c in taken.chars() {
            (self.line, self.column) = match c {
                '\n' => (self.line + 1, 1),
                _ => (self.line, self.column + 1),
            };
        }
        taken
    }
}

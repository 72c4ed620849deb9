//! Splits a body into tokens, including tokens for indentation and blank lines.

use lace_language::value::Value;
use lace_language::version::SpecVersion;

use super::SyntaxError;

const SYMBOLS: [&str; 18] = [
    "<-", "?.", "[?", "(", ")", "[", "]", "{", "}", ",", ":", ".", "+", "-", "*", "/", "?", "=",
];

#[derive(Clone, PartialEq)]
pub(super) enum Token<'a> {
    Word(&'a str),
    /// `$name`, or a bare `$` with an empty name.
    Binding(&'a str),
    Literal(Value),
    Symbol(&'static str),
    Newline,
    /// One or more empty lines, which close an inline `when`.
    Blank,
    Indent,
    Dedent,
    End,
}

impl std::fmt::Display for Token<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Word(text) | Self::Symbol(text) => write!(out, "`{text}`"),
            Self::Binding(name) => write!(out, "`${name}`"),
            Self::Literal(value) => write!(out, "`{value}`"),
            Self::Newline | Self::Blank => out.write_str("the end of the line"),
            Self::Indent => out.write_str("an indented line"),
            Self::Dedent | Self::End => out.write_str("the end of the block"),
        }
    }
}

/// Each token with its line. The last is [`Token::End`].
pub(super) fn tokenize(
    text: &str,
    spec: SpecVersion,
) -> Result<Vec<(Token<'_>, usize)>, SyntaxError> {
    let mut lexer = Lexer {
        spec,
        rest: text,
        line: 1,
        tokens: Vec::new(),
        indents: Vec::new(),
    };
    lexer.body().map_err(|message| SyntaxError {
        line: lexer.line,
        message,
    })?;
    Ok(lexer.tokens)
}

pub(super) fn identifier_length(text: &str) -> usize {
    if text.starts_with(|c: char| c.is_ascii_digit()) {
        return 0;
    }
    text.bytes()
        .take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')
        .count()
}

struct Lexer<'a> {
    spec: SpecVersion,
    rest: &'a str,
    line: usize,
    tokens: Vec<(Token<'a>, usize)>,
    indents: Vec<usize>,
}

impl<'a> Lexer<'a> {
    fn body(&mut self) -> Result<(), String> {
        let mut after_blank = false;
        while !self.rest.is_empty() {
            let indent = self.skip_spaces();
            let had_comment = self.skip_comment();
            if self.rest.is_empty() || self.skip_line_break() {
                after_blank |= !had_comment;
            } else {
                self.layout(indent, std::mem::take(&mut after_blank))?;
                self.logical_line()?;
            }
        }
        for _ in 1..self.indents.len() {
            self.push(Token::Dedent);
        }
        self.push(Token::End);
        Ok(())
    }

    /// A blank line belongs to the block of the statement that follows it.
    fn layout(&mut self, indent: usize, after_blank: bool) -> Result<(), String> {
        if self.indents.last().is_none_or(|&current| indent > current) {
            if !self.indents.is_empty() {
                self.push(Token::Indent);
            }
            self.indents.push(indent);
            return Ok(());
        }
        while self.indents.pop_if(|current| indent < *current).is_some() {
            self.push(Token::Dedent);
        }
        if self.indents.last() != Some(&indent) {
            return Err("the indentation does not match any enclosing block".to_owned());
        }
        if after_blank {
            self.push(Token::Blank);
        }
        Ok(())
    }

    /// A line break inside brackets is only white space.
    fn logical_line(&mut self) -> Result<(), String> {
        let mut open_brackets = 0_usize;
        loop {
            self.skip_spaces();
            self.skip_comment();
            if self.rest.is_empty() || (open_brackets == 0 && self.rest.starts_with('\n')) {
                self.push(Token::Newline);
                self.skip_line_break();
                return Ok(());
            }
            if self.skip_line_break() {
                continue;
            }
            let token = self.token()?;
            match token {
                Token::Symbol("(" | "[" | "[?" | "{") => open_brackets += 1,
                Token::Symbol(")" | "]" | "}") => open_brackets = open_brackets.saturating_sub(1),
                _ => {}
            }
            self.push(token);
        }
    }

    fn token(&mut self) -> Result<Token<'a>, String> {
        if self.rest.starts_with("//") {
            return Err("`//` does not start a comment in a rule; use `#`".to_owned());
        }
        if let Some(symbol) = SYMBOLS
            .into_iter()
            .find(|symbol| self.rest.starts_with(symbol))
        {
            self.take(symbol.len());
            return Ok(Token::Symbol(symbol));
        }
        match self.rest.chars().next().unwrap_or_default() {
            quote @ ('"' | '\'') => self.string(quote),
            '0'..='9' => self.number(),
            '$' => {
                self.take(1);
                Ok(Token::Binding(self.take(identifier_length(self.rest))))
            }
            'a'..='z' | 'A'..='Z' | '_' => Ok(Token::Word(self.take(identifier_length(self.rest)))),
            other => Err(lace_text::unexpected_character(other)),
        }
    }

    fn number(&mut self) -> Result<Token<'a>, String> {
        let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
        let whole = digits(self.rest);
        let number = match self.rest[whole..].strip_prefix('.').map_or(0, digits) {
            0 => self.take(whole).parse::<i64>().ok().map(Value::from),
            fraction => self
                .take(whole + 1 + fraction)
                .parse::<f64>()
                .ok()
                .map(Value::from),
        };
        number
            .filter(|number| !number.is_null())
            .map(Token::Literal)
            .ok_or_else(|| "the number is too large".to_owned())
    }

    fn string(&mut self, quote: char) -> Result<Token<'a>, String> {
        let mut text = String::new();
        let mut chars = self.rest[1..].chars();
        loop {
            text.push(match chars.next().ok_or("the string is never closed")? {
                '\\' => match chars.next() {
                    Some('n') => '\n',
                    Some('r') => '\r',
                    Some('t') => '\t',
                    Some(escaped @ ('\\' | '"' | '\'')) => escaped,
                    _ => {
                        return Err(
                            r#"unknown escape; the escapes are \n \r \t \\ \" \'"#.to_owned()
                        );
                    }
                },
                closing if closing == quote => break,
                other => other,
            });
        }
        self.line += self
            .take(self.rest.len() - chars.as_str().len())
            .matches('\n')
            .count();
        Ok(Token::Literal(text.into()))
    }

    fn skip_spaces(&mut self) -> usize {
        self.take(
            self.rest
                .bytes()
                .take_while(|byte| matches!(byte, b' ' | b'\t' | b'\r'))
                .count(),
        )
        .len()
    }

    fn skip_comment(&mut self) -> bool {
        let is_comment = self.rest.starts_with('#')
            || (self.rest.starts_with("//") && self.spec.allows_slash_comments_in_rules());
        if is_comment {
            self.take(self.rest.find('\n').unwrap_or(self.rest.len()));
        }
        is_comment
    }

    fn skip_line_break(&mut self) -> bool {
        let is_break = self.rest.starts_with('\n');
        if is_break {
            self.take(1);
            self.line += 1;
        }
        is_break
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn push(&mut self, token: Token<'a>) {
        self.tokens.push((token, self.line));
    }
}

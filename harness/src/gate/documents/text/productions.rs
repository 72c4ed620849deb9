//! Splits an EBNF or ANTLR grammar into its rules and its comments.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use super::english::{Phrases, phrases};
use super::passage::{Form, Passage, sentences};
use super::words::parts;

static EBNF_TOKEN: Phrases =
    LazyLock::new(|| phrases(r#"(?s)(?<comment>\(\*.*?\*\))|"[^"\n]*"|'[^'\n]*'|\w+|\S"#));
static ANTLR_TOKEN: Phrases = LazyLock::new(|| {
    phrases(
        r"(?s)(?<comment>/\*.*?\*/|//[^\n]*)|(?<label>#\s*\w+|\w+\s*\+?=)|'(\\.|[^'\\\n])*'|\[(\\.|[^\]\\])*\]|\w+|\S",
    )
});

pub(crate) fn ebnf(text: &str, first_line: usize) -> Vec<Passage> {
    split(text, first_line, &EBNF_TOKEN, Form::Description)
}

pub(crate) fn antlr(text: &str) -> Vec<Passage> {
    split(text, 1, &ANTLR_TOKEN, Form::Example)
}

fn split(text: &str, first_line: usize, token: &Phrases, comment_form: Form) -> Vec<Passage> {
    let (mut passages, mut open) = (Vec::new(), Vec::new());
    let (mut line, mut read, mut start) = (first_line, 0, first_line);
    for found in token.captures_iter(text) {
        let whole = found.get_match();
        line += text[read..whole.start()].matches('\n').count();
        read = whole.start();
        if found.name("comment").is_some() {
            let lines = whole.as_str().trim_matches(['(', ')']).lines();
            let lines: Vec<_> = lines.map(|it| it.trim_matches([' ', '*', '/'])).collect();
            let sentences = sentences(&lines.join(" "));
            passages.extend(
                sentences
                    .iter()
                    .map(|it| Passage::new(comment_form, it, line)),
            );
        } else if whole.as_str() == ";" {
            passages.push(production(&std::mem::take(&mut open), start));
        } else if found.name("label").is_none() {
            start = if open.is_empty() { line } else { start };
            open.push(whole.as_str());
        }
    }
    passages.extend((!open.is_empty()).then(|| production(&open, start)));
    passages
}

fn production(tokens: &[&str], line: usize) -> Passage {
    let word = |token: &&str| match literal(token) {
        Some(text) => format!("`{text}`"),
        None => parts(token).join(" "),
    };
    let name = tokens.iter().find(|it| **it != "fragment");
    Passage {
        subject: name.map_or(String::new(), ToString::to_string),
        rule_text: Some(tokens.iter().map(word).collect::<Vec<_>>().join(" ")),
        ..Passage::new(Form::Production, &tokens.join(" "), line)
    }
}

fn literal(token: &str) -> Option<&str> {
    (token.len() > 2 && token.starts_with(['"', '\'']))
        .then(|| token.trim_matches(['"', '\'', '.']))
}

/// The quoted words of a production.
pub(crate) fn keywords(production: &str) -> BTreeSet<String> {
    let literals = production.split(' ').filter_map(literal);
    let words = literals.filter(|it| it.starts_with(char::is_alphabetic));
    words.map(str::to_owned).collect()
}

/// A production's alternatives in no particular order.
pub(crate) fn alternatives(production: &str) -> BTreeSet<String> {
    let (mut all, mut open, mut depth) = (BTreeSet::new(), String::new(), 0);
    for token in production.split(' ').skip(2).chain(["|"]) {
        depth += i32::from(["(", "[", "{"].contains(&token));
        depth -= i32::from([")", "]", "}"].contains(&token));
        match token {
            "|" if depth == 0 => _ = all.insert(std::mem::take(&mut open)),
            _ => open.extend([token, " "]),
        }
    }
    all.insert(open);
    all
}

/// `scope_name` in EBNF is `scopeName` in ANTLR.
pub(crate) fn is_same_name(a: &str, b: &str) -> bool {
    a.replace('_', "").eq_ignore_ascii_case(&b.replace('_', ""))
}

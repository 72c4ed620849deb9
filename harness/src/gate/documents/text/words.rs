//! The words of a passage that carry its meaning, without its punctuation, fillers and remarks.

use std::collections::HashSet;
use std::sync::LazyLock;

use regex::Captures;

use super::english::{self, FILLERS, KEYWORD, Phrases, REFERENCE, REMARK, phrases};

static TOKEN: Phrases = LazyLock::new(|| {
    phrases(r"\d+(,\d{3})+\b|\d+(\.\d+)+|[\wÀ-ÖØ-öø-ϿЀ-ӿ]+|\$\$|[<>!=]=|[$%+*<>=≤≥≠^]")
});
static LEADING_CONDITION: Phrases =
    LazyLock::new(|| phrases(r"^((?:when|whenever|if|unless) (?:[^,`]|`[^`]*`)+),(.*)$"));
static CONTRACTION: Phrases =
    LazyLock::new(|| phrases(r"\b(ca|wo)?n['’]t\b|n['’]t\b|\b(can|may) not\b"));

#[derive(Clone, Debug)]
pub(crate) struct Word {
    /// What it is compared by.
    pub(crate) key: String,
    pub(crate) text: String,
    pub(crate) is_code: bool,
    /// Whether it is code that a script or an output could contain, and not a made-up variable.
    pub(crate) is_name: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Wording {
    pub(crate) words: Vec<Word>,
    /// Its code spans, without spaces.
    pub(crate) spans: Vec<String>,
}

impl Word {
    pub(crate) fn is_number(&self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_digit())
    }
}

impl Wording {
    /// `text` has its code between backticks.
    pub(crate) fn of(text: &str) -> Self {
        let text = REMARK.replace_all(text, |found: &Captures| {
            let remark = &found[0];
            let must_stay = KEYWORD.is_match(remark) || remark.matches('`').count() % 2 == 1;
            if must_stay { remark } else { " " }.to_owned()
        });
        let text = REFERENCE.replace_all(&text, " $kept");
        let text = CONTRACTION.replace_all(&text, " not");
        // `If A, B` and `B if A` say the same.
        let text = LEADING_CONDITION.replace(&text, "$2 $1");
        let mut wording = Self::default();
        for (index, part) in text.split('`').enumerate() {
            match index % 2 {
                0 => wording.add_prose(&part.replace("->", " ")),
                _ => wording.add_code(part),
            }
        }
        wording
    }

    fn add_prose(&mut self, text: &str) {
        for token in tokens(text).filter(|it| !is_filler(it)) {
            self.add(&token.replace(',', ""), false, false);
        }
    }

    fn add_code(&mut self, span: &str) {
        let found: Vec<_> = TOKEN.find_iter(span).collect();
        for token in &found {
            let (before, text) = (&span[..token.start()], token.as_str());
            // Backticks around a phrase do not change it.
            if found.len() > 1
                && ["a", "be", "is", "of", "the", "to"].contains(&text)
                && before.ends_with(' ')
            {
                continue;
            }
            let is_variable = before.ends_with(['$', '{', '<'])
                || text.len() == 1 && text.chars().all(char::is_alphabetic);
            self.add(text, true, !is_variable);
        }
        if found.is_empty() {
            self.add(span.trim(), true, true);
        }
        let bare = span
            .trim_end_matches(['.', ',', ';', ':'])
            .replace("()", "");
        self.spans.push(bare.split_whitespace().collect());
    }

    fn add(&mut self, text: &str, is_code: bool, is_name: bool) {
        self.words.push(Word {
            key: english::key(text),
            text: text.to_owned(),
            is_code,
            is_name: is_name || !is_code && parts(text).len() > 1 && starts_a_name(text),
        });
    }

    pub(crate) fn keys(&self) -> Vec<&str> {
        self.words.iter().map(|it| it.key.as_str()).collect()
    }

    pub(crate) fn key_set(&self) -> HashSet<&str> {
        self.words.iter().map(|it| it.key.as_str()).collect()
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &Word> {
        self.words.iter().filter(|it| it.is_name)
    }

    pub(crate) fn negations(&self) -> usize {
        self.words.iter().filter(|it| it.key == "not").count()
    }

    /// From 0 for no word in common to 1 for the same words in any order.
    pub(crate) fn likeness(&self, other: &Self) -> f64 {
        let (own, others) = (self.key_set(), other.key_set());
        let shared = own.intersection(&others).count();
        2.0 * shared as f64 / (own.len() + others.len()).max(1) as f64
    }
}

/// `camelCase` and `SNAKE_CASE` are names even without backticks, and `JavaScript` is not.
fn starts_a_name(text: &str) -> bool {
    text.starts_with(char::is_lowercase) || text.contains('_')
}

pub(crate) fn is_filler(word: &str) -> bool {
    FILLERS.split(' ').any(|it| it.eq_ignore_ascii_case(word))
}

/// Words, numbers and operators.
pub(crate) fn tokens(text: &str) -> impl Iterator<Item = &str> {
    TOKEN.find_iter(text).map(|it| it.as_str())
}

/// The words of a `camelCase` or `snake_case` name.
pub(crate) fn parts(name: &str) -> Vec<&str> {
    let mut parts = Vec::new();
    for piece in name.split('_').filter(|it| !it.is_empty()) {
        let (mut start, mut follows_lower) = (0, false);
        for (at, letter) in piece.char_indices() {
            if follows_lower && letter.is_uppercase() {
                parts.push(&piece[start..at]);
                start = at;
            }
            follows_lower = letter.is_lowercase();
        }
        parts.push(&piece[start..]);
    }
    parts
}

pub(crate) fn squeezed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

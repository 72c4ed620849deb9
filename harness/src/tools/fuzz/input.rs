//! One generated input: an operation, a script and the server's replies.

use std::collections::BTreeSet;

use serde_json::Value;

use super::dice::Dice;
use super::expressions::final_reply;
use super::generator::{Call, Dialect, Generator};
use super::syntax::{Syntax, with_one_fewer, with_one_simpler};

/// Words that any script may have, and that so tell no two divergences apart.
const FILLER_WORDS: [&str; 8] = [
    "get", "post", "put", "patch", "delete", "wait", "expect", "check",
];

#[derive(Clone)]
pub(super) struct Input {
    pub(super) operation: &'static str,
    calls: Vec<Call>,
}

impl Input {
    pub(super) fn generate(seed: u64, index: u64, dialect: &Dialect) -> Self {
        let mut dice = Dice::new(seed, index);
        let operation = dice.pick(&dialect.operations);
        let mut generator = Generator {
            dice,
            dialect,
            will_run: operation == "run",
            is_in_chain: false,
            is_in_assert: false,
        };
        let mut calls: Vec<Call> = (0..=generator.dice.below(3))
            .map(|index| generator.call(index))
            .collect();
        match operation {
            "validate" if !generator.dice.one_in(5) => calls.push(generator.borderline_call()),
            "parse" if generator.dice.one_in(2) => {
                damage(&mut calls[0].syntax, &mut generator.dice)
            }
            _ => {}
        }
        Self { operation, calls }
    }

    pub(super) fn script(&self) -> String {
        self.calls
            .iter()
            .map(|call| format!("{}\n", call.syntax))
            .collect()
    }

    pub(super) fn replies(&self) -> impl Iterator<Item = &Value> {
        self.calls.iter().flat_map(|call| &call.replies)
    }

    pub(super) fn simpler(&self) -> Vec<Self> {
        let options =
            with_one_fewer(&self.calls, 1).chain(with_one_simpler(&self.calls, Call::simpler));
        let is_different =
            |input: &Self| input.script() != self.script() || input.replies().ne(self.replies());
        options
            .map(|calls| Self {
                operation: self.operation,
                calls,
            })
            .filter(is_different)
            .collect()
    }

    /// The operation, and the keywords that the script uses.
    pub(super) fn words(&self) -> BTreeSet<String> {
        let script = self.script().replace("\\\"", "");
        let outside_strings = script.split('"').step_by(2);
        let words = outside_strings
            .flat_map(|text| text.split(|c: char| !c.is_ascii_alphanumeric() && c != '$'));
        let is_keyword = |word: &&str| {
            word.len() > 1
                && word.bytes().all(|byte| byte.is_ascii_alphabetic())
                && !FILLER_WORDS.contains(word)
        };
        words
            .filter(is_keyword)
            .chain([self.operation])
            .map(str::to_owned)
            .collect()
    }
}

impl Call {
    fn simpler(&self) -> Vec<Self> {
        let scripts = self.syntax.simpler().into_iter().map(|syntax| Self {
            syntax,
            replies: self.replies.clone(),
        });
        let with_plain_reply = (!self.replies.is_empty()).then(|| Self {
            syntax: self.syntax.clone(),
            replies: vec![final_reply(200)],
        });
        scripts.chain(with_plain_reply).collect()
    }
}

/// Drops, doubles or replaces one mark of punctuation.
fn damage(syntax: &mut Syntax, dice: &mut Dice) {
    const MARKS: [char; 5] = ['(', ')', '{', '[', ':'];
    let mut texts = syntax.bare_texts();
    texts.retain(|text| text.contains(MARKS));
    let text = texts.swap_remove(dice.below(texts.len()));
    if let Some(position) = text.find(MARKS) {
        let doubled = text[position..=position].repeat(2);
        text.replace_range(
            position..=position,
            dice.pick(&[" ", &doubled, " == ", ";"]),
        );
    }
}

//! The unit that the gate judges: a sentence, a table row, a checklist item or a grammar rule.

use super::words::{Wording, squeezed};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Form {
    #[default]
    Sentence,
    Row,
    /// An item of a checklist.
    Item,
    /// A heading, a label or a table's first row.
    Heading,
    /// A rule of an EBNF or ANTLR grammar.
    Production,
    /// A sentence that describes a rule: a comment in EBNF, or an error code's description.
    Description,
    /// A line of a JSON or TOML block that has a key.
    Field,
    /// A line of a code block that the text presents as a rule.
    Literal,
    /// A line of any other code block.
    Example,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Passage {
    /// With its code between backticks.
    pub(crate) text: String,
    /// The part of the text that can state a rule, where that is not all of it.
    pub(crate) rule_text: Option<String>,
    /// What it defines: a row's first cell, a production's name or a field's key.
    pub(crate) subject: String,
    pub(crate) form: Form,
    pub(crate) line: usize,
    /// The line on which its paragraph starts.
    pub(crate) paragraph: usize,
    /// The nearest heading or label above it.
    pub(crate) heading: String,
    /// The line on which its numbered list starts.
    pub(crate) numbered_list: Option<usize>,
    /// Whether its paragraph is marked as a rationale, a tip or the like.
    pub(crate) is_aside: bool,
    /// Whether it draws a conclusion from the example that its paragraph opens with.
    pub(crate) continues_example: bool,
}

impl Passage {
    pub(crate) fn new(form: Form, text: &str, line: usize) -> Self {
        Self {
            text: squeezed(text),
            form,
            line,
            paragraph: line,
            ..Self::default()
        }
    }

    pub(crate) fn wording(&self) -> Wording {
        Wording::of(self.rule_text.as_ref().unwrap_or(&self.text))
    }
}

/// Splits after a full stop that is outside code and brackets, and is not an abbreviation's.
pub(crate) fn sentences(text: &str) -> Vec<String> {
    let (mut sentences, mut open) = (Vec::new(), Vec::new());
    let (mut is_in_code, mut depth) = (false, 0_usize);
    for word in text.split_whitespace() {
        open.push(word);
        for letter in word.chars() {
            match letter {
                '`' => is_in_code = !is_in_code,
                '(' if !is_in_code => depth += 1,
                ')' if !is_in_code => depth = depth.saturating_sub(1),
                _ => {}
            }
        }
        let is_abbreviation = ["e.g.", "i.e.", "vs.", "cf.", "..."]
            .iter()
            .any(|it| word.ends_with(it));
        let ends = word.trim_end_matches([')', '"']).ends_with(['.', '?', '!']);
        if ends && !is_in_code && depth == 0 && !is_abbreviation {
            sentences.push(std::mem::take(&mut open).join(" "));
        }
    }
    sentences.extend((!open.is_empty()).then(|| open.join(" ")));
    sentences
}

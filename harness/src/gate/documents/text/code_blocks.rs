//! The fenced blocks of a Markdown page.

use std::sync::LazyLock;

use super::english::{KEYWORD, Phrases, phrases};
use super::passage::{Form, Passage};
use super::productions;

static KEY: Phrases = LazyLock::new(|| phrases(r#""([^"]+)"\s*:|^\s*([\w.-]+)\s*="#));
/// A sentence that introduces a block as a rule.
static RULE_FOLLOWS: Phrases =
    LazyLock::new(|| phrases(r"^\W*(default|grammar|syntax|format)\b|\b(exactly|convention)\b"));

pub(crate) struct Block {
    pub(crate) line: usize,
    pub(crate) language: String,
    pub(crate) text: String,
}

/// Reads by lines, because a wiki indents its blocks under tabs, where CommonMark sees no fence.
pub(crate) fn blocks(page: &str) -> Vec<Block> {
    let (mut blocks, mut open) = (Vec::new(), None::<(&str, Block)>);
    for (line, text) in (1..).zip(page.lines()) {
        let bare = text.trim_start_matches([' ', '\t', '>']).trim_end();
        let info = bare.trim_start_matches(['`', '~']);
        let fence = &bare[..bare.len() - info.len()];
        match &mut open {
            Some((opening, _)) if fence.starts_with(*opening) && info.is_empty() => {
                blocks.extend(open.take().map(|(_, block)| block));
            }
            Some((_, block)) => block.text.extend([text.trim_start_matches('>'), "\n"]),
            None if fence.len() >= 3 && !info.contains('`') => {
                let (language, text) = (language(info), String::new());
                open = Some((
                    fence,
                    Block {
                        line,
                        language,
                        text,
                    },
                ));
            }
            None => {}
        }
    }
    blocks
}

pub(super) fn language(info: &str) -> String {
    let word = info.trim().split([' ', ',']).next();
    word.unwrap_or_default().to_lowercase()
}

impl Block {
    /// `lead` is the sentence before the block.
    pub(super) fn passages(&self, lead: &str) -> Vec<Passage> {
        if self.language == "ebnf" {
            return productions::ebnf(&self.text, self.line + 1);
        }
        let is_data = ["json", "jsonc", "toml"].contains(&self.language.as_str());
        let is_rule = ["", "text", "http"].contains(&self.language.as_str())
            && (RULE_FOLLOWS.is_match(lead) || KEYWORD.is_match(lead));
        let passage = |(line, text): (usize, &str)| {
            let text = text.replace('`', "'");
            let keys = KEY
                .captures_iter(&text)
                .filter_map(|it| it.get(1).or(it.get(2)));
            let keys: Vec<_> = keys.map(|it| it.as_str()).collect();
            let (form, code) = match text.split_once('→') {
                _ if is_data && !keys.is_empty() => (Form::Field, keys.join("` `")),
                _ if is_rule => (Form::Literal, text.clone()),
                // A worked result, such as `f(1) // → 2`.
                Some((_, result)) if self.language.is_empty() => {
                    (Form::Description, result.to_owned())
                }
                _ => (Form::Example, text.clone()),
            };
            Passage {
                rule_text: Some(format!("`{code}`")),
                paragraph: self.line,
                ..Passage::new(form, &text, line)
            }
        };
        let lines = (self.line + 1..).zip(self.text.lines());
        let lines = lines.filter(|(_, it)| it.contains(char::is_alphanumeric));
        lines.map(passage).collect()
    }
}

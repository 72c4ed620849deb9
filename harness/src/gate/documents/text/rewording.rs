//! Distinguishes a change of spelling or style from a change of meaning.

use std::collections::HashSet;

use similar::{Algorithm, DiffTag, capture_diff_slices};
use strsim::osa_distance;

use super::english::{self, BEHAVIOUR, DECISIVE, FILLERS, LIMITING, ORDERING, RELAXING};
use super::words::{Word, Wording, tokens};

/// The words that the spec uses before and after the change, as they are spelled.
pub(crate) struct Spellings {
    pub(crate) sides: [HashSet<String>; 2],
    /// The spec's version before and after, which any passage may mention.
    pub(crate) versions: [String; 2],
}

/// Words that go, and the words that take their place. Either may be empty.
pub(crate) struct Replacement<'a> {
    pub(crate) old: &'a [Word],
    pub(crate) new: &'a [Word],
}

impl Spellings {
    /// The differences that are more than spelling. With none, both say the same.
    pub(crate) fn replacements<'a>(
        &self,
        old: &'a Wording,
        new: &'a Wording,
    ) -> Vec<Replacement<'a>> {
        let mut found = Vec::new();
        for step in capture_diff_slices(Algorithm::Myers, &old.keys(), &new.keys()) {
            let (tag, gone, come) = step.as_tag_tuple();
            let (old, new) = (&old.words[gone], &new.words[come]);
            if tag == DiffTag::Equal {
                // In code, `header` and `headers` are different names.
                let both = old.chunks(1).zip(new.chunks(1));
                let renamed = both.filter(|(a, b)| {
                    let (a, b) = (&a[0], &b[0]);
                    a.is_code && b.is_code && a.text != b.text && !self.is_typo(a, b)
                });
                found.extend(renamed.map(|(old, new)| Replacement { old, new }));
            } else if !self.is_respelling(old, new) {
                found.push(Replacement { old, new });
            }
        }
        if moves_one_plain_word(&found, old) {
            found.clear();
        }
        if found.is_empty() && changes_symbols(old, new) {
            let (old, new) = (&old.words[..], &new.words[..]);
            found.push(Replacement { old, new });
        }
        found
    }

    fn is_respelling(&self, old: &[Word], new: &[Word]) -> bool {
        let [old, new] = [old, new].map(|words| {
            let is_version = |it: &Word| {
                self.versions
                    .iter()
                    .any(|v| it.text.trim_start_matches('v') == v)
            };
            let counts = |it: &&Word| !is_version(it) && !self.is_mistyped_filler(it);
            words.iter().filter(counts).collect::<Vec<_>>()
        });
        let joined =
            |words: &[&Word]| english::key(&String::from_iter(words.iter().map(|it| &*it.text)));
        let is_prose = old
            .iter()
            .chain(&new)
            .all(|it| !it.is_code && !it.is_number());
        let is_same = |(a, b): (&&Word, &&Word)| a.key == b.key || self.is_typo(a, b);
        is_prose && joined(&old) == joined(&new)
            || old.len() == new.len() && old.iter().zip(&new).all(is_same)
    }

    fn is_in(&self, side: usize, word: &Word) -> bool {
        self.sides[side].contains(&word.text)
    }

    /// Two words that the spec goes on using are two words, however alike they look.
    fn is_typo(&self, old: &Word, new: &Word) -> bool {
        let (a, b) = (old.text.to_lowercase(), new.text.to_lowercase());
        let (is_gone, is_known) = (!self.is_in(1, old), self.is_in(0, new));
        let is_rare = match old.is_code || old.is_name {
            true => is_gone && is_known,
            false => is_gone || !is_known,
        };
        let common_start = a.chars().zip(b.chars()).take_while(|(a, b)| a == b).count();
        let is_close = match osa_distance(&a, &b) {
            0 => true,
            1 => {
                is_anagram(&a, &b)
                    || a.len().max(b.len()) >= 4
                        && (common_start > 0 || is_gone && is_known && a.len() <= b.len())
            }
            2 => a.len() >= 7 && (common_start >= 4 || common_start >= 2 && is_gone && is_known),
            _ => false,
        };
        is_rare && is_close && !format!("{a}{b}").contains(|c: char| c.is_ascii_digit())
    }

    /// Such as `teh`, which the change removes from the whole spec.
    fn is_mistyped_filler(&self, word: &Word) -> bool {
        let text = word.text.to_lowercase();
        let is_close = |filler: &str| {
            osa_distance(filler, &text) == 1
                && (filler.len() >= 4
                    || is_anagram(filler, &text)
                    || text.len() > filler.len() && filler.len() == 3)
        };
        let lists = [&ORDERING, &DECISIVE, &LIMITING, &RELAXING, &BEHAVIOUR];
        let has_meaning = word.key.starts_with(|c: char| c.is_ascii_digit())
            || lists.iter().any(|it| it.contains(&word.key));
        !word.is_code && !has_meaning && !self.is_in(1, word) && FILLERS.split(' ').any(is_close)
    }
}

/// As from `the scope's default` to `the default of the scope`.
fn moves_one_plain_word(replacements: &[Replacement], old: &Wording) -> bool {
    let [first, second] = replacements else {
        return false;
    };
    let moved = match (first.old, first.new, second.old, second.new) {
        ([a], [], [], [b]) | ([], [a], [b], []) if a.key == b.key => a,
        _ => return false,
    };
    let is_plain = !moved.is_code && !moved.is_name && !moved.is_number();
    is_plain
        && (moved.text == "only" || !DECISIVE.contains(&moved.key))
        && old.words.iter().all(|it| !ORDERING.contains(&it.key))
}

fn is_anagram(a: &str, b: &str) -> bool {
    let sorted = |text: &str| {
        let mut letters: Vec<_> = text.chars().collect();
        letters.sort_unstable();
        letters
    };
    sorted(a) == sorted(b)
}

/// Whether a code span keeps its words and changes what is between them, as `a?` to `a|`.
fn changes_symbols(old: &Wording, new: &Wording) -> bool {
    let bare = |span: &str| {
        span.replace(['"', '\''], "")
            .trim_start_matches('.')
            .to_owned()
    };
    old.spans.len() == new.spans.len()
        && (old.spans.iter().zip(&new.spans))
            .any(|(a, b)| tokens(a).eq(tokens(b)) && bare(a) != bare(b))
}

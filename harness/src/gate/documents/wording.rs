//! Pairs the parts of two states of a document, and tells a new wording from a new numbering.

use std::collections::HashSet;

use similar::{Algorithm, DiffTag, capture_diff_slices};

const CONTEXT_WORDS: usize = 3;
const MAX_QUOTED_WORDS: usize = 12;

/// The numbers that may change without the meaning changing, each as it was and as it is.
pub(super) struct Renumbering {
    pub(super) sections: HashSet<(String, String)>,
    pub(super) version: (String, String),
}

/// An old part and its new state. A part that is new or gone stands alone.
pub(super) type Pair = (Option<usize>, Option<usize>);
pub(super) type Likeness<'a, T> = &'a dyn Fn(&T, &T) -> bool;

/// Each test in turn pairs off what the earlier ones left. In the new order, then what is gone.
pub(super) fn pair_up<T>(old: &[T], new: &[T], tests: &[Likeness<T>]) -> Vec<Pair> {
    let mut left: Vec<_> = (0..old.len()).collect();
    let mut partners = vec![None; new.len()];
    for test in tests {
        for (part, partner) in new.iter().zip(&mut partners) {
            if partner.is_none() {
                let found = left.iter().position(|&it| test(&old[it], part));
                *partner = found.map(|position| left.remove(position));
            }
        }
    }
    let kept = partners.into_iter().zip((0..).map(Some));
    kept.chain(left.into_iter().map(|it| (Some(it), None)))
        .collect()
}

impl Renumbering {
    pub(super) fn says_the_same(&self, old: &str, new: &str) -> bool {
        let (olds, news) = (numbers(old), numbers(new));
        let is_same = |((words, old), (other_words, new)): (&(&str, &str), &(&str, &str))| {
            let both = ((*old).to_owned(), (*new).to_owned());
            let lead = words.trim_end().to_lowercase();
            let is_reference = ["§", "section", "sections"]
                .iter()
                .any(|it| lead.ends_with(it));
            let has_moved = match is_reference {
                true => self.sections.contains(&both),
                false => self.version == both,
            };
            words == other_words && (old == new || has_moved)
        };
        olds.len() == news.len() && olds.iter().zip(&news).all(is_same)
    }

    /// The first change of wording, marked as `git diff --word-diff` does.
    pub(super) fn excerpt(&self, old: &str, new: &str) -> String {
        let [old, new] = [old, new].map(|it| it.split_whitespace().collect::<Vec<_>>());
        let quote = |words: &[&str], [open, close]: [&str; 2]| match words.len() {
            0 => String::new(),
            1..=MAX_QUOTED_WORDS => format!("{open}{}{close}", words.join(" ")),
            _ => format!("{open}{} …{close}", words[..MAX_QUOTED_WORDS].join(" ")),
        };
        for step in capture_diff_slices(Algorithm::Myers, &old, &new) {
            let (tag, gone, come) = step.as_tag_tuple();
            let before = old[gone.start.saturating_sub(CONTEXT_WORDS)..gone.start].join(" ");
            let after = old[gone.end..old.len().min(gone.end + CONTEXT_WORDS)].join(" ");
            let (gone, come) = (&old[gone], &new[come]);
            if tag != DiffTag::Equal && !self.says_the_same(&gone.join(" "), &come.join(" ")) {
                let change = quote(gone, ["[-", "-]"]) + &quote(come, ["{+", "+}"]);
                return format!("{before} {change} {after}").trim().to_owned();
            }
        }
        String::new()
    }
}

/// Each dotted number after the text that leads to it. The last has no number.
fn numbers(mut text: &str) -> Vec<(&str, &str)> {
    let mut found = Vec::new();
    while let Some(start) = text.find(|c: char| c.is_ascii_digit()) {
        let (words, rest) = text.split_at(start);
        let length = rest.find(|c: char| !c.is_ascii_digit() && c != '.');
        let number = rest[..length.unwrap_or(rest.len())].trim_end_matches('.');
        found.push((words, number));
        text = &rest[number.len()..];
    }
    found.push((text, ""));
    found
}

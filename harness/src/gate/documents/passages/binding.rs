//! Decides whether an edit changes what executors must do. When unsure, it says that it does.

use super::usage::Usage;
use crate::gate::documents::citations::Index;
use crate::gate::documents::edits::Edit;
use crate::gate::documents::pages::{Pages, PlacedPassage};
use crate::gate::documents::text::english::{
    ABOUT_EXECUTORS, BEHAVIOUR, COMMENTARY, DECISIVE, DIRECTIVE, ILLUSTRATION, KEYWORD, LIMITING,
    OUTCOMES, RELAXING,
};
use crate::gate::documents::text::passage::Form;
use crate::gate::documents::text::productions::alternatives;
use crate::gate::documents::text::rewording::{Replacement, Spellings};
use crate::gate::documents::text::words::{Word, Wording};

/// A sentence with fewer words than this is too short to be recognised as a repetition.
const MIN_REPEATED_WORDS: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Effect {
    /// It changes no rule. The text completes a sentence about the passage.
    None(&'static str),
    NewRule,
    /// A rule gains words, and keeps all that it said.
    ExtendedRule,
    ChangedRule,
    RelaxedRule,
    RemovedRule,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Force {
    Commentary,
    /// It may come and go, but must not come to say the opposite.
    Illustration,
    Rule,
}

pub(crate) struct Binding<'a> {
    pub(crate) pages: &'a Pages,
    pub(crate) spellings: &'a Spellings,
    pub(crate) index: &'a Index<'a>,
    pub(crate) usage: &'a Usage,
}

impl Binding<'_> {
    pub(crate) fn effect(&self, edit: &Edit) -> Effect {
        let (Some(old), Some(new)) = (&edit.old, &edit.new) else {
            return self.effect_alone(edit.latest(), edit.new.is_some());
        };
        let (before, after) = (self.force(old, 0), self.force(new, 1));
        let replacements = self.spellings.replacements(old.wording(), new.wording());
        let is_same = match new.passage.form {
            Form::Production => {
                old.passage.subject == new.passage.subject
                    && alternatives(&old.passage.text) == alternatives(&new.passage.text)
            }
            _ => replacements.is_empty(),
        };
        let stands_aside = |it: &PlacedPassage| it.place.is_informative || it.passage.is_aside;
        if before < Force::Rule
            && after == Force::Rule
            && (!is_same || stands_aside(old) && !stands_aside(new))
        {
            return Effect::NewRule;
        }
        if before == Force::Rule && after < Force::Rule && stands_aside(new) && !stands_aside(old) {
            return Effect::RemovedRule;
        }
        if before == Force::Rule && (edit.is_reordered || self.changes_subject(old, new)) {
            return Effect::ChangedRule;
        }
        let adds = |list: &std::collections::HashSet<String>| {
            replacements
                .iter()
                .flat_map(|it| it.new)
                .any(|it| !it.is_code && list.contains(&it.key))
        };
        match before {
            _ if is_same && old.passage.text == new.passage.text => Effect::None("has moved"),
            _ if is_same => Effect::None("changes only in spelling, style, references or remarks"),
            Force::Commentary => Effect::None("is changed, and states no rule"),
            Force::Illustration if !self.is_reversed(old, new, &replacements) => {
                Effect::None("is changed, and only illustrates or describes a rule")
            }
            _ if new.passage.form == Form::Production => Effect::ChangedRule,
            _ if adds(&RELAXING)
                && (KEYWORD.is_match(&old.passage.text)
                    || replacements.iter().all(only_relaxes)) =>
            {
                Effect::RelaxedRule
            }
            _ if replacements.iter().all(|it| it.old.is_empty()) && !adds(&LIMITING) => {
                Effect::ExtendedRule
            }
            _ => Effect::ChangedRule,
        }
    }

    fn effect_alone(&self, it: &PlacedPassage, is_new: bool) -> Effect {
        let (side, other) = (usize::from(is_new), usize::from(!is_new));
        let is_rule = match it.passage.form {
            // A key that the spec has not met, or one that the rest of the spec still describes.
            Form::Field if !it.place.is_informative && self.is_in_an_older_block(it, other) => {
                let is_known = |key: &Word| self.spellings.sides[other].contains(&key.text);
                it.wording().names().any(|key| match is_new {
                    true => !is_known(key),
                    false => self.usage.is_expected(&key.key) && !self.is_still_shown(it, key),
                })
            }
            _ => {
                self.force(it, side) == Force::Rule
                    || is_new
                        && DIRECTIVE.is_match(&it.passage.text)
                        && it.passage.form == Form::Sentence
            }
        };
        match (is_rule, is_new) {
            (false, true) => Effect::None("is new, and states no rule"),
            (false, false) => Effect::None("is removed, and stated no rule"),
            (true, true) if self.repeats(it, other) => Effect::None("is new, and repeats a rule"),
            (true, false) if self.repeats(it, other) => {
                Effect::None("is removed, but the page says the same elsewhere")
            }
            (true, true) => Effect::NewRule,
            (true, false) => Effect::RemovedRule,
        }
    }

    fn force(&self, it: &PlacedPassage, side: usize) -> Force {
        let text = it.passage.text.as_str();
        match it.passage.form {
            Form::Example => return Force::Commentary,
            _ if KEYWORD.is_match(text) && it.passage.form != Form::Field => return Force::Rule,
            Form::Sentence
                if it.place.is_informative && !it.passage.is_aside && self.index.restates(it) =>
            {
                return Force::Illustration;
            }
            _ if it.place.is_informative || it.passage.is_aside => {
                return if ABOUT_EXECUTORS.is_match(text)
                    || text.starts_with("They ") && !it.passage.is_aside
                {
                    Force::Illustration
                } else {
                    Force::Commentary
                };
            }
            Form::Heading | Form::Description | Form::Field => return Force::Illustration,
            Form::Sentence => {}
            _ => return Force::Rule,
        }
        let is_telling = |word: &Word| {
            word.is_code
                || word.is_name
                || word.is_number()
                || BEHAVIOUR.contains(&word.key)
                || self.usage.is_used(&word.key)
        };
        let is_version = |word: &Word| {
            self.spellings
                .versions
                .iter()
                .any(|it| word.text.ends_with(it))
                || word.text.starts_with('v') && word.text.ends_with(|c: char| c.is_ascii_digit())
        };
        let words = &it.wording().words;
        if DIRECTIVE.is_match(text) {
            Force::Rule
        } else if words.is_empty() || is_footer(text) {
            Force::Commentary
        } else if ILLUSTRATION.is_match(text) || it.passage.continues_example {
            Force::Illustration
        } else if COMMENTARY.is_match(text) && !ABOUT_EXECUTORS.is_match(text) {
            if side == 0 && self.index.restates(it) {
                Force::Illustration
            } else {
                Force::Commentary
            }
        } else if words.iter().any(|it| is_telling(it) && !is_version(it))
            || side == 0 && self.index.is_cited(&it.place)
        {
            Force::Rule
        } else {
            Force::Illustration
        }
    }

    /// Whether an illustration now contradicts what it said.
    fn is_reversed(
        &self,
        old: &PlacedPassage,
        new: &PlacedPassage,
        replacements: &[Replacement],
    ) -> bool {
        let is_decisive = |it: &Word| it.is_code || it.is_number() || DECISIVE.contains(&it.key);
        let flips = |it: &Replacement| match new.passage.form {
            Form::Heading => [it.old, it.new]
                .iter()
                .all(|side| side.iter().any(|it| it.is_code)),
            Form::Field => it.old.iter().any(|key| self.usage.is_expected(&key.key)),
            _ => {
                it.old.iter().any(is_decisive) && it.new.iter().any(is_decisive)
                    || it.old.iter().any(|it| {
                        OUTCOMES.contains(&it.key) && !new.wording().key_set().contains(&*it.key)
                    })
            }
        };
        // `zero calls` and `no calls` say the same.
        let negations = |it: &PlacedPassage| {
            it.wording().negations()
                + it.wording()
                    .words
                    .iter()
                    .filter(|it| it.text == "zero")
                    .count()
        };
        let is_negated = negations(old) % 2 != negations(new) % 2;
        // A passage that is written anew has no single word to compare.
        old.wording().likeness(new.wording()) >= 0.5
            && (is_negated && new.passage.form != Form::Heading || replacements.iter().any(flips))
            || matches!(new.passage.form, Form::Field | Form::Description)
                && replacements.iter().any(flips)
    }

    /// A rule that moves from under one name to under another is now about that one.
    fn changes_subject(&self, old: &PlacedPassage, new: &PlacedPassage) -> bool {
        let [before, after] = [old, new].map(|it| Wording::of(&it.passage.heading));
        let has_names = before.names().next().is_some() && after.names().next().is_some();
        let still_exists = self.pages.passages[1]
            .iter()
            .any(|it| it.passage.heading == old.passage.heading);
        has_names && still_exists && before.keys() != after.keys()
    }

    /// Whether a passage of the other side says all that this one says.
    fn repeats(&self, it: &PlacedPassage, other_side: usize) -> bool {
        let mut own = it.wording().key_set();
        own.remove("executor");
        let says_it = |other: &PlacedPassage| {
            matches!(other.passage.form, Form::Sentence | Form::Item | Form::Row)
                && (other_side == 0
                    || other.place.file == it.place.file
                        && other.passage.heading == it.passage.heading
                    || other.wording().keys() == it.wording().keys()
                        && other.place.file == it.place.file
                        && !it.passage.heading.contains('`'))
                && !other.place.is_informative
                && other.wording().negations() == it.wording().negations()
                && is_subsequence(
                    &it.wording().keys(),
                    &other.wording().keys(),
                    other_side == 0,
                )
        };
        matches!(it.passage.form, Form::Sentence | Form::Item)
            && own.len() >= MIN_REPEATED_WORDS
            && self.pages.passages[other_side].iter().any(says_it)
    }

    /// Whether a field's block is on the other side too, and is not a whole new or removed example.
    fn is_in_an_older_block(&self, it: &PlacedPassage, other_side: usize) -> bool {
        let fields = |side: usize| {
            let all = self.pages.passages[side].iter();
            all.filter(|other| {
                other.passage.form == Form::Field && other.place.section_id == it.place.section_id
            })
        };
        let block: Vec<_> = fields(1 - other_side)
            .filter(|other| other.passage.paragraph == it.passage.paragraph)
            .collect();
        let is_kept = |field: &&&PlacedPassage| {
            fields(other_side).any(|other| other.passage.text == field.passage.text)
        };
        block.iter().filter(is_kept).count() * 2 > block.len()
    }

    fn is_still_shown(&self, it: &PlacedPassage, key: &Word) -> bool {
        let section = self.pages.passages[1]
            .iter()
            .filter(|other| other.place.section_id == it.place.section_id);
        let mut fields = section.filter(|other| other.passage.form == Form::Field);
        fields.any(|other| other.wording().names().any(|it| it.text == key.text))
    }
}

fn only_relaxes(replacement: &Replacement) -> bool {
    replacement.old.is_empty() && replacement.new.iter().all(|it| RELAXING.contains(&it.key))
}

/// Such as `End of the specification v1.2.0`.
fn is_footer(text: &str) -> bool {
    let last = text.rsplit(' ').next().unwrap_or_default();
    text.split(' ').count() <= 8
        && last
            .strip_prefix('v')
            .is_some_and(|it| semver::Version::parse(it).is_ok())
}

/// A new summary may leave out its subject and any `every`.
fn is_subsequence(part: &[&str], whole: &[&str], is_summary: bool) -> bool {
    let mut rest = whole.iter();
    let mut part = part
        .iter()
        .filter(|it| !is_summary || !["executor", "all"].contains(it));
    part.all(|word| rest.any(|it| it == word))
}

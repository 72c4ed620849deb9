//! Decides whether a trial uses what a passage is about.

use std::collections::HashSet;

use super::binding::Effect;
use super::usage::{TrialWords, Usage};
use crate::gate::documents::edits::Edit;
use crate::gate::documents::pages::{Pages, PlacedPassage};
use crate::gate::documents::text::english::{self, BACK_REFERENCE, LIMITING};
use crate::gate::documents::text::passage::Form;
use crate::gate::documents::text::rewording::Spellings;
use crate::gate::documents::text::words::{Word, Wording, parts};

/// The comparison of one trial with one passage.
pub(crate) struct Relevance<'a> {
    pub(crate) pages: &'a Pages,
    pub(crate) spellings: &'a Spellings,
    pub(crate) usage: &'a Usage,
    pub(crate) trial: &'a TrialWords,
    /// Whether the trial cites the passage's section.
    pub(crate) cites: bool,
    /// Whether the old behaviour fails it. Then it is about some change, and its description may
    /// say which. Otherwise a description proves little.
    pub(crate) is_new_behaviour: bool,
}

impl Relevance<'_> {
    pub(crate) fn is_about(&self, edit: &Edit, effect: Effect) -> bool {
        let latest = edit.latest();
        if !self.uses_the_subject(latest) {
            return false;
        }
        let (Some(old), Some(new), Effect::ChangedRule | Effect::ExtendedRule) =
            (&edit.old, &edit.new, effect)
        else {
            return self.is_on_topic(latest)
                || edit.new.is_some() && self.continues_a_new_feature(latest);
        };
        let replacements = self.spellings.replacements(old.wording(), new.wording());
        let before = old.wording().key_set();
        let added: Vec<_> = replacements.iter().flat_map(|it| it.new).collect();
        let removed: Vec<_> = replacements.iter().flat_map(|it| it.old).collect();
        let names: Vec<_> = added
            .iter()
            .filter(|it| it.is_name && !before.contains(&*it.key))
            .collect();
        if names
            .iter()
            .any(|it| self.sets_apart(it) && !it.is_number())
        {
            return true;
        }
        // The trial must be about the words that changed, and not only about their neighbours.
        let telling: Vec<_> = names
            .iter()
            .filter(|it| !self.usage.is_common(&it.key))
            .collect();
        let changed: Vec<_> = added
            .iter()
            .chain(&removed)
            .filter(|it| !LIMITING.contains(&it.key))
            .collect();
        let touches_the_change = match (&telling[..], &changed[..]) {
            (_, []) => {
                self.share_mentioned(new.wording()) >= 0.4 || new.passage.form == Form::Production
            }
            ([], _) => changed.iter().any(|it| self.mentions(it)),
            _ => telling.iter().any(|it| self.mentions(it)),
        };
        touches_the_change && (self.is_on_topic(new) || self.is_on_topic(old))
    }

    /// A row about `ttfb` is shown by no trial that lacks `ttfb`.
    fn uses_the_subject(&self, it: &PlacedPassage) -> bool {
        let subject = Wording::of(&it.passage.subject);
        let names: Vec<_> = subject
            .names()
            .filter(|_| it.passage.form != Form::Production)
            .collect();
        let telling: Vec<_> = names
            .iter()
            .filter(|it| !self.usage.is_common(&it.key))
            .collect();
        let is_used = |word: &Word| {
            self.trial.uses(&word.key) || self.is_new_behaviour && self.describes(word)
        };
        match telling.last() {
            Some(_) if it.passage.subject.contains('.') && !it.passage.subject.contains(' ') => {
                names.last().is_some_and(|it| is_used(it))
            }
            Some(_) => telling.iter().any(|it| is_used(it)),
            None => names.is_empty() || names.iter().any(|it| is_used(it)),
        }
    }

    fn is_on_topic(&self, it: &PlacedPassage) -> bool {
        let wording = it.wording();
        // An error code's description is about that code, which the trial is known to use.
        let describes_its_subject =
            it.passage.form == Form::Description && !it.passage.subject.is_empty();
        if describes_its_subject
            || wording
                .names()
                .any(|it| self.sets_apart(it) && !it.is_number())
        {
            return true;
        }
        let keys = |test: &dyn Fn(&Word) -> bool| {
            let words = wording.words.iter().filter(|it| test(it));
            words.map(|it| &it.key).collect::<HashSet<_>>().len()
        };
        let (used, share) = (
            keys(&|it| self.sets_apart(it)),
            self.share_mentioned(wording),
        );
        let names_other_things = wording
            .names()
            .any(|it| !self.usage.is_common(&it.key) && !self.mentions(it))
            && !wording.names().any(|it| self.mentions(it));
        match (self.is_new_behaviour, self.cites) {
            _ if names_other_things => self.is_new_behaviour && share >= 0.5,
            (true, true) => used >= 1 && share >= 0.2 || share >= 0.3,
            (true, false) => used >= 2 || share >= 0.4,
            (false, true) => {
                used >= 1 && share >= 0.25 || share >= 0.5 && self.usage.is_unusual(self.trial)
            }
            (false, false) => used >= 1 && share >= 0.5,
        }
    }

    /// A feature's later sentences need not repeat its name.
    fn continues_a_new_feature(&self, it: &PlacedPassage) -> bool {
        let is_new_name = |word: &Word| {
            self.trial.is_given(&word.key)
                && self.sets_apart(word)
                && (self.is_new_behaviour || !self.spellings.sides[0].contains(&word.text))
        };
        let heading_is_new = self.pages.passages[0]
            .iter()
            .all(|old| old.passage.heading != it.passage.heading);
        if heading_is_new
            && Wording::of(&it.passage.heading)
                .words
                .iter()
                .any(is_new_name)
        {
            return true;
        }
        let is_nearby = |other: &&PlacedPassage| {
            other.place.section_id == it.place.section_id
                && (heading_is_new && other.passage.heading == it.passage.heading
                    || other.passage.paragraph == it.passage.paragraph)
        };
        let mut nearby = self.pages.passages[1].iter().filter(is_nearby);
        let goes_on =
            BACK_REFERENCE.is_match(&it.passage.text) || self.share_mentioned(it.wording()) >= 0.25;
        goes_on && nearby.any(|other| other.wording().names().any(is_new_name))
    }

    fn sets_apart(&self, word: &Word) -> bool {
        self.usage.sets_apart(&word.key, self.trial)
    }

    /// A trial of the default `maxRedirects` may well not contain that name.
    fn describes(&self, word: &Word) -> bool {
        let is_said = |key: &str| self.trial.described.contains(key) || self.trial.is_given(key);
        let parts = parts(&word.text);
        is_said(&word.key) || parts.len() > 1 && parts.iter().all(|it| is_said(&english::key(it)))
    }

    fn mentions(&self, word: &Word) -> bool {
        self.trial.uses(&word.key) || self.describes(word)
    }

    /// How many of the passage's words the trial has, from 0 to 1. One that most trials use counts
    /// only if the description has it.
    fn share_mentioned(&self, wording: &Wording) -> f64 {
        let counts = |it: &&Word| self.trial.described.contains(&it.key) || self.sets_apart(it);
        let words = || wording.words.iter().filter(|it| it.key != "executor");
        let all: HashSet<_> = words().map(|it| &it.key).collect();
        let mentioned: HashSet<_> = words().filter(counts).map(|it| &it.key).collect();
        mentioned.len() as f64 / all.len().max(1) as f64
    }
}

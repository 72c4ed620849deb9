//! Compares a changed EBNF production with its ANTLR rule.

use std::collections::{BTreeSet, HashMap};

use super::GrammarChange;
use crate::gate::documents::edits::Edit;
use crate::gate::documents::text::passage::{Form, Passage};
use crate::gate::documents::text::productions::{alternatives, is_same_name, keywords};

fn productions(edits: &[Edit], side: usize) -> impl Iterator<Item = &Passage> + Clone {
    let passages = edits
        .iter()
        .filter_map(move |it| [&it.old, &it.new][side].as_ref());
    passages
        .map(|it| &it.passage)
        .filter(|it| it.form == Form::Production)
}

/// Whether an edit only renames productions.
pub(super) fn is_renaming(edit: &Edit, all: &[Edit]) -> bool {
    let (olds, news) = (productions(all, 0), productions(all, 1));
    let mut names = HashMap::new();
    for old in olds
        .clone()
        .filter(|old| news.clone().all(|new| new.subject != old.subject))
    {
        let same = news
            .clone()
            .find(|new| alternatives(&new.text) == alternatives(&old.text));
        names.extend(same.map(|new| (old.subject.as_str(), new.subject.as_str())));
    }
    let renamed = |old: &Passage| {
        let tokens = old.text.split(' ').map(|it| *names.get(it).unwrap_or(&it));
        tokens.collect::<Vec<_>>().join(" ")
    };
    !names.is_empty()
        && edit
            .old
            .iter()
            .all(|old| news.clone().any(|new| new.text == renamed(&old.passage)))
        && edit
            .new
            .iter()
            .all(|new| olds.clone().any(|old| renamed(old) == new.passage.text))
}

/// Whether the edited productions have the same keywords as before, taken together.
pub(super) fn keeps_keywords(all: &[Edit]) -> bool {
    let of = |side| BTreeSet::from_iter(productions(all, side).flat_map(|it| keywords(&it.text)));
    of(0) == of(1)
}

impl GrammarChange {
    /// The head's ANTLR rule for a production.
    pub(super) fn counterpart(&self, edit: &Edit) -> Option<&Passage> {
        let name = &edit.latest().passage.subject;
        self.rules.iter().find(|it| is_same_name(&it.subject, name))
    }

    /// The lexer rules that a rule uses, and the rule itself.
    fn with_tokens<'a>(&'a self, rule: &'a Passage) -> impl Iterator<Item = &'a Passage> {
        let is_token = |it: &&Passage| {
            it.subject.starts_with(char::is_uppercase)
                && rule.text.split(' ').any(|name| name == it.subject)
        };
        self.rules.iter().filter(is_token).chain([rule])
    }

    pub(super) fn has_changed(&self, rule: &Passage) -> bool {
        self.with_tokens(rule)
            .any(|it| self.changed.contains(&it.subject))
    }

    /// Whether a production only gains keywords that its ANTLR rule had, and loses ones that it lacked.
    pub(super) fn catches_up(&self, edit: &Edit) -> bool {
        let (Some(old), Some(new), Some(rule)) = (&edit.old, &edit.new, self.counterpart(edit))
        else {
            return false;
        };
        let known: BTreeSet<_> = self
            .with_tokens(rule)
            .flat_map(|it| keywords(&it.text))
            .collect();
        let [olds, news] = [old, new].map(|it| alternatives(&it.passage.text));
        let is_known = |alternative: &String| {
            let own = keywords(alternative);
            (!own.is_empty()).then(|| own.is_subset(&known))
        };
        !self.has_changed(rule)
            && news.difference(&olds).all(|it| {
                is_known(it) == Some(true) && olds.iter().all(|old| keywords(old) != keywords(it))
            })
            && olds.difference(&news).all(|it| is_known(it) == Some(false))
    }
}

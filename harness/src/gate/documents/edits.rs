//! Finds what became of each passage: kept, moved, edited, split, merged, added or removed.

use std::collections::{BTreeSet, HashMap, VecDeque};
use std::hash::Hash;

use crate::gate::documents::pages::PlacedPassage;
use crate::gate::documents::text::passage::Form;

/// How alike two passages of one section must be to count as one that was edited.
const ALIKE: f64 = 0.45;
/// The same, where one of them could also have moved.
const VERY_ALIKE: f64 = 0.7;

pub(crate) struct Edit {
    pub(crate) old: Option<PlacedPassage>,
    pub(crate) new: Option<PlacedPassage>,
    /// Whether it changed places with another item of its numbered list.
    pub(crate) is_reordered: bool,
}

struct Matching<'a> {
    olds: &'a [PlacedPassage],
    news: &'a [PlacedPassage],
    /// The positions that have no partner yet.
    left: [BTreeSet<usize>; 2],
    pairs: Vec<(usize, usize)>,
    regrouped: Vec<Edit>,
}

impl Edit {
    /// The passage as the head has it, or else as the base did.
    pub(crate) fn latest(&self) -> &PlacedPassage {
        self.new
            .as_ref()
            .or(self.old.as_ref())
            .expect("an edit has at least one side")
    }
}

/// Everything but the passages that are unchanged and in their place.
pub(crate) fn find([olds, news]: &[Vec<PlacedPassage>; 2]) -> Vec<Edit> {
    let mut matching = Matching {
        olds,
        news,
        left: [olds, news].map(|it| (0..it.len()).collect()),
        pairs: Vec::new(),
        regrouped: Vec::new(),
    };
    matching.pair_equal(|it| {
        (
            it.place.section_id,
            &it.passage.heading,
            it.passage.form,
            &it.passage.text,
        )
    });
    matching.pair_regrouped();
    // Before moves, so that two rules which trade their wording are two edits.
    matching.pair_alike(VERY_ALIKE, |a, b| {
        is_in_same_section(a, b) && a.passage.heading == b.passage.heading
    });
    matching.pair_equal(|it| (it.place.section_id, &it.passage.text));
    matching.pair_equal(|it| (it.passage.form, &it.passage.text));
    matching.pair_alike(ALIKE, is_in_same_section);
    matching.pair_alike(VERY_ALIKE, |a, b| {
        a.passage.form == b.passage.form && a.place.file == b.place.file
    });
    matching.pair_in_place();
    matching.edits()
}

fn is_in_same_section(a: &PlacedPassage, b: &PlacedPassage) -> bool {
    a.place.section_id == b.place.section_id
}

fn is_prose(it: &PlacedPassage) -> bool {
    matches!(
        it.passage.form,
        Form::Sentence | Form::Item | Form::Row | Form::Description
    )
}

fn likeness(a: &PlacedPassage, b: &PlacedPassage) -> f64 {
    let (old, new) = (&a.passage, &b.passage);
    if old.form != new.form
        && !(is_prose(a) && is_prose(b) && old.subject.is_empty() && new.subject.is_empty())
    {
        return 0.0;
    }
    let spelling = || strsim::sorensen_dice(&old.text, &new.text) - 0.2;
    let words = a.wording().likeness(b.wording());
    let words = if is_in_same_section(a, b) {
        words.max(spelling())
    } else {
        words
    };
    match old.subject == new.subject {
        true if old.subject.is_empty() => words,
        true => VERY_ALIKE + words * (1.0 - VERY_ALIKE),
        false => words * 0.6,
    }
}

impl<'a> Matching<'a> {
    fn pair(&mut self, old: usize, new: usize) {
        if self.left[0].contains(&old) && self.left[1].remove(&new) {
            self.left[0].remove(&old);
            self.pairs.push((old, new));
        }
    }

    fn pair_equal<K: Eq + Hash>(&mut self, key: impl Fn(&'a PlacedPassage) -> K) {
        let mut waiting = HashMap::<_, VecDeque<_>>::new();
        for &old in &self.left[0] {
            waiting
                .entry(key(&self.olds[old]))
                .or_default()
                .push_back(old);
        }
        for new in self.left[1].clone() {
            if let Some(old) = waiting
                .get_mut(&key(&self.news[new]))
                .and_then(VecDeque::pop_front)
            {
                self.pair(old, new);
            }
        }
    }

    /// The most alike go first.
    fn pair_alike(
        &mut self,
        least: f64,
        may_pair: impl Fn(&PlacedPassage, &PlacedPassage) -> bool,
    ) {
        let mut scored = Vec::new();
        for &old in &self.left[0] {
            for &new in &self.left[1] {
                let (a, b) = (&self.olds[old], &self.news[new]);
                let score = if may_pair(a, b) { likeness(a, b) } else { 0.0 };
                scored.extend((score >= least).then_some((score, old, new)));
            }
        }
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        scored
            .into_iter()
            .for_each(|(_, old, new)| self.pair(old, new));
    }

    /// A sentence or heading that is rewritten where it stands may keep only a word or none.
    fn pair_in_place(&mut self) {
        let partners: HashMap<_, _> = self
            .pairs
            .iter()
            .map(|&(old, new)| (old + 1, new + 1))
            .collect();
        for old in self.left[0].clone() {
            let Some((&new, b)) = partners
                .get(&old)
                .and_then(|it| Some((it, self.news.get(*it)?)))
            else {
                continue;
            };
            let a = &self.olds[old];
            let is_rewritten = match (a.passage.form, b.passage.form) {
                (Form::Sentence, Form::Sentence) => a.wording().likeness(b.wording()) > 0.0,
                (Form::Heading, Form::Heading) => true,
                _ => false,
            };
            if is_rewritten && is_in_same_section(a, b) {
                self.pair(old, new);
            }
        }
    }

    /// Sentences that were split or merged, and keep their words.
    fn pair_regrouped(&mut self) {
        for old in self.left[0].clone() {
            let found = self.left[1]
                .iter()
                .find_map(|&new| Some((new, self.same_words(old, new)?)));
            let Some((new, [old_end, new_end])) = found else {
                continue;
            };
            self.left[0].retain(|it| !(old..old_end).contains(it));
            self.left[1].retain(|it| !(new..new_end).contains(it));
            self.regrouped.push(Edit {
                old: Some(joined(&self.olds[old..old_end])),
                new: Some(joined(&self.news[new..new_end])),
                is_reordered: false,
            });
        }
    }

    /// Where two runs of passages end that start here and have the same words.
    fn same_words(&self, old: usize, new: usize) -> Option<[usize; 2]> {
        let (mut ends, mut words) = ([old, new], [Vec::new(), Vec::new()]);
        while words[0].is_empty() || words[0] != words[1] {
            let side = usize::from(words[1].len() < words[0].len());
            let next = [self.olds, self.news][side].get(*self.left[side].get(&ends[side])?)?;
            if !is_prose(next) || !is_in_same_section(next, &self.olds[old]) {
                return None;
            }
            words[side].extend(next.wording().keys());
            ends[side] += 1;
            if words[0].iter().zip(&words[1]).any(|(a, b)| a != b) {
                return None;
            }
        }
        (ends[0] - old + ends[1] - new > 2).then_some(ends)
    }

    fn edits(mut self) -> Vec<Edit> {
        let list =
            |it: &'a PlacedPassage| it.passage.numbered_list.map(|line| (&it.place.file, line));
        let lists = |&(old, new): &(usize, usize)| list(&self.olds[old]).zip(list(&self.news[new]));
        let numbered: Vec<_> = self.pairs.iter().filter(|it| lists(it).is_some()).collect();
        for pair @ &(old, new) in &self.pairs {
            let (a, b) = (&self.olds[old], &self.news[new]);
            let crosses = |other: &&(usize, usize)| {
                other.0 < old && other.1 > new && lists(other) == lists(pair)
            };
            let is_reordered = numbered.iter().any(crosses);
            let stays = is_in_same_section(a, b)
                && (a.passage.is_aside, a.place.is_informative)
                    == (b.passage.is_aside, b.place.is_informative);
            if is_reordered || !stays || a.passage.text != b.passage.text {
                let (old, new) = (Some(a.clone()), Some(b.clone()));
                self.regrouped.push(Edit {
                    old,
                    new,
                    is_reordered,
                });
            }
        }
        let alone = |old: Option<&PlacedPassage>, new: Option<&PlacedPassage>| Edit {
            old: old.cloned(),
            new: new.cloned(),
            is_reordered: false,
        };
        let mut edits = self.regrouped;
        edits.extend(
            self.left[0]
                .iter()
                .map(|&it| alone(Some(&self.olds[it]), None)),
        );
        edits.extend(
            self.left[1]
                .iter()
                .map(|&it| alone(None, Some(&self.news[it]))),
        );
        edits.sort_by_key(|it| (it.latest().place.section_id, it.latest().passage.line));
        edits
    }
}

fn joined(run: &[PlacedPassage]) -> PlacedPassage {
    let texts: Vec<_> = run.iter().map(|it| it.passage.text.as_str()).collect();
    let mut passage = run[0].passage.clone();
    passage.text = texts.join(" ");
    let words = run.iter().flat_map(|it| it.wording().words.clone());
    PlacedPassage::new(passage, run[0].place.clone()).with_words(words.collect())
}

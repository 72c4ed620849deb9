//! Matches the patterns of an unordered list to the items of an array, one to one, in about linear
//! time.

use std::collections::{HashMap, HashSet, VecDeque};

use serde_json::Value;

use super::{Matcher, unescape};

pub(super) struct Pairing {
    /// For each item, the pattern that has it.
    pub(super) owners: Vec<Option<usize>>,
    /// The patterns that have no item.
    pub(super) unplaced: Vec<usize>,
}

/// Gives as many patterns as possible an item of their own. `fits` takes a pattern's index and an
/// item's. With `has_plain_keys`, a key of a pattern matches only the same key of an item.
pub(super) fn pair(
    patterns: &[Value],
    items: &[Value],
    has_plain_keys: bool,
    mut fits: impl FnMut(usize, usize) -> bool,
) -> Pairing {
    let mut index = Index::new(items, has_plain_keys);
    let buckets: Vec<_> = patterns.iter().map(|it| index.bucket_for(it)).collect();
    let mut owners = vec![None; items.len()];
    let mut unplaced = Vec::new();
    let mut free: Vec<VecDeque<_>> = index.buckets.iter().cloned().map(Into::into).collect();
    let mut exhausted = HashSet::new();
    for (pattern, &bucket) in buckets.iter().enumerate() {
        let is_usable = |&item: &usize| owners[item].is_none() && fits(pattern, item);
        let found = (!exhausted.contains(&patterns[pattern]))
            .then(|| free[bucket].iter().position(is_usable))
            .flatten();
        match found.and_then(|position| free[bucket].remove(position)) {
            Some(item) => owners[item] = Some(pattern),
            None => {
                exhausted.insert(&patterns[pattern]);
                unplaced.push(pattern);
            }
        }
    }

    // A loose pattern may have taken the only item that a stricter one fits, so search for a chain
    // of swaps. What a failed search has visited cannot help a later one.
    let (mut reached_from, mut searched) = (HashMap::new(), HashSet::new());
    unplaced.retain(|&start| {
        let mut queue = VecDeque::from([(start, None)]);
        while let Some((pattern, held)) = queue.pop_front() {
            if !searched.insert(&patterns[pattern]) {
                continue;
            }
            for &item in &index.buckets[buckets[pattern]] {
                if reached_from.contains_key(&item) || !fits(pattern, item) {
                    continue;
                }
                reached_from.insert(item, (pattern, held));
                let Some(owner) = owners[item] else {
                    let mut next = Some(item);
                    while let Some(item) = next {
                        let (pattern, given_up) = reached_from[&item];
                        (owners[item], next) = (Some(pattern), given_up);
                    }
                    reached_from.clear();
                    searched.clear();
                    return false;
                };
                queue.push_back((owner, Some(item)));
            }
        }
        true
    });
    Pairing { owners, unplaced }
}

/// Sorts items by the values that patterns give literally, so that a pattern is tried only on the
/// items that have its values.
struct Index<'a> {
    items: &'a [Value],
    has_plain_keys: bool,
    /// For each set of keys, the bucket of each combination of values. No key is the item itself.
    by_keys: HashMap<Vec<Option<&'a str>>, BucketByValues<'a>>,
    /// The first is empty.
    buckets: Vec<Vec<usize>>,
}

type BucketByValues<'a> = HashMap<Vec<Option<Literal<'a>>>, usize>;

#[derive(PartialEq, Eq, Hash)]
enum Literal<'a> {
    Text(&'a str),
    /// A float's bits. Equal numbers always share them, and others seldom do.
    Number(u64),
}

impl<'a> Literal<'a> {
    fn of(value: &'a Value) -> Option<Self> {
        // Adding zero turns -0 into 0.
        let number = || Some(Self::Number((value.as_f64()? + 0.0).to_bits()));
        value.as_str().map(Self::Text).or_else(number)
    }

    fn required_by(pattern: &'a Value) -> Option<Self> {
        match Matcher::read(pattern).ok()? {
            Matcher::Text(text) => Some(Self::Text(text)),
            Matcher::Scalar(value) => Self::of(value),
            _ => None,
        }
    }
}

impl<'a> Index<'a> {
    fn new(items: &'a [Value], has_plain_keys: bool) -> Self {
        Self {
            items,
            has_plain_keys,
            by_keys: HashMap::new(),
            buckets: vec![Vec::new()],
        }
    }

    fn bucket_for(&mut self, pattern: &'a Value) -> usize {
        let places: Vec<_> = match Matcher::read(pattern) {
            Ok(Matcher::Object(fields)) if self.has_plain_keys => fields
                .iter()
                .map(|(key, value)| (Some(unescape(key)), value))
                .collect(),
            _ => vec![(None, pattern)],
        };
        let (keys, values): (Vec<_>, Vec<_>) = places
            .into_iter()
            .map(|(key, value)| (key, Literal::required_by(value)))
            .filter(|(_, literal)| literal.is_some())
            .unzip();
        let by_values = self.by_keys.entry(keys).or_insert_with_key(|keys| {
            let mut by_values = HashMap::new();
            for (index, item) in self.items.iter().enumerate() {
                let at = |key: &Option<&str>| key.map_or(Some(item), |key| item.get(key));
                let values = keys.iter().map(|key| at(key).and_then(Literal::of));
                let bucket = *by_values.entry(values.collect()).or_insert_with(|| {
                    self.buckets.push(Vec::new());
                    self.buckets.len() - 1
                });
                self.buckets[bucket].push(index);
            }
            by_values
        });
        by_values.get(&values).copied().unwrap_or(0)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::json;

    use super::*;
    use crate::matches;

    fn most_pairs(patterns: &[Value], items: &mut Vec<Value>) -> usize {
        let Some((first, rest)) = patterns.split_first() else {
            return 0;
        };
        let mut most = most_pairs(rest, items);
        for index in 0..items.len() {
            let item = items.remove(index);
            if matches(first, &item) {
                most = most.max(1 + most_pairs(rest, items));
            }
            items.insert(index, item);
        }
        most
    }

    proptest! {
        #[test]
        fn it_pairs_as_many_as_a_search_of_every_order(
            patterns in prop::collection::vec((0..5usize, 0..5usize), 0..6),
            items in prop::collection::vec((0..3usize, 0..3usize), 0..6),
        ) {
            let fields = [json!(0), json!(1.0), json!("x"), json!("@any"), json!({"@range": [0]})];
            let object = |&(a, b): &(usize, usize)| json!({ "a": fields[a], "b": fields[b] });
            let patterns: Vec<_> = patterns.iter().map(object).collect();
            let mut items: Vec<_> = items.iter().map(object).collect();
            let found = pair(&patterns, &items, true, |a, b| matches(&patterns[a], &items[b]));
            for (item, owner) in items.iter().zip(&found.owners) {
                prop_assert!(owner.is_none_or(|it| matches(&patterns[it], item)));
            }
            let paired = found.owners.iter().flatten().collect::<HashSet<_>>().len();
            prop_assert_eq!(paired + found.unplaced.len(), patterns.len());
            prop_assert_eq!(paired, most_pairs(&patterns, &mut items));
        }
    }

    #[test]
    fn long_lists_need_a_few_comparisons_for_each_item() {
        for code in [|_| 0, |line| line] {
            let error = |line: usize| json!({ "code": format!("E{}", code(line)) });
            let patterns: Vec<_> = (0..2000).map(error).collect();
            let items: Vec<_> = (0..1000).rev().map(error).collect();
            let mut comparisons = 0;
            let found = pair(&patterns, &items, true, |a, b| {
                comparisons += 1;
                patterns[a] == items[b]
            });
            assert_eq!(found.unplaced.len(), 1000);
            assert!(comparisons <= 4000, "{comparisons}");
        }
    }
}

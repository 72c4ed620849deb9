//! Finds the globs that match a name without trying each of them.

use std::collections::{BTreeSet, HashMap};

use wildmatch::WildMatch;

const WILDCARDS: [char; 2] = ['*', '?'];

#[derive(Debug, Default)]
pub(super) struct GlobIndex {
    /// The globs that have no wildcard.
    plain: HashMap<String, Vec<usize>>,
    /// Each other glob, under the literal part of it that the fewest others share.
    by_part: HashMap<String, Vec<(usize, WildMatch)>>,
    part_lengths: BTreeSet<usize>,
}

impl GlobIndex {
    /// Takes each glob with the number that [`matching`](Self::matching) returns for it.
    pub(super) fn new<'a>(globs: impl Iterator<Item = (usize, &'a str)>) -> Self {
        let (wild, plain): (Vec<_>, Vec<_>) = globs.partition(|(_, it)| it.contains(WILDCARDS));
        let mut index = Self::default();
        for (number, name) in plain {
            index.plain.entry(name.to_owned()).or_default().push(number);
        }
        let parts = |glob: &'a str| glob.split(WILDCARDS).filter(|part| !part.is_empty());
        let mut counts = HashMap::<_, usize>::new();
        for part in wild.iter().flat_map(|(_, glob)| parts(glob)) {
            *counts.entry(part).or_default() += 1;
        }
        for (number, glob) in wild {
            let part = parts(glob).min_by_key(|it| counts[it]).unwrap_or_default();
            index.part_lengths.insert(part.len());
            let sharing = index.by_part.entry(part.to_owned()).or_default();
            sharing.push((number, WildMatch::new(glob)));
        }
        index
    }

    pub(super) fn matching(&self, name: &str) -> Vec<usize> {
        let parts: BTreeSet<_> = self
            .part_lengths
            .range(..=name.len())
            .flat_map(|length| (0..=name.len() - length).map(move |at| at..at + length))
            .filter_map(|range| name.get(range))
            .filter(|part| self.by_part.contains_key(*part))
            .collect();
        let candidates = parts.into_iter().flat_map(|part| &self.by_part[part]);
        let wild = candidates.filter_map(|(number, glob)| glob.matches(name).then_some(number));
        let plain = self.plain.get(name).into_iter().flatten();
        plain.chain(wild).copied().collect()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn it_agrees_with_trying_every_glob(
            globs in prop::collection::vec("[abé/*?]{1,5}", 0..12),
            name in "[abé/]{1,6}",
        ) {
            let mut found = GlobIndex::new(globs.iter().map(String::as_str).enumerate()).matching(&name);
            found.sort_unstable();
            let expected = (0..globs.len()).filter(|&at| WildMatch::new(&globs[at]).matches(&name));
            prop_assert_eq!(found, expected.collect::<Vec<_>>());
        }
    }
}

//! Shrinks an input to the smallest one on which the executors still differ.

use std::collections::HashSet;

use super::comparer::{Comparer, Comparison, Divergence};
use super::input::Input;
use crate::error::Result;

/// The most simpler inputs tried for one divergence.
const MAX_TRIES: usize = 300;

/// What a step takes out of an input's text, and what it puts in.
type Edit = (Vec<u8>, Vec<u8>);

/// Takes the smallest input that still goes wrong in one of the same places, until none does.
pub(super) async fn shrink(mut best: Divergence, comparer: &Comparer) -> Result<Divergence> {
    // A step that did not help is tried again only when no other is left.
    let mut unhelpful = HashSet::new();
    let (mut tries, mut has_shrunk) = (0, false);
    'steps: loop {
        for (edit, candidate) in steps(&best.input) {
            if unhelpful.contains(&edit) || !candidate.is_whole() {
                continue;
            }
            if tries == MAX_TRIES {
                return Ok(best);
            }
            tries += 1;
            if let Comparison::Diverges(smaller) = comparer.compare(candidate).await?
                && !smaller.places().is_disjoint(&best.places())
            {
                (best, has_shrunk) = (*smaller, true);
                continue 'steps;
            }
            unhelpful.insert(edit);
        }
        if !has_shrunk {
            return Ok(best);
        }
        has_shrunk = false;
        unhelpful.clear();
    }
}

/// Those that take out the most come first.
fn steps(input: &Input) -> Vec<(Edit, Input)> {
    let before = input.to_string();
    let mut steps: Vec<_> = input
        .simpler()
        .into_iter()
        .map(|it| (edit(before.as_bytes(), it.to_string().as_bytes()), it))
        .filter(|((taken, put), _)| taken != put)
        .collect();
    steps.sort_by_key(|((taken, put), _)| before.len() + put.len() - taken.len());
    steps
}

fn edit(before: &[u8], after: &[u8]) -> Edit {
    let is_same = |(a, b): &(&u8, &u8)| a == b;
    let start = before.iter().zip(after).take_while(is_same).count();
    let (before, after) = (&before[start..], &after[start..]);
    let ends = before.iter().rev().zip(after.iter().rev());
    let end = ends.take_while(is_same).count();
    let middle = |text: &[u8]| text[..text.len() - end].to_vec();
    (middle(before), middle(after))
}

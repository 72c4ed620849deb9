//! Pairs the parts of two states of a document.

/// An old part and its new state, by position. A part that is new or gone stands alone.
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

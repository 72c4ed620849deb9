//! A seeded random number generator.

/// SplitMix64. It is written out because a crate's stream may change between releases, and a
/// seed must always give the same inputs.
pub(super) struct Rng(u64);

impl Rng {
    pub(super) fn new(seed: u64, index: u64) -> Self {
        Self(Self(seed).next() ^ Self(!index).next())
    }

    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    pub(super) fn below(&mut self, limit: usize) -> usize {
        (self.next() % limit as u64) as usize
    }

    pub(super) fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == 0
    }

    pub(super) fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    /// From one to `most` different options, in their order.
    pub(super) fn some<T: Copy>(&mut self, options: &[T], most: usize) -> Vec<T> {
        let (mut kept, count) = (options.to_vec(), 1 + self.below(most));
        while kept.len() > count {
            kept.remove(self.below(kept.len()));
        }
        kept
    }
}

//! Chooses the kind of each input, and contains the state that the generators share.

use semver::Version;

use super::gap::{GapId, Gaps};
use super::input::{Input, Kind};
use super::rng::Rng;
use crate::error::{Result, SetupError};
use crate::suite::{Library, SUITE_FILE, Scope, Suite};

/// How often each kind comes.
const WEIGHTS: [(Kind, usize); 7] = [
    (Kind::Script, 6),
    (Kind::Schema, 2),
    (Kind::Timeout, 1),
    (Kind::Tls, 1),
    (Kind::Redirect, 2),
    (Kind::Bundled, 2),
    (Kind::Extension, 6),
];

/// What the spec fixes at one version. Inputs depend on this and on the seed, never on the executor.
pub(super) struct Dialect {
    pub(super) spec: Version,
    pub(super) gaps: Gaps,
    /// The scopes of that version that have examples. There is at least one.
    pub(super) scopes: Vec<Scope>,
}

impl Dialect {
    pub(super) fn new(spec: Version, library: &Library) -> Result<Self> {
        let mut scopes = match library.suite.scopes.is_empty() {
            true => Suite::bundled_scopes()?,
            false => library.suite.scopes.clone(),
        };
        scopes.retain(|it| {
            !it.examples.is_empty() && it.since.as_ref().is_none_or(|since| *since <= spec)
        });
        if scopes.is_empty() {
            return Err(SetupError::at(
                SUITE_FILE,
                format!("no scope of {spec} has `examples`"),
            ));
        }
        Ok(Self {
            spec,
            gaps: Gaps::of(&library.requirements()?),
            scopes,
        })
    }
}

pub(super) struct Generator<'a> {
    pub(super) rng: Rng,
    pub(super) dialect: &'a Dialect,
    /// Whether the script will be run, where a variable may be missing.
    pub(super) will_run: bool,
    pub(super) is_in_chain: bool,
    pub(super) is_in_assert: bool,
    pub(super) has_used_named_jar: bool,
}

pub(super) fn generate(seed: u64, index: u64, kinds: &[Kind], dialect: &Dialect) -> Input {
    let mut generator = Generator {
        rng: Rng::new(seed, index),
        dialect,
        will_run: true,
        is_in_chain: false,
        is_in_assert: false,
        has_used_named_jar: false,
    };
    let lots: Vec<Kind> = WEIGHTS
        .into_iter()
        .filter(|(kind, _)| kinds.is_empty() || kinds.contains(kind))
        .flat_map(|(kind, weight)| [kind].repeat(weight))
        .collect();
    match generator.rng.pick(&lots) {
        Kind::Script => generator.script_input(),
        Kind::Schema => generator.schema_input(),
        Kind::Timeout => generator.timeout_input(),
        Kind::Tls => generator.tls_input(),
        Kind::Redirect => generator.redirect_input(),
        Kind::Bundled => generator.bundled_input(),
        Kind::Extension => generator.extension_input(),
    }
}

impl Generator<'_> {
    /// Whether the spec is 0.9.`patch` or later.
    pub(super) fn is_since(&self, patch: u64) -> bool {
        self.dialect.spec >= Version::new(0, 9, patch)
    }

    pub(super) fn is_settled(&self, gap: GapId) -> bool {
        self.dialect.gaps.is_settled(gap)
    }

    /// Randomly decides whether to generate something that depends on `gap`. Always false while the
    /// gap is open.
    pub(super) fn may_enter_gap(&mut self, gap: GapId) -> bool {
        self.is_settled(gap) && self.rng.one_in(3)
    }

    /// One of the options that touch no gap, or whose gap is settled.
    pub(super) fn pick<T: Copy>(&mut self, clear: &[T], touching: &[(GapId, T)]) -> T {
        let settled = touching.iter().filter(|(gap, _)| self.is_settled(*gap));
        let options: Vec<T> = clear
            .iter()
            .copied()
            .chain(settled.map(|it| it.1))
            .collect();
        self.rng.pick(&options)
    }

    /// Generates from one to `most` items. The callback gets each item's index, and whether it is
    /// the last.
    pub(super) fn several<T>(
        &mut self,
        most: usize,
        mut make: impl FnMut(&mut Self, usize, bool) -> T,
    ) -> Vec<T> {
        let last = self.rng.below(most);
        (0..=last)
            .map(|index| make(self, index, index == last))
            .collect()
    }
}

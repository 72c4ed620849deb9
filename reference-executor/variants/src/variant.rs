//! The definition of one variant, as listed in the `lawful` and `wrong` modules.

use crate::run::Run;
use crate::{lawful, wrong};

pub(crate) struct Variant {
    pub(crate) name: &'static str,
    omits: &'static str,
    sentence: &'static str,
    pub(crate) change: fn(&mut Run),
}

/// `sentence` states the change, and cites what allows or forbids it.
pub(crate) const fn variant(
    name: &'static str,
    sentence: &'static str,
    change: fn(&mut Run),
) -> Variant {
    Variant {
        name,
        omits: "-",
        sentence,
        change,
    }
}

impl Variant {
    /// The features that the executor declares omitted (§16.2), comma separated.
    pub(crate) const fn omitting(self, omits: &'static str) -> Self {
        Self { omits, ..self }
    }

    pub(crate) fn line(&self, kind: &str) -> String {
        format!("{}\t{kind}\t{}\t{}\n", self.name, self.omits, self.sentence)
    }
}

/// Every variant, with its kind.
pub(crate) fn all() -> impl Iterator<Item = (&'static str, &'static Variant)> {
    [("lawful", lawful::TABLES), ("wrong", wrong::TABLES)]
        .into_iter()
        .flat_map(|(kind, tables)| tables.iter().copied().flatten().map(move |row| (kind, row)))
}

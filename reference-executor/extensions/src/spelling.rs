//! Finds the name that a misspelt one was meant to be.

use strsim::{jaro_winkler, osa_distance};

/// Comparing two names takes quadratic time, and nobody types one longer than this.
const MAX_NAME_BYTES: usize = 100;

/// The candidate that is most like `name`, if any is similar.
pub(crate) fn nearest<'c>(
    name: &str,
    candidates: impl IntoIterator<Item = &'c str>,
) -> Option<&'c str> {
    let scored = candidates.into_iter().filter_map(|candidate| {
        let (a, b) = comparable(name, candidate)?;
        let (distance, likeness) = (osa_distance(&a, &b), jaro_winkler(&a, &b));
        let is_similar = distance <= a.len().max(b.len()) / 3 || likeness > 0.85;
        is_similar.then_some((distance, candidate))
    });
    scored.min().map(|(_, candidate)| candidate)
}

/// Whether two names differ by at most one keystroke, apart from letter case and underscores.
pub(crate) fn is_one_edit_away(name: &str, other: &str) -> bool {
    comparable(name, other).is_some_and(|(a, b)| osa_distance(&a, &b) <= 1)
}

/// The end of a message about an unknown name.
pub(crate) fn suggestion(nearest: Option<&str>) -> String {
    nearest
        .map(|name| format!("; did you mean `{name}`?"))
        .unwrap_or_default()
}

fn comparable(a: &str, b: &str) -> Option<(String, String)> {
    let plain = |name: &str| name.replace('_', "").to_lowercase();
    (a.len().max(b.len()) <= MAX_NAME_BYTES).then(|| (plain(a), plain(b)))
}

//! Checks a case's JSON input, so that a mistake in it is not blamed on the executor.

use serde::de::IgnoredAny;

/// Far more than a probe needs, and about where the JSON readers of Python and Java give up.
const MAX_DEPTH: usize = 1000;

/// It checks only the syntax: a huge number or half a surrogate pair may be what the case is about.
pub(super) fn check(text: &str) -> Result<(), String> {
    if depth(text) > MAX_DEPTH {
        return Err(format!(
            "it is nested deeper than the limit of {MAX_DEPTH} levels; if that is on purpose, \
             list the file under `verbatim` in case.toml"
        ));
    }
    serde_json::from_str::<IgnoredAny>(text)
        .map(drop)
        .map_err(|error| error.to_string())
}

fn depth(text: &str) -> usize {
    let (mut bytes, mut in_string, mut level, mut deepest) = (text.bytes(), false, 0_usize, 0);
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'"' => in_string = !in_string,
            b'[' | b'{' if !in_string => level += 1,
            b']' | b'}' if !in_string => level = level.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(level);
    }
    deepest
}

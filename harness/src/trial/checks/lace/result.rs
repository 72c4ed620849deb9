//! Functions that the rules share for reading a result.

use std::fmt::Display;

use serde_json::Value;

use crate::trial::{Mismatch, Subject};

pub(super) fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// The calls that were not skipped, with their positions.
pub(super) fn calls_made(result: &Value) -> impl Iterator<Item = (usize, &Value)> + Clone {
    items(&result["calls"])
        .iter()
        .enumerate()
        .filter(|(_, call)| call["outcome"] != "skipped")
}

pub(super) fn violation(
    path: impl Display,
    expected: impl Display,
    actual: impl Display,
) -> Mismatch {
    Mismatch::new(
        Subject::Output,
        format!("$.{path}"),
        expected.to_string(),
        actual.to_string(),
    )
}

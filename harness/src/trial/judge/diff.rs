//! Unified diffs.

use std::time::Duration;

use serde_json::Value;
use similar::TextDiff;

use crate::pattern::{Difference, Step};
use crate::trial::mismatch::shorten;

const MAX_DIFF_LINES: usize = 60;

/// Diffs the output against itself with the expected values put in, so that the lines which the
/// case leaves free show as context and never as changes.
pub(super) fn of_differences(actual: &Value, differences: &[Difference]) -> String {
    let mut expected = actual.clone();
    // Removals go last to first, so that the indexes still hold.
    let changes = differences
        .iter()
        .filter(|difference| difference.expected.is_some());
    for difference in changes.chain(
        differences
            .iter()
            .rev()
            .filter(|difference| difference.expected.is_none()),
    ) {
        put(&mut expected, &difference.path.0, difference.expected);
    }
    // A comma would make a line differ only because another now follows it.
    let without_commas = |document: &Value| format!("{document:#}\n").replace(",\n", "\n");
    let diff = unified(&without_commas(&expected), &without_commas(actual));
    let mut lines: Vec<String> = diff.lines().take(MAX_DIFF_LINES).map(shorten).collect();
    if diff.lines().nth(MAX_DIFF_LINES).is_some() {
        lines.push("@@ cut short @@".to_owned());
    }
    lines.join("\n")
}

pub(crate) fn unified(old: &str, new: &str) -> String {
    TextDiff::configure()
        .timeout(Duration::from_secs(1))
        .diff_lines(old, new)
        .unified_diff()
        .to_string()
}

fn put(document: &mut Value, path: &[Step], value: Option<&Value>) {
    match (path, document, value) {
        ([], document, Some(value)) => *document = value.clone(),
        ([Step::Key(key)], Value::Object(fields), None) => drop(fields.shift_remove(key)),
        ([Step::Key(key), rest @ ..], Value::Object(fields), _) => {
            put(fields.entry(key).or_insert(Value::Null), rest, value)
        }
        ([Step::Index(index)], Value::Array(items), None) if *index < items.len() => {
            drop(items.remove(*index))
        }
        ([Step::Index(index), rest @ ..], Value::Array(items), _) if *index < items.len() => {
            put(&mut items[*index], rest, value)
        }
        ([_], Value::Array(items), Some(value)) => items.push(value.clone()),
        _ => {}
    }
}

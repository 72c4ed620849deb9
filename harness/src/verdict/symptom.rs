//! Reduces a failure to a symptom by removing the details of its case, so that similar failures can
//! be grouped.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use regex::Regex;
use similar::{DiffTag, TextDiff};

use crate::digest;
use crate::pattern::Step;
use crate::suite::Operation;
use crate::trial::{Mismatch, Subject};

const MAX_EDIT_CHARS: usize = 6;

static PARTICULARS: LazyLock<Result<Regex, regex::Error>> =
    LazyLock::new(|| Regex::new(r"\S*/\S*|\d+"));

/// Returns nothing if the only mismatch is a pass-or-fail value, because many different bugs can
/// cause that.
pub(super) fn symptom(
    mismatches: &[Mismatch],
    remarks: &[String],
    stderr: &str,
    operation: &Operation,
) -> Option<String> {
    let first = mismatches.first()?;
    let is_verdict = |mismatch: &&Mismatch| {
        let mut keys = operation.verdicts.iter().filter_map(|place| place.0.last());
        keys.any(|key| matches!(key, Step::Key(key) if mismatch.path.ends_with(&format!(".{key}"))))
    };
    let telling: Vec<_> = mismatches.iter().filter(|it| !is_verdict(it)).collect();
    let text = if first.subject == Subject::Process {
        general(&format!("{first} {}", cause_in(stderr)))
    } else if let Some(edit) = telling
        .iter()
        .find_map(|it| one_edit(&it.expected, &it.actual))
    {
        edit
    } else if mismatches.iter().all(|it| it.path == "requests") {
        // The answer was right, so its remarks are those that the case expects.
        general(&first.to_string())
    } else if let Some(remark) = remarks.first() {
        general(&format!("{} {remark}", first.path))
    } else {
        let alike = |it: &&Mismatch| format!("{} {} {}", general(&it.path), it.expected, it.actual);
        let lines: BTreeSet<_> = telling.iter().map(alike).collect();
        lines.into_iter().reduce(|all, line| all + "\n" + &line)?
    };
    Some(format!("{:016x}", digest::hash(text)))
}

/// Runtimes put the exception before or after its indented trace.
fn cause_in(stderr: &str) -> String {
    stderr
        .lines()
        .filter(|line| !line.starts_with([' ', '\t']))
        .collect()
}

fn general(text: &str) -> String {
    PARTICULARS
        .as_ref()
        .map_or(text.into(), |it| it.replace_all(text, ""))
        .into_owned()
}

/// The one small change, perhaps made several times, that turns a text into another, such as a `.0`
/// after each number. Changed words and digits are left out: they differ from case to case.
fn one_edit(expected: &str, actual: &str) -> Option<String> {
    if !expected.starts_with('"') || !actual.starts_with('"') {
        return None;
    }
    let diff = TextDiff::from_chars(expected, actual);
    let changes = diff.ops().iter().filter(|op| op.tag() != DiffTag::Equal);
    let edit = |op: &similar::DiffOp| {
        (
            diff.old_slices()[op.old_range()].concat(),
            diff.new_slices()[op.new_range()].concat(),
        )
    };
    let mut edits: BTreeSet<_> = changes.map(edit).collect();
    let (removed, added) = edits.pop_first().filter(|_| edits.is_empty())?;
    let changed = format!("{removed}{added}");
    (changed.len() <= MAX_EDIT_CHARS && !changed.chars().all(char::is_alphanumeric))
        .then(|| format!("{removed:?} to {added:?}"))
}

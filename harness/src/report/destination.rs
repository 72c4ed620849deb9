//! Writes a report to its file. An earlier report may be overwritten, but no other file.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use regex::Regex;
use serde::de::IgnoredAny;

use crate::error::{At, Result, SetupError};
use crate::files::{check_writable, is_same_file, is_stream, write_atomically};

/// Our Markdown reports start with this marker, because nothing else distinguishes them from a
/// user's own files.
pub(crate) const MARKER: &str = "<!-- lace-conformance -->";
const MAX_REPORT_BYTES: u64 = 1 << 30;

/// The keys of a run's JSON report, in every release.
const RUN_KEYS: [&str; 4] = ["format_version", "label", "executor", "selection"];
const GATE_KEYS: [&str; 3] = ["format_version", "verdict", "objections"];

/// Regular expressions for the other formats. None depends on a sentence that may be reworded.
const FORMATS: [&str; 6] = [
    // JUnit XML, from any tool.
    r"\A(?:<\?xml[^>]*>|<!--(?:[^-]|-[^-])*-->|\s)*<testsuites?[\s/>]",
    r#"(?s)\A<!DOCTYPE html>.*<meta name="generator" content="lace-conformance""#,
    r#"\A<svg [^>]*class="lace-conformance""#,
    // The page, the badge and the Markdown of the releases that had no such mark.
    r#"(?s)\A<!DOCTYPE html>.*<body style="--executors: [0-9]+">.*<input id="failures-only""#,
    r#"\A<svg [^>]*text-anchor="middle"><g transform="translate\(0 0\)"><title>[^<]*: (non-compliant|compliant|incomplete)"#,
    r"\A## Conformance(\n\n\| Executor \| Spec \|( Cases \|)? Verdict \| Trials \|\n| gate: (?s:.*)\nTrials: )",
];

#[derive(PartialEq)]
enum Contents {
    /// No file, an empty one, or a stream.
    Nothing,
    JsonReport,
    OtherReport,
    Foreign,
}

fn contents(path: &Path) -> Contents {
    if is_stream(path) || !path.is_file() {
        return Contents::Nothing;
    }
    let Ok(text) = lace_text::read(path, MAX_REPORT_BYTES) else {
        return Contents::Foreign;
    };
    let fields: BTreeMap<String, IgnoredAny> = serde_json::from_str(&text).unwrap_or_default();
    let has_keys = |keys: &[&str]| keys.iter().all(|key| fields.contains_key(*key));
    let has_format = |format: &&str| Regex::new(format).is_ok_and(|it| it.is_match(&text));
    if text.trim().is_empty() {
        Contents::Nothing
    } else if has_keys(&RUN_KEYS) {
        Contents::JsonReport
    } else if has_keys(&GATE_KEYS) || text.starts_with(MARKER) || FORMATS.iter().any(has_format) {
        Contents::OtherReport
    } else {
        Contents::Foreign
    }
}

pub(crate) fn holds_json_report(path: &Path) -> bool {
    contents(path) == Contents::JsonReport
}

fn not_a_report(path: &Path) -> SetupError {
    SetupError::at(
        path.display(),
        "this file is not a report, so it was left as it is; name another file for the output, or delete this one",
    )
}

/// Call this before the work starts. It refuses a file that the command also reads, one that is
/// not a report, and one that cannot be written.
pub(crate) fn claim<'a>(path: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    if !is_stream(path) && inputs.into_iter().any(|input| is_same_file(input, path)) {
        return Err(SetupError::at(
            path.display(),
            "this command also reads that file; name another for the output",
        ));
    }
    discard(path)?;
    check_writable(path)
}

/// Removes an earlier report, so that it is not mistaken for the result of a command that wrote
/// none.
pub(crate) fn discard(path: &Path) -> Result<()> {
    match contents(path) {
        Contents::Foreign => Err(not_a_report(path)),
        Contents::Nothing => Ok(()),
        _ if path.is_symlink() => fs::write(path, "").at(path.display()),
        _ => fs::remove_file(path).at(path.display()),
    }
}

/// Checks again, because the user may have saved something there during the run.
pub(crate) fn write(path: &Path, text: &str) -> Result<()> {
    match contents(path) {
        Contents::Foreign => Err(not_a_report(path)),
        _ => write_atomically(path, text),
    }
}

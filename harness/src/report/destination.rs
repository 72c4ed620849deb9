//! The file that a report goes to.

use std::fs;
use std::path::Path;

use super::json;
use crate::error::{At, Result, SetupError};
use crate::files::{is_same_file, is_stream};
use crate::platform::canonical;

const MAX_REPORT_BYTES: u64 = 1 << 30;
const EXTENSIONS: [&str; 7] = ["xml", "json", "md", "markdown", "html", "htm", "svg"];
/// How each format but the JSON of a run starts, and what it then holds.
const FORMATS: [(&str, &str); 6] = [
    ("<?xml", "\n<testsuites name=\"lace-conformance\" "),
    (
        "<!DOCTYPE html><html lang=\"en\"><head>",
        "<title>Conformance report</title>",
    ),
    (
        "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" ",
        " class=\"lace-conformance\" ",
    ),
    (
        "## Conformance\n\n| Executor | Spec | ",
        " | Verdict | Trials |\n",
    ),
    ("## Conformance gate: ", ""),
    (
        "{\n  \"format_version\": ",
        ",\n  \"awaiting_the_reference\": ",
    ),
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
    match lace_text::read(path, MAX_REPORT_BYTES) {
        Ok(text) if text.trim().is_empty() => Contents::Nothing,
        Ok(text)
            if FORMATS
                .iter()
                .any(|(start, part)| text.starts_with(start) && text.contains(part)) =>
        {
            Contents::OtherReport
        }
        Ok(text) if json::is_report(&text) => Contents::JsonReport,
        _ => Contents::Foreign,
    }
}

pub(crate) fn holds_json_report(path: &Path) -> bool {
    contents(path) == Contents::JsonReport
}

/// Refuses a file that the command also reads, or that is plainly not meant for a report. Then
/// removes an earlier report there, so that a command which ends without a verdict leaves no old
/// one to be taken for its own. An input may be a folder.
pub(crate) fn claim<'a>(path: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    let contents = contents(path);
    let lies_in = |folder: &Path| {
        canonical(path).is_ok_and(|it| canonical(folder).is_ok_and(|folder| it.starts_with(folder)))
    };
    let is_read =
        |input: &Path| is_same_file(input, path) || contents == Contents::Foreign && lies_in(input);
    if !is_stream(path) && inputs.into_iter().any(is_read) {
        return Err(SetupError::at(
            path.display(),
            "this command also reads that file; name another for the output",
        ));
    }
    let has_fitting_name = path.extension().is_some_and(|it| {
        EXTENSIONS
            .iter()
            .any(|known| it.eq_ignore_ascii_case(known))
    });
    match contents {
        Contents::Foreign if !has_fitting_name => Err(
            "it holds something else than a report; name another file for the output, or delete it",
        )
        .at(path.display()),
        Contents::Foreign | Contents::Nothing => Ok(()),
        _ if path.is_symlink() => fs::write(path, "").at(path.display()),
        _ => fs::remove_file(path).at(path.display()),
    }
}

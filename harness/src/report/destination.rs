//! The file that a report goes to.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use crate::error::{At, Result, SetupError};
use crate::files::{is_same_file, is_stream};

/// Enough of a file to know it by.
const START_BYTES: u64 = 400;
const JSON_MARK: &str = "\"format_version\"";
/// What stands near the start of each of the other formats.
const MARKS: [&str; 4] = [
    "<testsuites name=\"lace-conformance\"",
    "<title>Conformance report<",
    "## Conformance",
    "class=\"lace-conformance\"",
];

fn start_of(path: &Path) -> String {
    let mut start = Vec::new();
    if !is_stream(path) {
        let _ = File::open(path).and_then(|file| file.take(START_BYTES).read_to_end(&mut start));
    }
    String::from_utf8_lossy(&start).into_owned()
}

pub(crate) fn holds_json_report(path: &Path) -> bool {
    start_of(path).contains(JSON_MARK)
}

/// Refuses a file that the command also reads. Then removes an earlier report there, so that a
/// command which ends without a verdict leaves no old one to be taken for its own.
pub(crate) fn claim<'a>(path: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    if !is_stream(path) && inputs.into_iter().any(|input| is_same_file(input, path)) {
        return Err(SetupError::at(
            path.display(),
            "this command also reads that file; name another for the output",
        ));
    }
    let start = start_of(path);
    if !MARKS
        .iter()
        .chain([&JSON_MARK])
        .any(|mark| start.contains(mark))
    {
        return Ok(());
    }
    match path.is_symlink() {
        true => fs::write(path, ""),
        false => fs::remove_file(path),
    }
    .at(path.display())
}

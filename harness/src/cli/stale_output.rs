//! Deletes the previous report when the command line is invalid. Otherwise a CI job that ignores
//! the exit code would publish the old report as the result of this run.

use std::path::Path;

use super::judge::DEFAULT_JUNIT_PATH;
use crate::report::destination;

/// Reads the arguments loosely, since the parser has refused them.
pub(super) fn discard() {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let texts = arguments.iter().filter_map(|it| it.to_str());
    let words: Vec<_> = texts.flat_map(|it| it.splitn(2, '=')).collect();
    let last_value = |flags: &[&str]| {
        let mut pairs = words.windows(2);
        pairs.rfind(|it| flags.contains(&it[0])).map(|it| it[1])
    };
    let is_junit = last_value(&["--report"])
        .is_some_and(|it| ["junit", "xml"].contains(&it.to_lowercase().as_str()));
    let output = last_value(&["--output", "-o"]).or(is_junit.then_some(DEFAULT_JUNIT_PATH));
    for file in output
        .into_iter()
        .chain(last_value(&["--json"]))
        .map(Path::new)
    {
        // To `report`, a JSON report is an input.
        if !(words.contains(&"report") && destination::holds_json_report(file)) {
            let _ = destination::discard(file);
        }
    }
}

//! The JSON report, which users store: every later release must read it.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::{At, Result, SetupError};
use crate::verdict::{Report, Verdict};

const FORMAT_VERSION: u32 = 1;
const MAX_REPORT_BYTES: u64 = 1 << 30;

#[derive(Serialize)]
struct Stored<'a> {
    format_version: u32,
    label: String,
    exit_code: u8,
    #[serde(flatten)]
    report: &'a Report,
}

#[derive(Deserialize)]
struct Header {
    format_version: u32,
}

pub(crate) fn render(report: &Report) -> Result<String> {
    let verdict = Verdict::of(report);
    let stored = Stored {
        format_version: FORMAT_VERSION,
        label: verdict.label.to_string(),
        exit_code: verdict.exit_code,
        report,
    };
    let text = serde_json::to_string_pretty(&stored).at("the JSON report")?;
    // The same JSON, and no command to a CI runner that reads it in a log.
    Ok(text
        .replace("##[", "#\\u0023[")
        .replace("##vso[", "#\\u0023vso[")
        + "\n")
}

pub(crate) fn read(path: &Path) -> Result<Report> {
    let text = lace_text::read(path, MAX_REPORT_BYTES).map_err(SetupError::new)?;
    let place = format!(
        "{}: not a report written by `--report json`",
        path.display()
    );
    let Header { format_version } = serde_json::from_str(&text).at(&place)?;
    if format_version > FORMAT_VERSION {
        let cause = format!(
            "report format {format_version} is newer than this release's {FORMAT_VERSION}; upgrade lace-conformance"
        );
        return Err(SetupError::at(path.display(), cause));
    }
    serde_json::from_str(&text).at(&place)
}

//! Compares the specification's own files.

mod citations;
mod evidence;
mod examples;
mod extensions;
mod markdown;
mod schemas;
mod shifts;
mod spec_files;
mod wording;

pub(super) use citations::Passage;
pub(super) use evidence::Evidence;
pub(super) use spec_files::SpecFiles;

use super::finding::Findings;
use crate::error::Result;

/// Gives the passages that changed.
pub(super) fn review(
    spec_files: &SpecFiles,
    evidence: &Evidence,
    findings: &mut Findings,
) -> Result<Vec<Passage>> {
    let shifts = shifts::find(spec_files, findings);
    let passages = citations::weigh(shifts, spec_files, evidence, findings)?;
    if evidence.runner.has_reference() {
        schemas::review(spec_files, evidence, findings)?;
        examples::review(spec_files, evidence, findings)?;
        extensions::review(spec_files, evidence, findings)?;
    } else {
        let message = "has no reference, so no schema, example or extension was tried";
        findings.note(&evidence.sides.head.suite.name, message, "");
    }
    Ok(passages)
}

//! Compares the specification's own files.

mod citations;
mod evidence;
mod examples;
mod extensions;
mod markdown;
mod papers;
mod schemas;
mod shifts;
mod wording;

pub(super) use citations::Passage;
pub(super) use evidence::Evidence;
pub(super) use papers::Papers;

use super::finding::Findings;
use crate::error::Result;

/// Gives the passages that changed.
pub(super) fn review(
    papers: &Papers,
    evidence: &Evidence,
    findings: &mut Findings,
) -> Result<Vec<Passage>> {
    let shifts = shifts::find(papers, findings);
    let passages = citations::weigh(shifts, papers, evidence, findings)?;
    if evidence.bench.has_reference() {
        schemas::review(papers, evidence, findings)?;
        examples::review(papers, evidence, findings)?;
        extensions::review(papers, evidence, findings)?;
    } else {
        let message = "has no reference, so no schema, example or extension was tried";
        findings.note(&evidence.sides.head.suite.name, message, "");
    }
    Ok(passages)
}

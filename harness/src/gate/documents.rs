//! Compares the spec's own files: its prose, grammars, schemas, examples and extensions.

mod citations;
mod edits;
mod evidence;
mod examples;
mod extensions;
mod grammar;
mod pages;
mod pairing;
mod passages;
mod schemas;
mod spec_files;
mod text;
mod versions;

pub(super) use evidence::Evidence;
pub(super) use passages::ChangedPassage;
pub(super) use spec_files::SpecFiles;
pub(super) use versions::released;

use super::finding::{Finding, Findings, Kind};
use crate::error::Result;
use grammar::Grammars;
use pages::Pages;

pub(super) fn review(
    spec_files: &SpecFiles,
    evidence: &Evidence,
    findings: &mut Findings,
) -> Result<Vec<ChangedPassage>> {
    let pages = Pages::read(spec_files, findings);
    let grammars = Grammars::review(spec_files, evidence, findings)?;
    let mut passages = passages::review(&pages, &grammars, spec_files, evidence, findings)?;
    let explanations = Pages::of_explanations(spec_files, findings);
    passages.extend(passages::list_explanations(&explanations));
    citations::check(&pages, spec_files, evidence, findings);
    versions::check(spec_files, findings);
    let is_schema_changed = schemas::review(spec_files, evidence, findings)?;
    if !is_schema_changed && !passages.iter().any(|it| it.binds) {
        object_to_unspecified_behaviour(evidence, findings);
    }
    if evidence.runner.has_reference() {
        examples::review(spec_files, evidence, findings)?;
        extensions::review(spec_files, evidence, findings)?;
    } else {
        let message = "has no reference, so no example or extension was tried";
        findings.note(&evidence.sides.head.suite.name, message, "");
    }
    Ok(passages)
}

/// For a change with no new rule in it. A vector that is added in the middle of a release may be
/// for a rule of an earlier pull request.
fn object_to_unspecified_behaviour(evidence: &Evidence, findings: &mut Findings) {
    let Evidence {
        sides,
        changes,
        runs,
        ..
    } = evidence;
    let is_unspecified = |name: &&String| {
        runs.new_behaviour.contains(*name)
            && (sides.is_release() || changes.lists.changed.contains(name))
    };
    let names: Vec<_> = changes
        .novel
        .iter()
        .map(|it| &it.name)
        .filter(is_unspecified)
        .collect();
    if let Some(first) = names.first().filter(|_| sides.has_unreleased_vectors()) {
        let message = "expects new behaviour, but no rule of the spec changes";
        findings.object(Finding::new(Kind::Unspecified, first, message).also_called(&names));
    }
}

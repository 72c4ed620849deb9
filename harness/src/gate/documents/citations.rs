//! Who cites each changed passage, and whether a changed trial covers it.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use serde::Serialize;

use super::evidence::Evidence;
use super::extensions::is_used_in;
use super::shifts::{Change, Shift, Tie, checklist_name};
use super::spec_files::SpecFiles;
use crate::error::Result;
use crate::gate::finding::{Finding, Findings, Kind};
use crate::gate::side::Side;
use crate::suite::documents::Documents;
use crate::suite::{Sources, Trial};

/// A part of the specification that changed.
#[derive(Serialize)]
pub(in crate::gate) struct Passage {
    pub(in crate::gate) name: String,
    file: String,
    pub(in crate::gate) change: Change,
    pub(in crate::gate) excerpt: String,
    /// The changed trials that cite it.
    pub(in crate::gate) covered_by: Vec<String>,
    pub(in crate::gate) requirements: Vec<String>,
    pub(in crate::gate) cases: Vec<String>,
    pub(in crate::gate) vectors: Vec<String>,
}

struct Index<'a> {
    declared: &'a Documents,
    /// What each requirement cites.
    requirements: HashMap<&'a str, Vec<String>>,
}

pub(super) fn weigh(
    shifts: Vec<Shift>,
    spec_files: &SpecFiles,
    evidence: &Evidence,
    findings: &mut Findings,
) -> Result<Vec<Passage>> {
    if shifts.is_empty() {
        return Ok(Vec::new());
    }
    let (vectors, mut collections) = (other_vectors(spec_files, evidence), evidence.collections()?);
    collections.extend(&vectors);
    let now = Index::of(spec_files.declared, &collections);
    let then = Index::of(
        spec_files.declared,
        &[&[&evidence.sides.base], &collections[..]].concat(),
    );
    let mut passages = Vec::new();
    for shift in shifts {
        let ([old_ties, new_ties], changes) = (&shift.ties, evidence.changes);
        let covering = match shift.change {
            Change::Removed => then.tied(&changes.retired, old_ties),
            _ => now.tied(&changes.novel, new_ties),
        };
        let names = covering.iter().map(|it| it.name.clone());
        let covered_by: Vec<_> = names
            .filter(|it| !evidence.runs.untried.contains(it))
            .collect();
        if covered_by.is_empty() {
            findings.object(uncovered(&shift));
        }
        let ties = shift.ties.concat();
        let citing = |of_vectors: bool| {
            let sides = collections.iter();
            let sides = sides.filter(|it| it.sources.vectors.is_some() == of_vectors);
            let trials = sides.flat_map(|side| now.tied(side.trials(), &ties));
            Vec::from_iter(BTreeSet::from_iter(trials.map(|it| it.case.name.clone())))
        };
        passages.push(Passage {
            requirements: now.requirements_citing(&ties),
            cases: citing(false),
            vectors: citing(true),
            covered_by,
            name: shift.name,
            file: shift.file,
            change: shift.change,
            excerpt: shift.excerpt,
        });
    }
    Ok(passages)
}

fn uncovered(shift: &Shift) -> Finding {
    let message = format!("is {}, and no changed trial covers it", shift.change.word());
    let file_name = file_name(&shift.file);
    let by_file = shift
        .name
        .split_once('§')
        .map(|(_, it)| format!("{file_name} §{it}"));
    Finding::new(Kind::Uncovered, &shift.name, message)
        .showing(&shift.excerpt)
        .also_called([&shift.file, file_name])
        .also_called(by_file)
}

/// The specification's vectors, when the head is cases.
fn other_vectors(spec_files: &SpecFiles, evidence: &Evidence) -> Option<Side> {
    let head = &evidence.sides.head;
    let folder = spec_files.declared.vectors.as_ref();
    let folder = folder.filter(|_| head.sources.vectors.is_none())?;
    let sources = Sources {
        suite: Some(head.suite.name.clone()),
        vectors: Some(spec_files.spec_folders[1].path(folder)),
        ..Sources::default()
    };
    Side::whole(sources).ok()
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

impl<'a> Index<'a> {
    /// Of two requirements with one id, the earlier side's counts.
    fn of(declared: &'a Documents, sides: &[&'a Side]) -> Self {
        let mut index = Self {
            declared,
            requirements: HashMap::new(),
        };
        for requirement in sides.iter().rev().flat_map(|it| &it.registry.requirements) {
            let mut cited = index.sections_in(&requirement.section);
            cited.extend(requirement.checklist.iter().cloned());
            index.requirements.insert(&requirement.id, cited);
        }
        index
    }

    /// Reads `spec §3.2, §7`, `lace-spec.md §7` and `spec: A heading`.
    fn sections_in(&self, citation: &str) -> Vec<String> {
        if let Some((source, heading)) = citation.split_once(": ") {
            let heading = heading.replace([':', ','], "");
            return vec![format!("{} §{heading}", self.page_name(source))];
        }
        let (mut page, mut sections) = (String::new(), Vec::new());
        for (source, section) in citation.split(',').filter_map(|it| it.split_once('§')) {
            // A `§` that was encoded twice has a letter before it.
            let source = source.trim_end_matches('Â').trim();
            if !source.is_empty() {
                page = self.page_name(source);
            }
            let number = section.split_whitespace().next().unwrap_or_default();
            sections.push(format!("{page} §{number}"));
        }
        sections
    }

    fn page_name(&self, source: &str) -> String {
        let (prose, checklists) = (self.declared.prose.iter(), self.declared.checklists.iter());
        let prose = prose.map(|it| (&it.file, it.name.clone()));
        let mut pages = prose.chain(checklists.map(|it| (&it.file, checklist_name(&it.name))));
        let found = pages.find(|(file, _)| file_name(file) == file_name(source));
        found.map_or(source.to_owned(), |(_, name)| name)
    }

    fn cited_by_vector(&self, citation: &str) -> impl Iterator<Item = String> {
        self.sections_in(citation).into_iter().map(|section| {
            let moved = self.declared.checklists.iter().find_map(|list| {
                let number = section
                    .strip_prefix(list.formerly.as_ref()?)?
                    .strip_prefix('.')?;
                Some(format!("{} §{number}", checklist_name(&list.name)))
            });
            moved.unwrap_or(section)
        })
    }

    fn tied<'t>(&self, trials: &'t [Arc<Trial>], ties: &[Tie]) -> Vec<&'t Arc<Trial>> {
        let is_tied = |trial: &&Arc<Trial>| ties.iter().any(|tie| self.holds(tie, trial));
        trials.iter().filter(is_tied).collect()
    }

    fn holds(&self, tie: &Tie, trial: &Trial) -> bool {
        let case = &trial.case;
        match tie {
            Tie::Cites(place) => {
                let ids = case.requirements.iter().chain(&case.advisory);
                let mut cited = ids.filter_map(|id| self.requirements.get(id.as_str()));
                let mut by_vector = case
                    .citations
                    .iter()
                    .flat_map(|it| self.cited_by_vector(it));
                cited.any(|it| it.contains(place)) || by_vector.any(|it| it == *place)
            }
            Tie::ExpectsCode(code) => trial.expected.to_string().contains(&format!("\"{code}\"")),
            Tie::UsesExtension(name) => {
                let mut declared = self.declared.extensions.iter();
                declared.any(|it| is_used_in(name, trial, it))
            }
        }
    }

    fn requirements_citing(&self, ties: &[Tie]) -> Vec<String> {
        let is_among = |cited: &[String]| {
            let mut ties = ties.iter();
            ties.any(|tie| matches!(tie, Tie::Cites(place) if cited.contains(place)))
        };
        let citing = self
            .requirements
            .iter()
            .filter(|(_, cited)| is_among(cited));
        Vec::from_iter(BTreeSet::from_iter(citing.map(|(id, _)| (*id).to_owned())))
    }
}

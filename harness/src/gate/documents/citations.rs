//! Which requirements, cases and vectors cite each part of the spec.

mod resolution;

use std::collections::{BTreeMap, BTreeSet};

use super::evidence::Evidence;
use super::pages::{Place, PlacedPassage, checklist_name};
use super::spec_files::SpecFiles;
use super::text::words::Wording;
use crate::error::Result;
use crate::gate::side::Side;
use crate::suite::documents::Documents;
use crate::suite::{Sources, Trial};
pub(super) use resolution::check;

/// How alike a passage and a requirement's text must be to state the same rule.
const SAME_RULE: f64 = 0.5;

pub(crate) struct Index<'a> {
    declared: &'a Documents,
    /// Each requirement's text, and what it cites.
    requirements: BTreeMap<&'a str, (&'a str, Vec<String>)>,
    collections: Vec<&'a Side>,
    /// The spec's vectors, when the head is cases.
    vectors: Option<Side>,
}

#[derive(Default)]
pub(super) struct Citing {
    pub(super) requirements: Vec<String>,
    pub(super) cases: Vec<String>,
    pub(super) vectors: Vec<String>,
}

impl<'a> Index<'a> {
    pub(super) fn of(spec_files: &SpecFiles<'a>, evidence: &'a Evidence) -> Result<Self> {
        let (declared, collections) = (spec_files.declared, evidence.collections()?);
        let mut requirements = BTreeMap::new();
        // Of two requirements with one id, the head's counts.
        let sides = [&evidence.sides.base]
            .into_iter()
            .chain(collections.iter().rev().copied());
        for requirement in sides.flat_map(|it| &it.registry.requirements) {
            let mut cited = sections_in(declared, &requirement.section);
            cited.extend(requirement.checklist.iter().cloned());
            requirements.insert(requirement.id.as_str(), (requirement.text.as_str(), cited));
        }
        let head = &evidence.sides.head;
        let folder = declared
            .vectors
            .as_ref()
            .filter(|_| head.sources.vectors.is_none());
        let vectors = folder.and_then(|folder| {
            let sources = Sources {
                suite: Some(head.suite.name.clone()),
                vectors: Some(spec_files.spec_folders[1].path(folder)),
                ..Sources::default()
            };
            Side::whole(sources).ok()
        });
        Ok(Self {
            declared,
            requirements,
            collections,
            vectors,
        })
    }

    fn requirements_of<'t>(
        &'t self,
        trial: &'t Trial,
    ) -> impl Iterator<Item = &'t (&'a str, Vec<String>)> {
        let ids = trial.case.requirements.iter().chain(&trial.case.advisory);
        ids.filter_map(|id| self.requirements.get(id.as_str()))
    }

    pub(super) fn requirement_texts<'t>(
        &'t self,
        trial: &'t Trial,
    ) -> impl Iterator<Item = &'t str> {
        self.requirements_of(trial).map(|it| it.0)
    }

    pub(super) fn cites(&self, trial: &Trial, place: &Place) -> bool {
        let by_vector = trial
            .case
            .citations
            .iter()
            .flat_map(|it| sections_in(self.declared, it));
        let mut by_vector = by_vector
            .flat_map(|it| [as_checklist_section(self.declared, &it), Some(it)])
            .flatten();
        self.requirements_of(trial)
            .any(|(_, cited)| cited.iter().any(|it| names(it, place)))
            || by_vector.any(|it| names(&it, place))
    }

    fn requirements_citing<'t>(
        &'t self,
        place: &'t Place,
    ) -> impl Iterator<Item = (&'a str, &'a str)> + 't {
        let all = self.requirements.iter();
        let citing = all.filter(|(_, (_, cited))| cited.iter().any(|it| names(it, place)));
        citing.map(|(id, (text, _))| (*id, *text))
    }

    pub(super) fn is_cited(&self, place: &Place) -> bool {
        self.requirements_citing(place).next().is_some()
    }

    /// Whether a requirement that cites a passage's section says much the same as the passage.
    pub(super) fn restates(&self, it: &PlacedPassage) -> bool {
        let mut citing = self.requirements_citing(&it.place);
        citing.any(|(_, text)| Wording::of(text).likeness(it.wording()) >= SAME_RULE)
    }

    pub(super) fn citing(&self, place: &Place) -> Citing {
        let trials = |of_vectors: bool| {
            let sides = self.collections.iter().copied().chain(&self.vectors);
            let sides = sides.filter(|it| it.sources.vectors.is_some() == of_vectors);
            let citing = sides
                .flat_map(Side::trials)
                .filter(|it| self.cites(it, place));
            Vec::from_iter(BTreeSet::from_iter(citing.map(|it| it.case.name.clone())))
        };
        Citing {
            requirements: self
                .requirements_citing(place)
                .map(|(id, _)| id.to_owned())
                .collect(),
            cases: trials(false),
            vectors: trials(true),
        }
    }
}

fn names(citation: &str, place: &Place) -> bool {
    citation == place.name || citation == place.section
}

/// Reads `spec §3.2, §7`, `lace-spec.md §7` and `spec: A heading`.
fn sections_in(declared: &Documents, citation: &str) -> Vec<String> {
    if let Some((source, heading)) = citation.split_once(": ").filter(|it| !it.0.contains('§')) {
        return vec![format!(
            "{} §{}",
            page_name(declared, source),
            heading.replace([':', ','], "")
        )];
    }
    let (mut page, mut sections) = (String::new(), Vec::new());
    for (source, section) in citation.split(',').filter_map(|it| it.split_once('§')) {
        // A `§` that was encoded twice has a letter before it.
        let source = source.trim_end_matches('Â').trim();
        if !source.is_empty() {
            page = page_name(declared, source);
        }
        let number = section.split_whitespace().next().unwrap_or_default();
        sections.push(format!(
            "{page} §{}",
            number.trim_end_matches(['.', ':', ')'])
        ));
    }
    sections
}

fn page_name(declared: &Documents, source: &str) -> String {
    let prose = declared.prose.iter().map(|it| (&it.file, it.name.clone()));
    let checklists = declared
        .checklists
        .iter()
        .map(|it| (&it.file, checklist_name(&it.name)));
    let found = prose
        .chain(checklists)
        .find(|(file, _)| file_name(file) == file_name(source));
    found.map_or(source.to_owned(), |(_, name)| name)
}

/// Vectors still cite a checklist by the section that it was cut from.
fn as_checklist_section(declared: &Documents, section: &str) -> Option<String> {
    declared.checklists.iter().find_map(|list| {
        let number = section
            .strip_prefix(list.formerly.as_ref()?)?
            .strip_prefix('.')?;
        Some(format!("{} §{number}", checklist_name(&list.name)))
    })
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

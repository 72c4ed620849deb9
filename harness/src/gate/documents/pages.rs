//! The spec's pages on both sides of a change, as lists of passages that know their place.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet, HashSet};

use serde_json::Value;

use super::pairing::pair_up;
use super::spec_files::{SpecFiles, readable};
use super::text::markdown::{self, Section};
use super::text::passage::{Form, Passage};
use super::text::words::{Word, Wording, tokens};
use crate::error::{At, Result};
use crate::gate::finding::Findings;
use crate::suite::documents::Codes;

/// Each pair is the base's, then the head's.
#[derive(Default)]
pub(crate) struct Pages {
    pub(crate) passages: [Vec<PlacedPassage>; 2],
    /// Such as `spec §3.3`.
    pub(crate) section_names: [HashSet<String>; 2],
    /// The old name of each section that has another number now, and its new name.
    pub(crate) renumbered: BTreeMap<String, String>,
    sections: usize,
}

#[derive(Clone, Default)]
pub(crate) struct Place {
    pub(crate) file: String,
    /// What a reason calls it: its section, or such as `core 7.21`, or an error code.
    pub(crate) name: String,
    /// Such as `spec §3.3` or `core checklist §7`.
    pub(crate) section: String,
    /// The same on both sides, even if the section is renamed or renumbered.
    pub(crate) section_id: usize,
    pub(crate) is_informative: bool,
    /// For an extension's README, the extension.
    pub(crate) extension: Option<String>,
}

#[derive(Clone)]
pub(crate) struct PlacedPassage {
    pub(crate) passage: Passage,
    pub(crate) place: Place,
    wording: OnceCell<Wording>,
}

impl PlacedPassage {
    pub(crate) fn new(passage: Passage, place: Place) -> Self {
        Self {
            passage,
            place,
            wording: OnceCell::new(),
        }
    }

    pub(crate) fn with_words(self, words: Vec<Word>) -> Self {
        let wording = Wording {
            words,
            ..Wording::default()
        }
        .into();
        Self { wording, ..self }
    }

    pub(crate) fn wording(&self) -> &Wording {
        self.wording.get_or_init(|| self.passage.wording())
    }
}

pub(crate) fn checklist_name(name: &str) -> String {
    format!("{name} checklist")
}

impl Pages {
    pub(crate) fn read(spec_files: &SpecFiles, findings: &mut Findings) -> Self {
        let (declared, mut pages) = (spec_files.declared, Self::default());
        let mut read =
            |file: &str, name: &str, checklist: Option<&str>, extension: Option<String>| {
                let texts = spec_files.texts(file, findings).unwrap_or_default();
                let sections = texts
                    .map(|it| markdown::sections(&it.unwrap_or_default(), &declared.informative));
                let place = Place {
                    file: file.to_owned(),
                    extension,
                    ..Place::default()
                };
                pages.add_page(&sections, name, checklist, &place);
            };
        for page in &declared.prose {
            read(&page.file, &page.name, None, None);
        }
        for page in &declared.checklists {
            read(
                &page.file,
                &checklist_name(&page.name),
                Some(&page.name),
                None,
            );
        }
        for extension in spec_files.extensions() {
            let readme = declared
                .extensions
                .iter()
                .map(|it| extension.sibling(&it.readme));
            readme
                .for_each(|file| read(&file, &extension.name, None, Some(extension.name.clone())));
        }
        if let Some(codes) = &declared.codes {
            let both = spec_files.json(&codes.file, findings);
            let both = both.map(|both| both.map(|file| code_entries(codes, file)));
            let both = both.and_then(|both| readable(&codes.file, both, findings));
            pages.add_codes(codes, &both.unwrap_or_default());
        }
        pages
    }

    /// The changed pages that only explain the specification.
    pub(crate) fn of_explanations(spec_files: &SpecFiles, findings: &mut Findings) -> Self {
        let (declared, mut pages) = (spec_files.declared, Self::default());
        let globs = declared.explanations.iter();
        let mut files: BTreeSet<_> = globs.flat_map(|it| spec_files.matching(it)).collect();
        for page in declared.prose.iter().chain(&declared.checklists) {
            files.remove(&page.file);
        }
        for file in files {
            let texts = spec_files.texts(&file, findings).unwrap_or_default();
            if texts[0] != texts[1] {
                let sections = texts.map(|it| markdown::sections(&it.unwrap_or_default(), &[]));
                let place = Place {
                    file,
                    ..Place::default()
                };
                pages.add_page(&sections, &place.file, None, &place);
            }
        }
        pages
    }

    fn add_page(
        &mut self,
        sections: &[Vec<Section>; 2],
        page: &str,
        checklist: Option<&str>,
        place: &Place,
    ) {
        for (old, new) in pair_sections(sections) {
            self.sections += 1;
            let both = [
                old.map(|it| &sections[0][it]),
                new.map(|it| &sections[1][it]),
            ];
            let names = both.map(|it| it.map(|it| section_name(page, it)));
            if let [Some(old), Some(new)] = &names
                && old != new
            {
                self.renumbered.insert(old.clone(), new.clone());
            }
            for (side, (section, name)) in both.into_iter().zip(names).enumerate() {
                let Some((section, name)) = section.zip(name) else {
                    continue;
                };
                let mut items = 0;
                for passage in &section.passages {
                    let item = checklist
                        .filter(|_| passage.form == Form::Item)
                        .map(|list| {
                            items += 1;
                            format!(
                                "{list} {}.{items}",
                                section.number.as_deref().unwrap_or("0")
                            )
                        });
                    let place = Place {
                        name: item.unwrap_or(name.clone()),
                        section: name.clone(),
                        section_id: self.sections,
                        is_informative: section.is_informative,
                        ..place.clone()
                    };
                    self.passages[side].push(PlacedPassage::new(passage.clone(), place));
                }
                self.section_names[side].insert(name);
            }
        }
    }

    /// An entry is a row of its short values, and a description for each value that is a sentence.
    fn add_codes(&mut self, codes: &Codes, both: &[BTreeMap<String, Value>; 2]) {
        let all: BTreeSet<_> = both.iter().flat_map(BTreeMap::keys).collect();
        for code in all {
            self.sections += 1;
            let place = Place {
                file: codes.file.clone(),
                name: code.clone(),
                section: code.clone(),
                section_id: self.sections,
                ..Place::default()
            };
            for (passages, entries) in self.passages.iter_mut().zip(both) {
                let Some(fields) = entries.get(code).and_then(Value::as_object) else {
                    continue;
                };
                let (mut row, mut texts) = (format!("`{code}`"), Vec::new());
                for (key, value) in BTreeMap::from_iter(fields)
                    .into_iter()
                    .filter(|it| *it.0 != codes.key)
                {
                    match value.as_str().filter(|it| it.contains([' ', '§'])) {
                        Some(text) => texts.push((Form::Description, text.to_owned())),
                        None => row += &format!(" | {key}: {value}"),
                    }
                }
                for (form, text) in [(Form::Row, row)].into_iter().chain(texts) {
                    let passage = Passage {
                        subject: format!("`{code}`"),
                        ..Passage::new(form, &text, 1)
                    };
                    passages.push(PlacedPassage::new(passage, place.clone()));
                }
            }
        }
    }

    /// Every word of one side, as it is spelled.
    pub(crate) fn spellings(&self, side: usize) -> HashSet<String> {
        let words = self.passages[side]
            .iter()
            .flat_map(|it| tokens(&it.passage.text));
        words.map(str::to_owned).collect()
    }
}

/// Without the marks that end a name in a reason.
fn section_name(page: &str, section: &Section) -> String {
    let title = match section.title.as_str() {
        "" => "opening".to_owned(),
        title => title.replace([':', ','], ""),
    };
    format!("{page} §{}", section.number.as_ref().unwrap_or(&title))
}

fn pair_sections([old, new]: &[Vec<Section>; 2]) -> Vec<(Option<usize>, Option<usize>)> {
    let shares_most_text = |a: &Section, b: &Section| {
        let is_kept = |old: &&Passage| b.passages.iter().any(|it| it.text == old.text);
        a.passages.iter().filter(is_kept).count() * 2
            >= a.passages.len().max(b.passages.len()).max(1)
    };
    pair_up(
        old,
        new,
        &[
            &|a, b| (&a.title, &a.parent_title) == (&b.title, &b.parent_title),
            &|a, b| a.title == b.title,
            &shares_most_text,
            &|a, b| a.number.is_some() && a.number == b.number,
        ],
    )
}

pub(crate) fn code_entries(codes: &Codes, file: Option<Value>) -> Result<BTreeMap<String, Value>> {
    let Some(file) = file else {
        return Ok(BTreeMap::new());
    };
    let entry = |entry: &Value| Some((entry[&codes.key].as_str()?.to_owned(), entry.clone()));
    let list = file.pointer(&codes.list).and_then(Value::as_array);
    let entries: Option<BTreeMap<_, _>> = list.and_then(|list| list.iter().map(entry).collect());
    let cause = format!(
        "{} must list entries that each have a different `{}`",
        codes.list, codes.key
    );
    let entries = entries.filter(|it| Some(it.len()) == list.map(Vec::len));
    entries.ok_or(cause).at(&codes.file)
}

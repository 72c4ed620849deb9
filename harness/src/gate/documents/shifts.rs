//! Finds the sections, checklist items, grammars and error codes whose wording changed.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::Value;

use super::markdown::{self, Section, squeezed};
use super::spec_files::{SpecFiles, readable};
use super::wording::{Pair, Renumbering, pair_up};
use crate::error::{At, Result};
use crate::gate::finding::Findings;
use crate::suite::documents::Codes;

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(in crate::gate) enum Change {
    New,
    Changed,
    Removed,
}

/// What ties a trial to a part of the specification.
#[derive(Clone)]
pub(super) enum Tie {
    /// Such as `spec §3.3`, `core 7.21` or `core checklist §7`.
    Cites(String),
    ExpectsCode(String),
    UsesExtension(String),
}

pub(super) struct Shift {
    pub(super) name: String,
    pub(super) file: String,
    pub(super) change: Change,
    pub(super) excerpt: String,
    /// As the base numbers it, and as the head does.
    pub(super) ties: [Vec<Tie>; 2],
}

/// One state of something that can shift.
struct Part {
    name: String,
    text: String,
    ties: Vec<Tie>,
}

struct Page {
    file: String,
    /// What stands before the `§` of its sections.
    name: String,
    /// For a checklist, what stands before the number of an item.
    checklist: Option<String>,
    /// For an extension's README, the extension.
    extension: Option<String>,
    sections: [Vec<Section>; 2],
    pairs: Vec<Pair>,
}

struct Search {
    renumbering: Renumbering,
    shifts: Vec<Shift>,
}

impl Change {
    pub(in crate::gate) fn word(self) -> &'static str {
        match self {
            Self::New => "new",
            Self::Changed => "changed",
            Self::Removed => "removed",
        }
    }
}

pub(super) fn checklist_name(name: &str) -> String {
    format!("{name} checklist")
}

pub(super) fn find(spec_files: &SpecFiles, findings: &mut Findings) -> Vec<Shift> {
    let pages = pages(spec_files, findings);
    let mut search = Search {
        renumbering: Renumbering {
            sections: pages.iter().flat_map(Page::numbers).collect(),
            version: spec_files
                .versions
                .each_ref()
                .map(ToString::to_string)
                .into(),
        },
        shifts: Vec::new(),
    };
    pages.iter().for_each(|page| search.page(page));
    for grammar in &spec_files.declared.grammars {
        let part = |text: String| Part {
            name: grammar.file.clone(),
            text: squeezed(&text),
            ties: vec![Tie::Cites(grammar.section.clone())],
        };
        let texts = spec_files
            .texts(&grammar.file, findings)
            .unwrap_or_default();
        search.compare(&grammar.file, texts.map(|it| it.map(part)));
    }
    if let Some(codes) = &spec_files.declared.codes {
        let both = spec_files.json(&codes.file, findings);
        let both = both.map(|both| both.map(|file| entries(codes, file)));
        let both = both.and_then(|both| readable(&codes.file, both, findings));
        let [mut olds, news] = both.unwrap_or_default();
        for (code, new) in news {
            search.compare(&codes.file, [olds.remove(&code), Some(new)]);
        }
        for old in olds.into_values() {
            search.compare(&codes.file, [Some(old), None]);
        }
    }
    search.shifts
}

fn pages(spec_files: &SpecFiles, findings: &mut Findings) -> Vec<Page> {
    let declared = spec_files.declared;
    let mut read = |file: &str, name, checklist: Option<String>, extension| {
        let sections = spec_files.texts(file, findings)?.map(|text| {
            let text = text.unwrap_or_default();
            markdown::sections(&text, &declared.informative, checklist.is_some())
        });
        Some(Page {
            file: file.to_owned(),
            name,
            checklist,
            extension,
            pairs: pair_sections(&sections),
            sections,
        })
    };
    let mut pages = Vec::new();
    for page in &declared.prose {
        pages.extend(read(&page.file, page.name.clone(), None, None));
    }
    for page in &declared.checklists {
        let name = checklist_name(&page.name);
        pages.extend(read(&page.file, name, Some(page.name.clone()), None));
    }
    for extension in spec_files.extensions() {
        for bundle in declared.extensions.iter() {
            let (file, name) = (extension.sibling(&bundle.readme), &extension.name);
            pages.extend(read(&file, name.clone(), None, Some(name.clone())));
        }
    }
    pages
}

fn pair_sections([old, new]: &[Vec<Section>; 2]) -> Vec<Pair> {
    pair_up(
        old,
        new,
        &[
            &|a, b| (&a.title, &a.text, &a.parent_title) == (&b.title, &b.text, &b.parent_title),
            &|a, b| (&a.title, &a.parent_title) == (&b.title, &b.parent_title),
            &|a, b| a.title == b.title,
            &|a, b| !a.text.is_empty() && a.text == b.text,
            &|a, b| a.number.is_some() && a.number == b.number,
        ],
    )
}

fn entries(codes: &Codes, file: Option<Value>) -> Result<BTreeMap<String, Part>> {
    let Some(file) = file else {
        return Ok(BTreeMap::new());
    };
    let entry = |entry: &Value| {
        let name = entry[&codes.key].as_str()?.to_owned();
        let mut entry = entry.clone();
        entry.sort_all_objects();
        let part = Part {
            name: name.clone(),
            text: squeezed(&format!("{entry:#}")),
            ties: vec![Tie::ExpectsCode(name.clone())],
        };
        Some((name, part))
    };
    let list = file.pointer(&codes.list).and_then(Value::as_array);
    let cause = format!("{} must list entries with a `{}`", codes.list, codes.key);
    let entries = list.and_then(|list| list.iter().map(entry).collect());
    entries.ok_or(cause).at(&codes.file)
}

impl Page {
    fn both(&self, (old, new): Pair) -> [Option<&Section>; 2] {
        let [olds, news] = &self.sections;
        [old.map(|it| &olds[it]), new.map(|it| &news[it])]
    }

    fn numbers(&self) -> impl Iterator<Item = (String, String)> {
        self.pairs.iter().filter_map(|&pair| {
            let [old, new] = self.both(pair);
            old?.number.clone().zip(new?.number.clone())
        })
    }

    /// Without the marks that end a name in a reason.
    fn section_name(&self, section: &Section) -> String {
        let title = match section.title.as_str() {
            "" => "opening".to_owned(),
            title => title.replace([':', ','], ""),
        };
        format!(
            "{} §{}",
            self.name,
            section.number.as_ref().unwrap_or(&title)
        )
    }

    fn item_name(&self, section: &Section, index: usize) -> String {
        let list = self.checklist.as_deref().unwrap_or_default();
        let number = section.number.as_deref().unwrap_or("0");
        format!("{list} {number}.{}", index + 1)
    }

    fn section(&self, section: &Section) -> Part {
        let name = self.section_name(section);
        let items = (0..section.items.len()).map(|it| self.item_name(section, it));
        let cited = items.chain([name.clone()]).map(Tie::Cites);
        Part {
            ties: cited
                .chain(self.extension.clone().map(Tie::UsesExtension))
                .collect(),
            name,
            text: format!("{} {}", section.title, section.text),
        }
    }

    fn item(&self, section: &Section, index: usize) -> Part {
        let name = self.item_name(section, index);
        Part {
            ties: [name.clone(), self.section_name(section)]
                .map(Tie::Cites)
                .into(),
            name,
            text: section.items[index].clone(),
        }
    }
}

impl Search {
    fn page(&mut self, page: &Page) {
        for &pair in &page.pairs {
            let both = page.both(pair);
            if both.iter().flatten().all(|it| it.is_informative) {
                continue;
            }
            // A heading alone says nothing.
            if both.iter().flatten().any(|it| !it.text.is_empty()) {
                self.compare(&page.file, both.map(|it| it.map(|it| page.section(it))));
            }
            let [olds, news] = both.map(|it| it.map_or(&[][..], |it| &it.items));
            let is_same = |a: &String, b: &String| self.renumbering.says_the_same(a, b);
            let is_alike = |a: &String, b: &String| strsim::sorensen_dice(a, b) > 0.6;
            for (old, new) in pair_up(olds, news, &[&is_same, &is_alike]) {
                let items = [both[0].zip(old), both[1].zip(new)];
                let part = |(section, index)| page.item(section, index);
                self.compare(&page.file, items.map(|it| it.map(part)));
            }
        }
    }

    fn compare(&mut self, file: &str, both: [Option<Part>; 2]) {
        let (change, name) = match &both {
            [Some(old), Some(new)] if self.renumbering.says_the_same(&old.text, &new.text) => {
                return;
            }
            [Some(_), Some(new)] => (Change::Changed, &new.name),
            [None, Some(new)] => (Change::New, &new.name),
            [Some(old), None] => (Change::Removed, &old.name),
            [None, None] => return,
        };
        let [old, new] = both
            .each_ref()
            .map(|it| it.as_ref().map_or("", |it| &it.text));
        self.shifts.push(Shift {
            name: name.clone(),
            file: file.to_owned(),
            change,
            excerpt: self.renumbering.excerpt(old, new),
            ties: both.map(|it| it.map(|it| it.ties).unwrap_or_default()),
        });
    }
}

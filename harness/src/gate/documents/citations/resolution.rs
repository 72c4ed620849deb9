//! Reports citations and error codes that the change leaves pointing at nothing.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use super::{as_checklist_section, page_name, sections_in};
use crate::gate::documents::evidence::Evidence;
use crate::gate::documents::pages::{Pages, PlacedPassage, code_entries};
use crate::gate::documents::spec_files::SpecFiles;
use crate::gate::documents::text::english::{Phrases, phrases};
use crate::gate::finding::{Finding, Findings, Kind};
use crate::gate::side::Side;
use crate::suite::Trial;
use crate::suite::documents::Documents;

static CROSS_REFERENCE: Phrases =
    LazyLock::new(|| phrases(r"(?:([\w.-]+\.md|RFC ?\d+|\d\.\d)[`,]?\s*)?§\s*(\d+(?:\.\d+)*)"));

/// Who cites, and the section that is cited.
type Citation = (String, String);

pub(crate) fn check(
    pages: &Pages,
    spec_files: &SpecFiles,
    evidence: &Evidence,
    findings: &mut Findings,
) {
    let (declared, sides) = (
        spec_files.declared,
        [&evidence.sides.base, &evidence.sides.head],
    );
    let exists = |side: usize, section: &String| {
        let (names, page) = (
            &pages.section_names[side],
            section.split(" §").next().unwrap_or_default(),
        );
        let is_known_page = names.contains(&format!("{page} §opening"));
        names.contains(section)
            || as_checklist_section(declared, section).is_some_and(|it| names.contains(&it))
            || !is_known_page && (!page.ends_with(".md") || spec_files.has_file_named(page))
            || !section.ends_with(|c: char| c.is_ascii_digit())
    };
    let [olds, news] = sides.map(|side| of_trials(declared, side));
    for citation @ (who, section) in &news {
        let is_old = olds.contains(citation);
        let moved = pages
            .renumbered
            .get(section)
            .filter(|_| as_checklist_section(declared, section).is_none());
        let moved = moved.filter(|new| is_old && !news.contains(&(who.clone(), (*new).clone())));
        let (message, detail) = match moved {
            Some(new) => (
                "cites a section by its old number",
                format!("{section} is now {new}"),
            ),
            None if !exists(1, section) && (!is_old || exists(0, section)) => {
                ("cites a section that does not exist", section.clone())
            }
            None => continue,
        };
        findings.object(
            Finding::new(Kind::Citation, who, message)
                .showing(detail)
                .also_called([section]),
        );
    }

    let [olds, news] = [0, 1].map(|side| {
        let passages = pages.passages[side]
            .iter()
            .filter(|it| it.passage.text.contains('§'));
        let mut dangling = BTreeSet::new();
        for it in passages {
            for readings in cross_references(declared, it) {
                if !readings.iter().any(|section| exists(side, section)) {
                    dangling.insert((it.place.file.clone(), readings[0].clone()));
                }
            }
        }
        dangling
    });
    for (file, section) in news.difference(&olds) {
        let finding = Finding::new(
            Kind::Citation,
            file,
            "refers to a section that does not exist",
        );
        findings.object(finding.showing(section).also_called([section]));
    }
    check_codes(spec_files, sides, findings);
}

/// A vector goes by its id, which stays when its file moves.
fn of_trials(declared: &Documents, side: &Side) -> BTreeSet<Citation> {
    let cases = side.trials().iter().map(|it| &it.case);
    let of_vectors = cases.flat_map(|case| {
        case.citations
            .iter()
            .map(|it| (case.alias.as_ref().unwrap_or(&case.name), it))
    });
    let of_requirements = side
        .registry
        .requirements
        .iter()
        .map(|it| (&it.id, &it.section));
    let sections = |(who, text): (&String, &String)| {
        Vec::from_iter(
            sections_in(declared, text)
                .into_iter()
                .map(|it| (who.clone(), it)),
        )
    };
    of_vectors
        .chain(of_requirements)
        .flat_map(sections)
        .collect()
}

/// For each `§`, the sections that it could mean. A bare one may be of any page of prose.
fn cross_references(declared: &Documents, it: &PlacedPassage) -> Vec<Vec<String>> {
    let own = page_name(declared, &it.place.file);
    let readings = |found: regex::Captures| {
        let pages: Vec<_> = match found.get(1).map(|it| page_name(declared, it.as_str())) {
            Some(page) if declared.prose.iter().all(|it| it.name != page) => return None,
            Some(page) => vec![page],
            None => [own.clone()]
                .into_iter()
                .filter(|own| *own != it.place.file)
                .chain(declared.prose.iter().map(|it| it.name.clone()))
                .collect(),
        };
        Some(Vec::from_iter(
            pages.iter().map(|page| format!("{page} §{}", &found[2])),
        ))
        .filter(|it| !it.is_empty())
    };
    CROSS_REFERENCE
        .captures_iter(&it.passage.text)
        .filter_map(readings)
        .collect()
}

fn check_codes(spec_files: &SpecFiles, sides: [&Side; 2], findings: &mut Findings) {
    let Some(codes) = &spec_files.declared.codes else {
        return;
    };
    // A registry that cannot be read has been reported with the pages.
    let registries = spec_files
        .json(&codes.file, &mut Findings::default())
        .unwrap_or_default();
    let [Ok(old), Ok(new)] = registries.map(|it| code_entries(codes, it)) else {
        return;
    };
    let expected = |trial: &Trial| {
        let lists = trial
            .expected
            .as_object()
            .into_iter()
            .flat_map(|it| it.values());
        let entries = lists.filter_map(|it| it.as_array()).flatten();
        let names = entries
            .filter_map(|it| it[&codes.key].as_str())
            .filter(|it| !it.starts_with('@'));
        Vec::from_iter(names.map(|code| (code.to_owned(), trial.name.clone())))
    };
    let [olds, news] =
        sides.map(|side| BTreeSet::from_iter(side.trials().iter().flat_map(|it| expected(it))));
    for (code, trial) in &news {
        let was_missing =
            !old.contains_key(code) && (old.is_empty() || olds.iter().any(|it| it.0 == *code));
        if !new.contains_key(code) && !was_missing {
            let finding = Finding::new(
                Kind::Citation,
                trial,
                "expects an error code that is not in the registry",
            );
            findings.object(finding.showing(code).also_called([code]));
        }
    }
}

//! Checks that the documents name the version that the version file does.

use std::sync::LazyLock;

use semver::Version;

use super::spec_files::SpecFiles;
use super::text::english::{Phrases, phrases};
use crate::gate::finding::{Finding, Findings, Kind};

static VERSION: Phrases = LazyLock::new(|| phrases(r"\d+\.\d+\.\d+"));
static JSON_MARK: Phrases =
    LazyLock::new(|| phrases(r#"(?m)^\{?\s{0,4}"(\$id|version)"\s*:\s*"[^"]*""#));
static UNRELEASED: Phrases = LazyLock::new(|| phrases(r"unreleased|in progress|draft|upcoming"));

/// A release takes several pull requests, so only the main page has to move with the version file.
/// The others may follow later, but may not name a third version.
pub(super) fn check(spec_files: &SpecFiles, findings: &mut Findings) {
    let (declared, [then, now]) = (spec_files.declared, spec_files.versions);
    let Ok(Some(_)) = spec_files.spec_folders[1].version(declared) else {
        return;
    };
    let pages = declared
        .prose
        .iter()
        .chain(&declared.checklists)
        .map(|it| &it.file);
    let data = declared
        .schemas
        .iter()
        .map(|it| &it.file)
        .chain(declared.codes.iter().map(|it| &it.file));
    for (position, file) in pages.chain(data).enumerate() {
        let texts = spec_files
            .texts(file, &mut Findings::default())
            .unwrap_or_default();
        let [olds, news] = texts.map(|text| marks(file, &text.unwrap_or_default()));
        let is_added = |it: &&Version| *it != now && !olds.contains(it);
        let is_left_behind = then != now && news.contains(then);
        let is_main_page = position == 0 && !declared.prose.is_empty() && !news.contains(now);
        let message =
            |version| format!("names the version {version}, but the spec's version is {now}");
        if let Some(version) = news
            .iter()
            .find(is_added)
            .or((is_left_behind && is_main_page).then_some(then))
        {
            findings.object(
                Finding::new(Kind::Version, file, message(version)).also_called(&declared.version),
            );
        } else if is_left_behind {
            findings.note(file, &message(then), "");
        }
    }
    let Some(file) = &declared.changelog else {
        return;
    };
    let texts = spec_files.texts(file, findings).unwrap_or_default();
    let [olds, news] = texts
        .each_ref()
        .map(|it| released(it.as_deref().unwrap_or_default()));
    if let Some(version) = news.iter().find(|it| *it > now && !olds.contains(it)) {
        let message = format!("lists {version} as released, but the spec's version is {now}");
        findings.object(Finding::new(Kind::Version, file, message).also_called(&declared.version));
    } else if then != now && texts[1].is_some() && !news.contains(now) {
        findings.note(file, &format!("does not list {now} as released yet"), "");
    }
}

/// The versions that a changelog has a heading for, unless that calls them unreleased.
pub(in crate::gate) fn released(changelog: &str) -> Vec<Version> {
    let headings = changelog
        .lines()
        .filter(|it| it.starts_with('#') && !UNRELEASED.is_match(it));
    headings
        .filter_map(|it| VERSION.find(it)?.as_str().parse().ok())
        .collect()
}

/// The versions in a page's title, status and last line, or in a JSON file's `$id` and `version`.
fn marks(file: &str, text: &str) -> Vec<Version> {
    let parts: Vec<_> = match file.ends_with(".json") {
        true => JSON_MARK.find_iter(text).map(|it| it.as_str()).collect(),
        false => {
            let opening = text.lines().take_while(|it| !it.starts_with("## "));
            let footer = text
                .trim_end()
                .lines()
                .last()
                .filter(|it| it.starts_with(['*', '_']));
            opening
                .filter(|it| it.starts_with(['#', '>']))
                .chain(footer)
                .collect()
        }
    };
    let found = parts.iter().flat_map(|it| VERSION.find_iter(it));
    found.filter_map(|it| it.as_str().parse().ok()).collect()
}

//! Describes one part of a suite without exporting it: the contract, a case, an area, a
//! requirement, a check, a gap, a section of the spec, an error code or an official vector.

use std::collections::BTreeSet;

use super::coverage::codes_in;
use crate::error::{Result, SetupError};
use crate::session::Filter;
use crate::suite::{
    CONTRACT_FILE, Case, Catalog, Gap, Level, Library, Registry, Requirement, Suite, Trial,
};

/// A heading and the text under it.
pub(crate) type Section = (String, String);

struct Lookup<'a> {
    suite: &'a Suite,
    catalog: Catalog,
    registry: Registry,
}

/// The page that says what an executor's command line must do, if `name` asks for it.
pub(crate) fn contract(library: &Library, name: &str) -> Option<Result<String>> {
    let home = library.home();
    (name.eq_ignore_ascii_case("contract") && home.has(CONTRACT_FILE))
        .then(|| home.read_text(CONTRACT_FILE))
}

pub(crate) fn show(library: &Library, name: &str) -> Result<Vec<Section>> {
    let lookup = Lookup {
        suite: &library.suite,
        catalog: library.load()?,
        registry: library.requirements()?,
    };
    let finders = [
        Lookup::requirement,
        Lookup::all_requirements,
        Lookup::gap,
        Lookup::area,
        Lookup::section,
        Lookup::error_code,
        Lookup::vector,
    ];
    let is_case = |it: &Case| it.name == name || it.alias.as_deref() == Some(name);
    let other = match lookup.cases(|trial| is_case(&trial.case)).is_empty() {
        true => finders.iter().find_map(|find| find(&lookup, name)),
        false => None,
    };
    let by_part = |error| lookup.requirements_containing(name).ok_or(error);
    other.map_or_else(|| lookup.case(name).or_else(by_part), Ok)
}

impl Lookup<'_> {
    fn requirement(&self, name: &str) -> Option<Vec<Section>> {
        let checks = || self.suite.checks.iter();
        let check = checks().find(|it| it.trial_name() == name || it.name == name);
        let requirement = self
            .registry
            .get(check.map_or(name, |it| &it.requirement))?;
        let id = &requirement.id;
        let mut lines = self.cases(|trial| {
            trial.case.requirements.contains(id) || trial.case.advisory.contains(id)
        });
        lines.extend(checks().filter(|it| it.requirement == *id).map(|check| {
            let (name, operation) = (check.trial_name(), &check.operation);
            format!("{name}: It is checked in every `{operation}` trial.")
        }));
        lines.extend(
            requirement
                .unobservable
                .iter()
                .map(|why| format!("None. {why}")),
        );
        Some(vec![self.statement(requirement), list("cases", lines)])
    }

    /// One line each, to read before implementing them.
    fn all_requirements(&self, name: &str) -> Option<Vec<Section>> {
        let at_level = |level| {
            let found = self
                .registry
                .requirements
                .iter()
                .filter(|it| it.level == level);
            found.map(|it| format!("{}: {}", it.id, it.text)).collect()
        };
        (name == "requirements").then(|| {
            vec![
                list("must", at_level(Level::Must)),
                list("should", at_level(Level::Should)),
            ]
        })
    }

    /// Only for a name that no case has, so that "matches several cases" is still reported.
    fn requirements_containing(&self, part: &str) -> Option<Vec<Section>> {
        let has_cases = self.catalog.trials.iter().any(|it| it.name.contains(part));
        Some(self.statements(|it| it.id.contains(part))).filter(|it| !has_cases && !it.is_empty())
    }

    fn gap(&self, name: &str) -> Option<Vec<Section>> {
        let gap = self.registry.gap(name)?;
        let cases = self.cases(|trial| self.registry.gaps_of(&trial.case).contains(&gap.id));
        let cases = (!cases.is_empty()).then(|| list("cases", cases));
        Some([describe_gap(gap)].into_iter().chain(cases).collect())
    }

    fn area(&self, name: &str) -> Option<Vec<Section>> {
        let prefix = format!("{}/", name.trim_end_matches('/'));
        let is_inside = |trial: &Trial| trial.case.name.starts_with(&prefix);
        let trials = self.catalog.trials.iter().filter(|it| is_inside(it));
        let checks = self.suite.checks.iter();
        let checks = checks.filter(|it| it.trial_name().starts_with(&prefix));
        let ids: BTreeSet<_> = trials
            .flat_map(|it| it.case.requirements.first())
            .chain(checks.map(|it| &it.requirement))
            .collect();
        let mut sections = self.statements(|it| ids.contains(&it.id));
        let cases = self.cases(is_inside);
        sections.extend((!cases.is_empty()).then(|| list("cases", cases)));
        Some(sections).filter(|it| !it.is_empty())
    }

    /// Takes `3.3`, `§3.3` or `extensions §5`. A section includes its subsections.
    fn section(&self, name: &str) -> Option<Vec<Section>> {
        let name = name.replace('§', " ").to_lowercase();
        let (source, number) = name.trim().rsplit_once(' ').unwrap_or(("", name.trim()));
        let main = self
            .suite
            .documents
            .as_ref()
            .and_then(|it| it.prose.first());
        let source = match source.trim() {
            "" | "section" => main.map_or("", |page| &page.name),
            source => source,
        };
        let is_cited = |requirement: &Requirement| {
            let mut cited_source = "";
            requirement.section.split(", ").any(|citation| {
                let (own, cited) = citation.split_once('§').unwrap_or((citation, ""));
                // `§9.2` after a comma is in the source before it.
                cited_source = Some(own.trim())
                    .filter(|it| !it.is_empty())
                    .unwrap_or(cited_source);
                (source.is_empty() || cited_source.eq_ignore_ascii_case(source))
                    && format!("{cited}.")
                        .starts_with(&format!("{}.", number.trim_end_matches('.')))
            })
        };
        Some(self.statements(is_cited)).filter(|it| !it.is_empty() && !number.is_empty())
    }

    fn error_code(&self, name: &str) -> Option<Vec<Section>> {
        let code = name.to_uppercase();
        let cases = self.cases(|trial| codes_in(&trial.expected).contains(code.as_str()));
        let mut sections = self.statements(|it| {
            let mut words = it.text.split(|c: char| !c.is_alphanumeric() && c != '_');
            words.any(|word| word == code)
        });
        (!cases.is_empty()).then(|| {
            sections.push(list(&format!("cases that expect {code}"), cases));
            sections
        })
    }

    fn vector(&self, name: &str) -> Option<Vec<Section>> {
        let vector = self.registry.vectors.0.get(name)?;
        let heading = format!("cases that cover the official vector {name}");
        let cases = self.cases(|trial| vector.cases.contains(&trial.case.name));
        Some(vec![list(&heading, cases)])
    }

    fn case(&self, name: &str) -> Result<Vec<Section>> {
        let trial = Filter::one_case(&self.catalog.trials, name).map_err(|error| {
            SetupError::new(format!(
                "{error}\n`show` also takes `contract`, `requirements`, an area, a requirement, a check, a gap, \
                 a section such as 3.3, or an error code"
            ))
        })?;
        let case = &trial.case;
        let ids = case.requirements.iter().chain(&case.advisory);
        let requirements = ids.filter_map(|id| self.registry.get(id));
        let gaps = self.registry.gaps_of(case).into_iter();
        let mut sections = vec![(case.name.clone(), case.proves.clone())];
        sections.extend(requirements.map(|it| self.statement(it)));
        sections.extend(
            gaps.filter_map(|id| self.registry.gap(id))
                .map(describe_gap),
        );
        sections.extend(case.source_files()?);
        Ok(sections)
    }

    fn cases(&self, is_wanted: impl Fn(&Trial) -> bool) -> BTreeSet<String> {
        let trials = self.catalog.trials.iter().filter(|it| is_wanted(it));
        trials
            .map(|trial| format!("{}: {}", trial.case.name, trial.case.proves))
            .collect()
    }

    fn statements(&self, is_wanted: impl Fn(&Requirement) -> bool) -> Vec<Section> {
        let requirements = self.registry.requirements.iter().filter(|it| is_wanted(it));
        requirements.map(|it| self.statement(it)).collect()
    }

    fn statement(&self, requirement: &Requirement) -> Section {
        let level = match requirement.level {
            Level::Must => "must",
            Level::Should => "should",
        };
        let facts = [
            Some(requirement.source()),
            Some(level.to_owned()),
            requirement.harm.map(|it| format!("harm: {}", it.word())),
            requirement.since.as_ref().map(|it| format!("since {it}")),
            requirement
                .gap
                .as_ref()
                .map(|it| format!("on the gap {it}")),
        ];
        let facts = Vec::from_iter(facts.into_iter().flatten()).join("; ");
        let lines: Vec<_> = [requirement.text.clone()]
            .into_iter()
            .chain(requirement.prose_note())
            .chain(self.registry.links(requirement))
            .collect();
        (format!("{} ({facts})", requirement.id), lines.join("\n"))
    }
}

fn list(heading: &str, lines: BTreeSet<String>) -> Section {
    (heading.to_owned(), Vec::from_iter(lines).join("\n"))
}

fn describe_gap(gap: &Gap) -> Section {
    let harm = gap
        .harm
        .map(|it| format!("\nIt can change {}.", it.what_changes()));
    (
        format!("{} (a gap in the spec: {})", gap.id, gap.topic),
        format!(
            "{}{}\nThe reference: {}",
            gap.description(),
            harm.unwrap_or_default(),
            gap.reference
        ),
    )
}

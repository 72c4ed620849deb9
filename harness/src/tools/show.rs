//! One case, requirement or gap, to read without exporting its suite.

use std::collections::BTreeSet;

use crate::error::Result;
use crate::session::Filter;
use crate::suite::{Catalog, Gap, Level, Library, Registry, Requirement};

/// A heading and the text under it.
pub(crate) type Section = (String, String);

pub(crate) fn show(library: &Library, name: &str) -> Result<Vec<Section>> {
    let (catalog, registry) = (library.load()?, library.requirements()?);
    let check = library
        .suite
        .checks
        .iter()
        .find(|check| check.trial_name() == name);
    if let Some(requirement) = registry.get(check.map_or(name, |check| &check.requirement)) {
        return Ok(vec![
            statement(requirement, &registry),
            cases_of(requirement, library, &catalog),
        ]);
    }
    if let Some(gap) = registry.gap(name) {
        return Ok(vec![open_point(gap)]);
    }
    let trial = Filter::one_case(&catalog.trials, name)?;
    let case = &trial.case;
    let requirements = case
        .requirements
        .iter()
        .chain(&case.advisory)
        .filter_map(|id| registry.get(id));
    let mut sections = vec![(case.name.clone(), case.proves.clone())];
    sections.extend(requirements.map(|it| statement(it, &registry)));
    sections.extend(
        case.gaps
            .iter()
            .filter_map(|id| registry.gap(id))
            .map(open_point),
    );
    sections.extend(case.source_files()?);
    Ok(sections)
}

fn statement(requirement: &Requirement, registry: &Registry) -> Section {
    let facts = [
        Some(requirement.section.clone()),
        Some(
            if requirement.level == Level::Must {
                "must"
            } else {
                "should"
            }
            .to_owned(),
        ),
        requirement
            .harm
            .map(|harm| format!("harm: {}", harm.word())),
        requirement
            .since
            .as_ref()
            .map(|since| format!("since {since}")),
        requirement
            .gap
            .as_ref()
            .map(|gap| format!("takes a side on {gap}")),
    ];
    let heading = format!(
        "{} ({})",
        requirement.id,
        Vec::from_iter(facts.into_iter().flatten()).join("; ")
    );
    let lines: Vec<_> = [requirement.text.clone()]
        .into_iter()
        .chain(registry.links(requirement))
        .collect();
    (heading, lines.join("\n"))
}

fn cases_of(requirement: &Requirement, library: &Library, catalog: &Catalog) -> Section {
    let cases = catalog.trials.iter().map(|trial| &trial.case);
    let cases = cases.filter(|case| {
        case.requirements.contains(&requirement.id) || case.advisory.contains(&requirement.id)
    });
    let checks = library
        .suite
        .checks
        .iter()
        .filter(|check| check.requirement == requirement.id);
    let lines: BTreeSet<_> = cases
        .map(|case| format!("{}: {}", case.name, case.proves))
        .chain(checks.map(|check| format!("It is checked in every `{}` trial.", check.operation)))
        .chain(
            requirement
                .unobservable
                .iter()
                .map(|why| format!("None. {why}")),
        )
        .collect();
    ("cases".to_owned(), Vec::from_iter(lines).join("\n"))
}

fn open_point(gap: &Gap) -> Section {
    (
        format!("{} (a gap in the spec: {})", gap.id, gap.topic),
        format!("{}\nThe reference: {}", gap.open, gap.reference),
    )
}

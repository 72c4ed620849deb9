//! Formats the gaps in the spec as a Markdown page, with the most serious first.

use std::collections::BTreeSet;

use crate::error::{Result, SetupError};
use crate::suite::{Catalog, Gap, Library, Registry};

const MAX_NAMED_CASES: usize = 2;

pub(crate) fn page(library: &Library) -> Result<String> {
    let (catalog, registry) = (library.load()?, library.requirements()?);
    if registry.gaps.is_empty() {
        return Err(SetupError::new("these cases have no gaps/*.toml"));
    }
    let mut page = format!(
        "# Spec gaps\n\n\
         A gap is a place where the spec is silent, or contradicts itself (marked ⚠). These are the {} gaps in\n\
         the {} spec {}, the most harmful first, with what the reference executor does in each.\n\n\
         When sources disagree, an official vector overrides the prose, and the prose overrides a schema. A\n\
         `must` case relies only on the part of a gap that a vector settles. The rows are model-written.\n\
         `lace-conformance gaps` generates this page from the suite's `gaps/*.toml`, and\n\
         `lace-conformance show ID` prints one gap.\n",
        registry.gaps.len(),
        library.suite.name,
        library.suite.newest()
    );
    let mut gaps: Vec<_> = registry.gaps.iter().collect();
    gaps.sort_by_key(|gap| (gap.harm.is_none(), gap.harm));
    for gaps in gaps.chunk_by(|a, b| heading(a) == heading(b)) {
        page += &format!(
            "\n## {}\n\n| Gap | What the spec leaves open | The reference | Cases |\n|---|---|---|---|\n",
            heading(gaps[0])
        );
        for gap in gaps {
            let mark = if gap.contradiction { " ⚠" } else { "" };
            let cells = [
                &format!("{}{mark}<br>`{}`", gap.topic, gap.id),
                &gap.description(),
                &gap.reference,
                &case_names(gap, &catalog, &registry),
            ];
            let cells = cells.map(|it| it.trim().replace('|', "\\|").replace('\n', " "));
            page += &format!("| {} |\n", cells.join(" | "));
        }
    }
    Ok(page)
}

fn heading(gap: &Gap) -> String {
    match gap.harm {
        Some(harm) => format!("Gaps that can change {}", harm.what_changes()),
        None => gap.chapter.clone(),
    }
}

fn case_names(gap: &Gap, catalog: &Catalog, registry: &Registry) -> String {
    let cases = catalog.trials.iter().map(|trial| &trial.case);
    let names: BTreeSet<_> = cases
        .filter(|case| registry.gaps_of(case).contains(&gap.id))
        .map(|case| (case.checks.open_point.is_none(), format!("`{}`", case.name)))
        .collect();
    let more = names.len().saturating_sub(MAX_NAMED_CASES);
    let shown = names.into_iter().take(MAX_NAMED_CASES);
    shown
        .map(|(_, name)| name)
        .chain((more > 0).then(|| format!("{more} more")))
        .collect::<Vec<_>>()
        .join(", ")
}

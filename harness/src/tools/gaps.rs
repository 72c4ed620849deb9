//! The spec's gaps, as a page of Markdown.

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
         These are the {} places where the {} spec {} is silent, or contradicts itself (marked ⚠), with what the\n\
         reference does there. When sources disagree, an official vector beats the prose and the prose beats a\n\
         schema. No `must` case takes a side unless an official vector does; advisory cases may. The rows are\n\
         model-written. `lace-conformance gaps` prints this page from the suite's `gaps/*.toml`.\n",
        registry.gaps.len(),
        library.suite.name,
        library.suite.newest()
    );
    for gaps in registry.gaps.chunk_by(|a, b| a.chapter == b.chapter) {
        page += &format!(
            "\n## {}\n\n| Topic | What the spec leaves open | The reference | Who takes a side |\n|---|---|---|---|\n",
            gaps[0].chapter
        );
        for gap in gaps {
            let topic = format!("{}{}", gap.topic, if gap.contradiction { " ⚠" } else { "" });
            let cells = [
                &topic,
                &gap.open,
                &gap.reference,
                &sides(gap, &catalog, &registry),
            ];
            page += &format!(
                "| {} |\n",
                cells
                    .map(|it| it.trim().replace('|', "\\|").replace('\n', " "))
                    .join(" | ")
            );
        }
    }
    Ok(page)
}

fn sides(gap: &Gap, catalog: &Catalog, registry: &Registry) -> String {
    let takes_side = |id: &String| {
        registry
            .get(id)
            .is_some_and(|it| it.gap.as_ref() == Some(&gap.id))
    };
    let cases = catalog.trials.iter().map(|trial| &trial.case);
    let cases = cases.filter(|it| {
        it.gaps.contains(&gap.id) || it.requirements.iter().chain(&it.advisory).any(takes_side)
    });
    let names: BTreeSet<_> = cases.map(|case| format!("`{}`", case.name)).collect();
    let more = names
        .len()
        .checked_sub(MAX_NAMED_CASES)
        .filter(|more| *more > 0)
        .map(|more| format!("{more} more"));
    let vector = gap
        .settled_by
        .iter()
        .map(|name| format!("the vector `{name}`"));
    vector
        .chain(names.into_iter().take(MAX_NAMED_CASES))
        .chain(more)
        .collect::<Vec<_>>()
        .join(", ")
}

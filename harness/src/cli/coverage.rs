//! `coverage`

use std::collections::{BTreeSet, HashMap, HashSet};

use clap::Args;

use super::flags::SourceFlags;
use crate::error::{Result, SetupError};
use crate::load::{Library, Registry};
use crate::output::print_line;
use crate::report::counted;
use crate::suite::Suite;

/// Print requirements against cases; exit 1 if an observable one has no case
#[derive(Args)]
pub(super) struct Coverage {
    /// Also name each requirement's cases
    #[arg(short, long)]
    verbose: bool,
    #[command(flatten)]
    sources: SourceFlags,
}

impl Coverage {
    pub(super) fn run(self) -> Result<u8> {
        let library = Library::open(&self.sources.sources())?;
        let (catalog, registry) = (library.load()?, library.requirements()?);
        if registry.requirements.is_empty() {
            return Err(SetupError::new("these cases have no requirements/*.toml"));
        }
        let mut cases = HashMap::<&str, BTreeSet<&str>>::new();
        for case in catalog.trials.iter().map(|trial| &trial.case) {
            for id in &case.requirements {
                cases.entry(id).or_default().insert(&case.name);
            }
        }
        let width = registry
            .requirements
            .iter()
            .map(|requirement| requirement.id.len())
            .max()
            .unwrap_or(0);
        let (mut covered, mut unobservable, mut missing) = (0, 0, 0);
        for requirement in &registry.requirements {
            let named = cases.get(requirement.id.as_str());
            let (tally, state) = match (named, &requirement.unobservable) {
                (Some(named), _) => (&mut covered, counted(named.len(), "case")),
                (None, Some(why)) => (&mut unobservable, format!("unobservable: {why}")),
                (None, None) => (&mut missing, "NO CASE".to_owned()),
            };
            *tally += 1;
            print_line(&format!(
                "{:width$}  {:18}  {state}",
                requirement.id, requirement.section
            ));
            named
                .into_iter()
                .flatten()
                .filter(|_| self.verbose)
                .for_each(|name| print_line(&format!("    {name}")));
        }
        let unclaimed = unclaimed_checklist_items(&library.suite, &registry);
        unclaimed
            .iter()
            .for_each(|item| print_line(&format!("checklist item {item} has NO REQUIREMENT")));
        let total = counted(registry.requirements.len(), "requirement");
        print_line(&format!(
            "\n{total}: {covered} with a case, {unobservable} unobservable, {missing} without a case"
        ));
        Ok((missing > 0 || !unclaimed.is_empty()).into())
    }
}

fn unclaimed_checklist_items(suite: &Suite, registry: &Registry) -> Vec<String> {
    let claimed: HashSet<&String> = registry
        .requirements
        .iter()
        .flat_map(|requirement| &requirement.checklist)
        .collect();
    suite
        .checklist_items()
        .filter(|item| !claimed.contains(item))
        .collect()
}

//! Finds the requirements, checklist items and official vectors that no case covers.

mod vectors;

use std::collections::{BTreeSet, HashMap, HashSet};

use crate::error::{Result, SetupError};
use crate::suite::{Library, Registry, Requirement, Suite};

pub(crate) use vectors::{VectorRow, codes_in};

pub(crate) struct Coverage {
    pub(crate) rows: Vec<Row>,
    /// Checklist items that no requirement claims.
    pub(crate) unclaimed: Vec<String>,
    pub(crate) vectors: Vec<VectorRow>,
}

pub(crate) struct Row {
    pub(crate) requirement: Requirement,
    pub(crate) cases: BTreeSet<String>,
}

impl Coverage {
    pub(crate) fn of(library: &Library) -> Result<Self> {
        let (catalog, registry) = (library.load()?, library.requirements()?);
        if registry.requirements.is_empty() {
            return Err(SetupError::new("these cases have no requirements/*.toml"));
        }
        let mut cases = HashMap::<&str, BTreeSet<String>>::new();
        for case in catalog.trials.iter().map(|trial| &trial.case) {
            for id in case.requirements.iter().chain(&case.advisory) {
                cases.entry(id).or_default().insert(case.name.clone());
            }
        }
        for check in &library.suite.checks {
            cases
                .entry(&check.requirement)
                .or_default()
                .insert(check.trial_name());
        }
        let unclaimed = unclaimed_checklist_items(&library.suite, &registry);
        let vectors = vectors::rows(&library.load_vectors()?, &catalog, &registry);
        let row = |requirement: Requirement| Row {
            cases: cases.remove(requirement.id.as_str()).unwrap_or_default(),
            requirement,
        };
        Ok(Self {
            rows: registry.requirements.into_iter().map(row).collect(),
            unclaimed,
            vectors,
        })
    }

    pub(crate) fn covered(&self) -> usize {
        self.rows.iter().filter(|row| !row.cases.is_empty()).count()
    }

    /// The observable requirements that have no case.
    pub(crate) fn missing(&self) -> usize {
        let is_missing =
            |row: &&Row| row.cases.is_empty() && row.requirement.unobservable.is_none();
        self.rows.iter().filter(is_missing).count()
    }

    pub(crate) fn uncovered_vectors(&self) -> usize {
        self.vectors
            .iter()
            .filter(|it| it.problem.is_some())
            .count()
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.missing() + self.uncovered_vectors() == 0 && self.unclaimed.is_empty()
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

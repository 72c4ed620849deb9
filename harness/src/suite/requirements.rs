//! What a specification requires, and where it is open.

use std::collections::HashMap;

use semver::Version;
use serde::{Deserialize, Serialize};

use super::citations::Citations;
use super::tree::Tree;
use crate::error::{Result, SetupError};

pub(super) const FOLDER: &str = "requirements";
const GAPS_FOLDER: &str = "gaps";

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Level {
    #[default]
    Must,
    Should,
}

/// What a breach does to a probe, worst first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Harm {
    Verdict,
    Data,
    Cosmetic,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Requirement {
    pub(crate) id: String,
    pub(crate) text: String,
    pub(crate) section: String,
    #[serde(default)]
    pub(crate) checklist: Vec<String>,
    #[serde(default)]
    pub(crate) level: Level,
    pub(crate) harm: Option<Harm>,
    pub(crate) since: Option<Version>,
    /// The gap on which it takes a side.
    pub(crate) gap: Option<String>,
    /// Why no case can see it from outside.
    pub(crate) unobservable: Option<String>,
}

/// A place where the spec is silent or contradicts itself.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Gap {
    pub(crate) id: String,
    pub(crate) topic: String,
    pub(crate) open: String,
    /// What the reference does there.
    pub(crate) reference: String,
    /// The official vector that decides it.
    pub(crate) settled_by: Option<String>,
    #[serde(default)]
    pub(crate) contradiction: bool,
    /// The title of its file.
    #[serde(skip)]
    pub(crate) chapter: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct RegistryFile {
    #[serde(default)]
    requirement: Vec<Requirement>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct GapsFile {
    title: Option<String>,
    #[serde(default)]
    gap: Vec<Gap>,
}

#[derive(Debug, Default)]
pub(crate) struct Registry {
    /// In the order of their files.
    pub(crate) requirements: Vec<Requirement>,
    pub(crate) gaps: Vec<Gap>,
    pub(crate) citations: Citations,
    positions: HashMap<String, usize>,
}

impl Registry {
    pub(super) fn read(tree: &Tree) -> Result<Self> {
        let mut registry = Self {
            citations: Citations::read(tree)?,
            ..Self::default()
        };
        let twice =
            |path, id| SetupError::at(tree.describe(path), format!("the id `{id}` is used twice"));
        let requirement_files = toml_files(tree, FOLDER)?;
        for path in &requirement_files {
            for requirement in tree.read_toml::<RegistryFile>(path)?.requirement {
                let position = registry.requirements.len();
                if registry
                    .positions
                    .insert(requirement.id.clone(), position)
                    .is_some()
                {
                    return Err(twice(path, requirement.id));
                }
                registry.requirements.push(requirement);
            }
        }
        // Deeper files belong to an area of cases that has this name.
        let gap_files = toml_files(tree, GAPS_FOLDER)?;
        let is_case = tree.has(&format!("{GAPS_FOLDER}/case.toml"));
        for path in gap_files
            .iter()
            .filter(|path| !is_case && path.matches('/').count() == 1)
        {
            let file: GapsFile = tree.read_toml(path)?;
            for gap in file.gap {
                if registry.gap(&gap.id).is_some() {
                    return Err(twice(path, gap.id));
                }
                let chapter = file.title.clone().unwrap_or_else(|| path.clone());
                registry.gaps.push(Gap { chapter, ..gap });
            }
        }
        Ok(registry)
    }

    pub(crate) fn get(&self, id: &str) -> Option<&Requirement> {
        self.positions
            .get(id)
            .map(|&position| &self.requirements[position])
    }

    /// Where a requirement's rule can be read.
    pub(crate) fn links(&self, requirement: &Requirement) -> Vec<String> {
        self.citations
            .links(&requirement.section)
            .into_iter()
            .flatten()
            .collect()
    }

    pub(crate) fn gap(&self, id: &str) -> Option<&Gap> {
        self.gaps.iter().find(|gap| gap.id == id)
    }
}

fn toml_files(tree: &Tree, folder: &str) -> Result<Vec<String>> {
    if !tree.has(folder) {
        return Ok(Vec::new());
    }
    let mut paths = tree.files_under(folder)?;
    paths.retain(|path| path.ends_with(".toml"));
    Ok(paths)
}

impl Harm {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Verdict => "verdict",
            Self::Data => "data",
            Self::Cosmetic => "cosmetic",
        }
    }
}

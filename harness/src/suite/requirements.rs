//! The list of requirements: each rule of the spec with its source, and the gaps in the spec.

use std::collections::{BTreeSet, HashMap};
use std::fmt;

use semver::Version;
use serde::{Deserialize, Serialize};

use super::case::Case;
use super::citations::Citations;
use super::gap::Gap;
use super::level::Level;
use super::tree::Tree;
use super::vector_map::VectorMap;
use crate::error::{Result, SetupError};

pub(super) const FOLDER: &str = "requirements";
const GAPS_FOLDER: &str = "gaps";

/// How a violation affects a user's probe, from most to least serious.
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
    /// The prose that requires it or, with an `authority`, the nearest prose.
    pub(crate) section: String,
    pub(crate) authority: Option<Authority>,
    /// What the prose says, where that is something else.
    pub(crate) prose_differs: Option<String>,
    #[serde(default)]
    pub(crate) checklist: Vec<String>,
    #[serde(default)]
    pub(crate) level: Level,
    pub(crate) harm: Option<Harm>,
    pub(crate) since: Option<Version>,
    /// The gap for which it assumes one reading.
    pub(crate) gap: Option<String>,
    /// The paths in the output whose values it is about.
    #[serde(default)]
    pub(crate) value_at: Vec<String>,
    /// The paths at which it says what is there and what is not.
    #[serde(default)]
    pub(crate) presence_at: Vec<String>,
    /// Why no case can see it from outside.
    pub(crate) unobservable: Option<String>,
}

impl Requirement {
    /// What really requires it, such as `spec §3.3` or `official vector body_path_populated`.
    pub(crate) fn source(&self) -> String {
        let authority = self.authority.as_ref();
        authority.map_or_else(|| self.section.clone(), Authority::to_string)
    }

    /// A sentence for a reader who would look for the rule in the prose and not find it.
    pub(crate) fn prose_note(&self) -> Option<String> {
        let section = &self.section;
        match (&self.prose_differs, &self.authority) {
            (Some(text), _) => Some(format!("The prose ({section}) differs: {text}")),
            (None, Some(_)) => Some(format!("The prose ({section}) does not require this.")),
            (None, None) => None,
        }
    }
}

/// What requires a behaviour when the cited prose does not.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Authority {
    /// Items such as `core 13.6`.
    Checklist(Vec<String>),
    /// The file name of one of the spec's schemas.
    Schema(String),
    /// The ids of official vectors.
    Vectors(Vec<String>),
}

impl fmt::Display for Authority {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kind, names) = match self {
            Self::Checklist(items) => ("checklist item", &items[..]),
            Self::Schema(file) => ("the spec's schema", std::slice::from_ref(file)),
            Self::Vectors(ids) => ("official vector", &ids[..]),
        };
        let plural = if names.len() > 1 { "s" } else { "" };
        write!(f, "{kind}{plural} {}", names.join(", "))
    }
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
    pub(crate) vectors: VectorMap,
    positions: HashMap<String, usize>,
}

impl Registry {
    pub(super) fn read(tree: &Tree) -> Result<Self> {
        let mut registry = Self {
            citations: Citations::read(tree)?,
            vectors: VectorMap::read(tree)?,
            ..Self::default()
        };
        let twice = |path, id| {
            SetupError::at(
                tree.describe(path),
                format!("the id `{id}` is used twice; rename one of them"),
            )
        };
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
        for path in &tree.data_files(GAPS_FOLDER)? {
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

    /// Where to read what requires it.
    pub(crate) fn links(&self, requirement: &Requirement) -> Vec<String> {
        let citations = match &requirement.authority {
            None => vec![requirement.section.clone()],
            Some(Authority::Checklist(items)) => items
                .iter()
                .filter_map(|item| Some(format!("checklist {}", item.split_once(' ')?.0)))
                .collect(),
            Some(Authority::Schema(file)) => vec![format!("schema {file}")],
            Some(Authority::Vectors(ids)) => ids
                .iter()
                .filter_map(|id| Some((self.vectors.0.get(id)?.folder.as_ref()?, id)))
                .map(|(folder, id)| format!("vector {folder}/{id}"))
                .collect(),
        };
        let links = citations.iter().flat_map(|it| self.citations.links(it));
        let mut links: Vec<_> = links.flatten().collect();
        links.dedup();
        links
    }

    /// The ids of the gaps that a case is about, directly or through a requirement.
    pub(crate) fn gaps_of<'a>(&'a self, case: &'a Case) -> BTreeSet<&'a String> {
        let ids = case.requirements.iter().chain(&case.advisory);
        ids.filter_map(|id| self.get(id)?.gap.as_ref())
            .chain(&case.gaps)
            .chain(case.checks.open_point.iter().map(|it| &it.gap))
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

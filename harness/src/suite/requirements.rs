//! Reads the registry of what a specification requires.

use std::collections::HashMap;

use semver::Version;
use serde::Deserialize;

use super::case::Level;
use super::tree::Tree;
use crate::error::{Result, SetupError};

pub(super) const FOLDER: &str = "requirements";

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
    pub(crate) since: Option<Version>,
    /// Why no case can see it from outside.
    pub(crate) unobservable: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct RegistryFile {
    #[serde(default)]
    requirement: Vec<Requirement>,
}

#[derive(Debug, Default)]
pub(crate) struct Registry {
    /// In the order of their files.
    pub(crate) requirements: Vec<Requirement>,
    positions: HashMap<String, usize>,
}

impl Registry {
    pub(super) fn read(tree: &Tree) -> Result<Self> {
        let mut registry = Self::default();
        if !tree.has(FOLDER) {
            return Ok(registry);
        }
        for path in tree
            .files_under(FOLDER)?
            .iter()
            .filter(|path| path.ends_with(".toml"))
        {
            for requirement in tree.read_toml::<RegistryFile>(path)?.requirement {
                if registry
                    .positions
                    .insert(requirement.id.clone(), registry.requirements.len())
                    .is_some()
                {
                    return Err(SetupError::at(
                        tree.describe(path),
                        format!("the id `{}` is used twice", requirement.id),
                    ));
                }
                registry.requirements.push(requirement);
            }
        }
        Ok(registry)
    }

    pub(crate) fn get(&self, id: &str) -> Option<&Requirement> {
        self.positions
            .get(id)
            .map(|&position| &self.requirements[position])
    }
}

//! Reads `official-vectors/*.toml`, which lists for each official vector the suite's own cases that
//! test the same behaviour.

use std::collections::BTreeMap;

use semver::Version;
use serde::Deserialize;

use super::tree::Tree;
use crate::error::{Result, SetupError};

const FOLDER: &str = "official-vectors";

/// By the vectors' ids.
#[derive(Debug, Default)]
pub(crate) struct VectorMap(pub(crate) BTreeMap<String, MappedVector>);

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct MappedVector {
    pub(crate) id: String,
    /// A hash of the vector's input and expected result, to notice when a later spec changes it.
    pub(crate) digest: Option<String>,
    /// `must` cases that together require all that it requires, the main one first.
    pub(crate) cases: Vec<String>,
    pub(crate) since: Option<Version>,
    pub(crate) until: Option<Version>,
    /// Its folder in the spec's repository.
    #[serde(skip)]
    pub(crate) folder: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct MapFile {
    folder: Option<String>,
    #[serde(default)]
    vector: Vec<MappedVector>,
}

impl VectorMap {
    pub(super) fn read(tree: &Tree) -> Result<Self> {
        let mut map = BTreeMap::new();
        for path in tree.data_files(FOLDER)? {
            let file: MapFile = tree.read_toml(&path)?;
            for vector in file.vector {
                let folder = file.folder.clone();
                if let Some(twin) = map.insert(vector.id.clone(), MappedVector { folder, ..vector })
                {
                    let cause =
                        format!("the vector `{}` is listed twice; remove one entry", twin.id);
                    return Err(SetupError::at(tree.describe(&path), cause));
                }
            }
        }
        Ok(Self(map))
    }
}

impl MappedVector {
    pub(crate) fn holds_for(&self, version: &Version) -> bool {
        super::case::is_between(version, &self.since, &self.until)
    }
}

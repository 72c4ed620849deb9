//! Reads the vectors of a spec that is newer than the suite, and finds what they change.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use semver::Version;

use super::{Catalog, Library};
use crate::error::Result;
use crate::suite::case::Trial;
use crate::suite::tree::Tree;
use crate::suite::vector_map::VectorMap;
use crate::suite::{official, vector};

impl Library {
    /// A later spec may add keys, kinds and features to its vectors.
    pub(super) fn load_or_skip_vector(
        &self,
        tree: &Tree,
        path: &str,
        prefix: &str,
    ) -> Result<Vec<Arc<Trial>>> {
        self.load_vector(tree, path, prefix).or_else(|error| {
            let is_later = self.vectors_version()?.as_ref() > Some(self.suite.newest());
            match tree.read_json(path) {
                Ok(json) if is_later => {
                    let cause = error.to_string();
                    Ok(vec![vector::unreadable(
                        path,
                        prefix,
                        &self.suite,
                        &json,
                        cause,
                    )])
                }
                _ => Err(error),
            }
        })
    }

    fn vectors_version(&self) -> Result<Option<Version>> {
        let folder = self.vectors.first().and_then(|(it, _)| it.disk_path(""));
        folder.map_or(Ok(None), |it| {
            official::version_file_above(&it, &self.suite)
        })
    }

    /// The version that the vectors are for, if it is later than any that the suite has.
    pub(crate) fn newer_vectors(&self, catalog: &Catalog) -> Result<Option<Version>> {
        let vectors = catalog.trials.iter().filter(|it| it.case.alias.is_some());
        let versions = vectors
            .filter_map(|trial| trial.expected_mark())
            .chain(self.vectors_version()?);
        Ok(versions.max().filter(|it| it > self.suite.newest()))
    }

    /// Of the vectors of a newer spec, those that the suite's own versions do not have as they are.
    pub(crate) fn unknown_vectors(&self, catalog: &Catalog) -> Result<HashSet<String>> {
        let map = VectorMap::read(self.home())?;
        let is_unknown = |trial: &&Arc<Trial>| {
            trial.case.alias.as_ref().is_some_and(|id| {
                map.0
                    .get(id)
                    .is_none_or(|it| it.digest != Some(trial.vector_digest()))
                    || trial.expected_mark().as_ref() > Some(self.suite.newest())
            })
        };
        let unknown = catalog.trials.iter().filter(is_unknown);
        Ok(unknown.map(|it| it.name.clone()).collect())
    }

    /// Under `--with-vectors` from a newer spec, the cases to skip, each with the reason.
    pub(crate) fn outdated_cases(&self, catalog: &Catalog) -> Result<HashMap<String, String>> {
        if self.vector_map.is_none() {
            return Ok(HashMap::new());
        }
        let mut trials = catalog.trials.clone();
        trials.extend(catalog.prerequisites.values().flatten().cloned());
        let registry = self.requirements()?;
        // A run of one test has loaded only its own case.
        let main_cases = registry.vectors.0.values().flat_map(|it| it.cases.first());
        for case in main_cases.filter_map(|name| self.load_case(name)) {
            trials.extend(case?);
        }
        let vectors = self.load_vectors()?;
        Ok(official::outdated_cases(
            &vectors,
            &trials,
            &registry,
            &self.suite,
        ))
    }
}

//! Loads official vectors to run in addition to a suite's own cases (`--with-vectors`). The two may
//! be for different versions of the spec.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use semver::Version;
use serde_json::Value;

use super::case::{Case, Trial};
use super::description::Suite;
use super::requirements::{Authority, Registry};
use super::vector_map::VectorMap;
use crate::digest;
use crate::error::{At, Result};
use crate::files::read_text;

/// Accepts the top of the spec's repository in place of its folder of vectors.
pub(super) fn vectors_in(folder: &Path, suite: &Suite) -> PathBuf {
    let declared = suite.documents.as_ref().and_then(|it| it.vectors.as_ref());
    declared
        .map(|path| folder.join(path))
        .filter(|it| it.is_dir())
        .unwrap_or_else(|| folder.to_owned())
}

/// The version from the spec repository's version file, if the vectors are inside such a
/// repository.
pub(super) fn version_file_above(vectors: &Path, suite: &Suite) -> Result<Option<Version>> {
    let Some(name) = suite.documents.as_ref().and_then(|it| it.version.as_ref()) else {
        return Ok(None);
    };
    let places = ["", "../.."].map(|up| vectors.join(up).join(name));
    let Some(file) = places.iter().find(|it| it.is_file()) else {
        return Ok(None);
    };
    let text = read_text(file)?;
    let version = text.trim().trim_start_matches('v').parse();
    version.map(Some).at(file.display())
}

impl Trial {
    /// The version that a vector expects the executor to print, such as the AST's.
    pub(super) fn expected_mark(&self) -> Option<Version> {
        let mark = self.suite.version_mark()?;
        let (_, value) = mark.place.find(&self.expected).pop()?;
        value.as_str()?.parse().ok()
    }

    /// Its expected output, with the suite's placeholder for that version.
    fn expected_at_any_version(&self) -> Value {
        let mut expected = self.expected.clone();
        if let Some(mark) = self.suite.version_mark()
            && let Some((path, _)) = mark.place.find(&self.expected).pop()
            && let Some(value) = path.get_mut(&mut expected)
        {
            *value = mark.constant.into();
        }
        expected
    }

    /// A hash of a vector's input and expected result. It ignores the vector's wording, its
    /// formatting and the version that it expects.
    pub(crate) fn vector_digest(&self) -> String {
        let mut expected = self.expected_at_any_version();
        expected.sort_all_objects();
        let hash = digest::named(&expected.to_string(), self.case.vector_input);
        format!("{hash:016x}")
    }
}

/// Makes a vector of an older or newer release fit the version that an executor is judged by.
pub(super) fn adapt(trial: &Trial, map: &VectorMap) -> Arc<Trial> {
    let mapped = trial.case.alias.as_ref().and_then(|id| map.0.get(id));
    let case = match mapped.filter(|it| it.digest == Some(trial.vector_digest())) {
        Some(vector) => Arc::new(Case {
            since: vector.since.clone(),
            until: vector.until.clone(),
            ..Case::clone(&trial.case)
        }),
        None => trial.case.clone(),
    };
    let is_released = |mark: Version| trial.suite.versions.contains(&mark);
    let expected = match trial.expected_mark().is_some_and(is_released) {
        true => trial.expected_at_any_version(),
        false => trial.expected.clone(),
    };
    Arc::new(Trial {
        case,
        expected,
        ..trial.clone()
    })
}

/// For vectors of a newer spec: the cases that test a rule whose vector has changed or gone, each
/// with the reason for skipping it.
pub(super) fn outdated_cases(
    vectors: &[Arc<Trial>],
    trials: &[Arc<Trial>],
    registry: &Registry,
    suite: &Suite,
) -> HashMap<String, String> {
    let by_id: HashMap<_, _> = vectors
        .iter()
        .filter_map(|it| Some((it.case.alias.as_ref()?, it)))
        .collect();
    let cases = || trials.iter().map(|trial| &trial.case);
    let current = registry.vectors.0.values();
    let mut outdated = HashMap::new();
    for vector in current.filter(|it| it.holds_for(suite.newest())) {
        let what = match by_id.get(&vector.id) {
            None => "removed",
            // It does not run, so its cases are all that tests its rule.
            Some(new) if new.case.checks.unreadable.is_some() => continue,
            Some(new)
                if vector
                    .digest
                    .as_ref()
                    .is_some_and(|it| *it != new.vector_digest()) =>
            {
                "changed"
            }
            Some(_) => continue,
        };
        // Other cases on the main case's rule would fail an executor that follows the new rule.
        let main = cases().find(|case| Some(&case.name) == vector.cases.first());
        let rule = main.and_then(|case| case.requirements.first());
        let rests_on_it = |id: &String| {
            let authority = registry.get(id).and_then(|it| it.authority.as_ref());
            matches!(authority, Some(Authority::Vectors(ids)) if ids.contains(&vector.id))
        };
        let related = cases().filter(|case| {
            rule.is_some() && case.requirements.first() == rule
                || case.requirements.iter().any(rests_on_it)
        });
        for name in vector.cases.iter().chain(related.map(|case| &case.name)) {
            let reason = format!("the newer spec has {what} the vector {}", vector.id);
            outdated.entry(name.clone()).or_insert(reason);
        }
    }
    outdated
}

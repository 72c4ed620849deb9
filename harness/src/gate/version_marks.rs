//! The version that vectors expect an executor to print, such as the AST's.
//!
//! It changes in a pull request of its own and says nothing about behaviour. So it is checked here,
//! and left open when a vector is run to learn what an executor does.

use std::collections::BTreeMap;
use std::sync::Arc;

use semver::Version;

use super::finding::{Finding, Findings, Kind};
use super::side::{Side, Sides};
use crate::phrase::counted;
use crate::suite::Trial;

pub(super) fn mark_of(trial: &Trial) -> Option<&str> {
    let mark = trial.suite.version_mark()?;
    let text = mark.place.find(&trial.expected).pop()?.1.as_str()?;
    (trial.case.alias.is_some() && !text.starts_with('@')).then_some(text)
}

/// The same trial, but accepting any version. A case uses a placeholder, and stays as it is.
pub(super) fn unmarked(trial: &Arc<Trial>) -> Arc<Trial> {
    let mut open = trial.clone();
    if let Some((mark, _)) = trial.suite.version_mark().zip(mark_of(trial))
        && let Some((path, _)) = mark.place.find(&trial.expected).pop()
        && let Some(value) = path.get_mut(&mut Arc::make_mut(&mut open).expected)
    {
        *value = "@any".into();
    }
    open
}

/// The names of the vectors that expect each version.
fn marks(side: &Side) -> BTreeMap<&str, Vec<&String>> {
    let mut marks = BTreeMap::<_, Vec<_>>::new();
    for trial in side.trials() {
        if let Some(mark) = mark_of(trial) {
            marks.entry(mark).or_default().push(&trial.name);
        }
    }
    marks
}

/// Whether the vectors have yet to be raised to what executors of `version` print.
pub(super) fn are_behind(side: &Side, version: &Version) -> bool {
    let printed = side.suite.version_mark();
    let printed = printed.map(|it| side.suite.constants_at(version).fill(it.constant));
    let printed = printed.and_then(|it| Version::parse(&it).ok());
    let is_older = |mark: &&str| Version::parse(mark).is_ok_and(|it| Some(it) < printed);
    marks(side).keys().any(is_older)
}

pub(super) fn check(sides: &Sides, findings: &mut Findings) {
    let (Some(version), olds, news) = (&sides.head.version, marks(&sides.base), marks(&sides.head))
    else {
        return;
    };
    let usual = news.iter().max_by_key(|(_, names)| names.len());
    let earlier = olds.keys().filter_map(|it| Version::parse(it).ok()).min();
    for (mark, names) in &news {
        let is_new = !olds.contains_key(mark);
        let is_in_range = |it: Version| it <= *version && Some(&it) >= earlier.as_ref();
        let message = match usual {
            _ if is_new && !Version::parse(mark).is_ok_and(is_in_range) => {
                format!("expects a version that is not between the base's and {version}")
            }
            Some((usual, others)) if usual != mark && olds.len() <= 1 => {
                format!(
                    "expects another version than {} do",
                    counted(others.len(), "other vector")
                )
            }
            _ => continue,
        };
        let finding = Finding::new(Kind::Version, names[0], message);
        findings.object(finding.showing(mark).also_called(names));
    }
}

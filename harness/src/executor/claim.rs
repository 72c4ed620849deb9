//! Chooses the version of the spec to test an executor against, from the range in its manifest and
//! the version that it prints. An executor may claim a later version than the cases cover.

use semver::Version;

use super::Executor;
use super::range::Range;
use crate::pattern::Placeholders;
use crate::suite::Suite;

pub(super) const NEWEST_COVERED: &str = "the newest that the cases cover";

#[derive(Debug)]
pub(crate) struct Claim {
    /// As written.
    range: String,
    /// The suite's versions in it, oldest first. If there are none, `later` is set.
    versions: Vec<Version>,
    /// A version after the suite's newest that it names. `>=0.9.2` names none.
    later: Option<Version>,
}

impl Claim {
    pub(super) fn read(range: &str, suite: &Suite) -> Result<Self, String> {
        let parsed = Range::parse(range)
            .ok_or_else(|| format!("`{range}` is not a version range, such as >=1.2.0"))?;
        let is_claimed = |version: &&Version| parsed.contains(version);
        let versions: Vec<_> = suite.versions.iter().filter(is_claimed).cloned().collect();
        let named = range.split(|c: char| c.is_whitespace() || ",<>=~^|v".contains(c));
        let named = named.filter_map(|it| Version::parse(it).ok());
        let named = named.filter(|it| is_claimed(&it)).chain(parsed.bounds());
        let later = named.filter(|it| it > suite.newest()).min();
        if versions.is_empty() && later.is_none() {
            return Err(format!(
                "`{range}` contains no version of {}; name one with --spec",
                suite.version_range()
            ));
        }
        Ok(Self {
            range: range.to_owned(),
            versions,
            later,
        })
    }

    /// The version to judge by, and why. `mark` is the place where the executor prints a version,
    /// and what it prints there.
    fn choose(&self, suite: &Suite, mark: Option<(&str, &str)>) -> (Version, String) {
        let in_range = format!("version in conforms_to \"{}\"", self.range);
        let constant = suite.version_mark().map(|it| it.constant);
        let matching = mark.zip(constant).and_then(|((_, said), constant)| {
            let prints_it = |it: &&Version| suite.constants_at(it).fill(constant) == said;
            self.versions.iter().rfind(prints_it)
        });
        if let Some(((place, said), newest)) = mark.zip(matching) {
            let reason = format!("the newest {in_range} whose {place} is {said}");
            return (newest.clone(), reason);
        }
        // `limit_to` gives the reason for a later version.
        let lowest = self.versions.first();
        let Some(lowest) = lowest.filter(|_| mark.is_none() || self.later.is_none()) else {
            let later = self.later.as_ref().unwrap_or(suite.newest());
            return (later.clone(), String::new());
        };
        let reason = match mark {
            Some((place, said)) => format!(
                "the lowest {in_range}, because the executor prints the {place} {said}, which no \
                 known version in that range has. If it follows another spec, name that version in conforms_to"
            ),
            None if self.versions.len() == 1 => format!("the only {in_range}"),
            None => format!("the lowest {in_range}"),
        };
        (lowest.clone(), reason)
    }
}

impl Executor {
    pub(super) fn follow(&mut self, claim: Claim, suite: &Suite) {
        (self.spec, self.spec_reason) = claim.choose(suite, None);
        self.limit_to(suite.newest(), NEWEST_COVERED);
        self.note_claim(claim.later.clone());
        self.claim = Some(claim);
    }

    pub(super) fn limit_to(&mut self, newest: &Version, reason: &str) {
        if self.spec > *newest {
            let claimed = std::mem::replace(&mut self.spec, newest.clone());
            self.spec_reason = reason.to_owned();
            self.note_claim(Some(claimed));
        }
    }

    pub(crate) fn note_claim(&mut self, later: Option<Version>) {
        self.claimed = self.claimed.take().max(later);
    }

    /// Whether the version that the executor prints can change which version it is tested against.
    pub(crate) fn needs_its_mark(&self) -> bool {
        let is_a_choice = |it: &Claim| it.versions.len() + it.later.iter().len() > 1;
        self.claim.as_ref().is_some_and(is_a_choice) || self.claimed.is_some()
    }

    /// Records the version that the executor prints at `place`, such as `ast.version`.
    pub(crate) fn note_mark(&mut self, suite: &Suite, place: &str, said: &str) {
        if let Some(claim) = &self.claim {
            (self.spec, self.spec_reason) = claim.choose(suite, Some((place, said)));
            self.limit_to(suite.newest(), NEWEST_COVERED);
        }
        let known = suite.version_mark().and_then(|mark| {
            let known = suite.constants_at(suite.newest()).fill(mark.constant);
            Version::parse(&known).ok()
        });
        let is_acceptable =
            |it: &Version| self.claimed.is_some() && known.is_some_and(|known| *it >= known);
        self.newer_mark = Version::parse(said).ok().filter(is_acceptable);
    }

    /// The values of the suite's placeholders, such as `{ast_version}`, for this executor.
    pub(crate) fn constants(&self, suite: &Suite) -> Placeholders {
        let mut constants = suite.constants_at(&self.spec);
        if let Some((mark, version)) = suite.version_mark().zip(self.newer_mark.as_ref()) {
            constants.set(mark.constant.trim_matches(['{', '}']), version.to_string());
        }
        constants
    }
}

//! The versions of the spec that a manifest claims.

use node_semver::Range;
use semver::Version;

use crate::suite::Suite;

#[derive(Debug)]
pub(crate) struct Claim {
    /// As written.
    range: String,
    /// The suite's versions in it, oldest first. Never none.
    versions: Vec<Version>,
}

impl Claim {
    /// Takes ranges as npm writes them, `>=0.9.2 <1 || 0.9.0`, and with Cargo's commas.
    pub(super) fn read(range: &str, suite: &Suite) -> Result<Self, String> {
        // The parser passes over what it cannot read, which would widen the range.
        let is_known = |word: &str| {
            word == "-" || word.chars().all(|c| "<>=~^".contains(c)) || Range::parse(word).is_ok()
        };
        let spaced = range.replace(',', " ");
        let parsed = Range::parse(&spaced)
            .ok()
            .filter(|_| spaced.replace("||", " ").split_whitespace().all(is_known));
        let parsed =
            parsed.ok_or_else(|| format!("`{range}` is not a version range, such as >=1.2.0"))?;
        let is_claimed = |version: &&Version| {
            version
                .to_string()
                .parse()
                .is_ok_and(|it| parsed.satisfies(&it))
        };
        let versions: Vec<_> = suite.versions.iter().filter(is_claimed).cloned().collect();
        if versions.is_empty() {
            return Err(format!(
                "`{range}` holds no version of {}; name one with --spec",
                suite.version_range()
            ));
        }
        Ok(Self {
            range: range.to_owned(),
            versions,
        })
    }

    pub(crate) fn is_a_choice(&self) -> bool {
        self.versions.len() > 1
    }

    /// The version to judge by, and why. `mark` is where the executor names one, and what it says there.
    pub(crate) fn choose(&self, suite: &Suite, mark: Option<(&str, &str)>) -> (Version, String) {
        let (range, lowest) = (&self.range, self.versions[0].clone());
        let Some(((place, said), constant)) = mark.zip(suite.version_mark().map(|it| it.constant))
        else {
            let which = if self.is_a_choice() { "lowest" } else { "only" };
            return (
                lowest,
                format!("the {which} version in conforms_to \"{range}\""),
            );
        };
        match self
            .versions
            .iter()
            .rfind(|it| suite.constants_at(it).fill(constant) == said)
        {
            Some(newest) => (
                newest.clone(),
                format!("the newest version in conforms_to \"{range}\" whose {place} is {said}"),
            ),
            None => (
                lowest,
                format!(
                    "the lowest version in conforms_to \"{range}\"; none of them has the {place} {said} that it prints"
                ),
            ),
        }
    }
}

//! The releases of the specification, and the behaviour that differs between them.
//!
//! Scopes and functions name the release that introduced them in their own tables.

use std::fmt;

/// Every release that the reference implements, oldest first, with the `version` of its AST.
const RELEASES: &[(SpecVersion, &str)] = &[
    (SpecVersion::FIRST, "0.9.0"),
    (SpecVersion::new(0, 9, 1), "0.9.1"),
    (SpecVersion::new(0, 9, 2), "0.9.2"),
    (SpecVersion::new(0, 9, 3), "0.9.3"),
    (SpecVersion::new(0, 9, 4), "0.9.4"),
    (SpecVersion::new(0, 9, 5), "0.9.4"),
    (SpecVersion::new(0, 9, 6), "0.9.4"),
    (SpecVersion::new(0, 9, 7), "0.9.4"),
];

/// A version of the specification. The order of the fields makes 0.10.0 later than 0.9.7.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SpecVersion {
    major: u64,
    minor: u64,
    patch: u64,
}

impl SpecVersion {
    pub const FIRST: Self = Self::new(0, 9, 0);
    pub const NEWEST: Self = RELEASES[RELEASES.len() - 1].0;

    pub const fn new(major: u64, minor: u64, patch: u64) -> Self {
        Self {
            major,
            minor,
            patch,
        }
    }

    /// Reads any version from the first release on, including ones that do not exist yet.
    /// A pre-release such as `1.0.0-rc.1` counts as the release that it leads to.
    pub fn parse(text: &str) -> Option<Self> {
        let given = semver::Version::parse(text.trim()).ok()?;
        Some(Self::new(given.major, given.minor, given.patch)).filter(|it| *it >= Self::FIRST)
    }

    /// The `version` that `parse` prints in the AST.
    pub fn of_ast(self) -> &'static str {
        let release = RELEASES.iter().rfind(|(version, _)| *version <= self);
        release.unwrap_or(&RELEASES[0]).1
    }

    /// Whether a recorded `expression` keeps the parentheses that it needs to parse again.
    pub fn records_parentheses(self) -> bool {
        self >= Self::new(0, 9, 6)
    }

    /// Whether `//` starts a comment in an extension's rules, as it did in the older examples.
    pub fn allows_slash_comments_in_rules(self) -> bool {
        self < Self::new(0, 9, 7)
    }
}

impl fmt::Display for SpecVersion {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}.{}.{}", self.major, self.minor, self.patch)
    }
}

//! A range of versions as npm writes it, such as `>=0.9.2 <1 || 0.9.0`. Cargo's commas work too.
//!
//! Each comparator means the same to the semver crate, except that a bare version is exact.

use semver::{Comparator, Op, Version, VersionReq};

const OPERATOR_CHARS: [char; 5] = ['<', '>', '=', '~', '^'];

/// The alternatives.
pub(super) struct Range(Vec<VersionReq>);

impl Range {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let text = text.replace(',', " ");
        let alternatives = text.split("||").filter(|it| !it.trim().is_empty());
        let alternatives: Vec<_> = alternatives.map(alternative).collect::<Option<_>>()?;
        (!alternatives.is_empty()).then_some(Self(alternatives))
    }

    pub(super) fn contains(&self, version: &Version) -> bool {
        self.0.iter().any(|it| it.matches(version))
    }

    /// The first version that it contains at or after each of its bounds.
    pub(super) fn bounds(&self) -> impl Iterator<Item = Version> {
        let comparators = self.0.iter().flat_map(|it| &it.comparators);
        let bounds = comparators.map(|it| match (it.op, it.minor, it.patch) {
            (Op::Greater, None, _) => Version::new(it.major.saturating_add(1), 0, 0),
            (Op::Greater, Some(minor), None) => Version::new(it.major, minor.saturating_add(1), 0),
            (Op::Greater, Some(minor), Some(patch)) if it.pre.is_empty() => {
                Version::new(it.major, minor, patch.saturating_add(1))
            }
            (_, minor, patch) => Version::new(it.major, minor.unwrap_or(0), patch.unwrap_or(0)),
        });
        let candidates = bounds.chain([Version::new(0, 0, 0)]);
        candidates.filter(|it| self.contains(it))
    }
}

fn alternative(text: &str) -> Option<VersionReq> {
    let mut words = text.split_whitespace().peekable();
    let mut comparators = Vec::new();
    while let Some(word) = words.next() {
        let version = word.trim_start_matches(OPERATOR_CHARS);
        let operator = &word[..word.len() - version.len()];
        let version = if version.is_empty() {
            words.next()?
        } else {
            version
        };
        if operator.is_empty() && words.next_if_eq(&"-").is_some() {
            comparators.extend(comparator(">=", version)?);
            comparators.extend(comparator("<=", words.next()?)?);
        } else {
            comparators.extend(comparator(operator, version)?);
        }
    }
    Some(VersionReq { comparators })
}

/// A range with no comparator matches any version.
fn comparator(operator: &str, version: &str) -> Option<Vec<Comparator>> {
    let version = version.trim_start_matches(['v', 'V']);
    let is_any = version.split('.').all(|it| matches!(it, "x" | "X" | "*"));
    let operator = match operator {
        "<" | ">" if is_any => return None,
        _ if is_any => return Some(Vec::new()),
        "" => "=",
        "~>" => "~",
        operator => operator,
    };
    Some(vec![format!("{operator}{version}").parse().ok()?])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_means_what_it_does_to_npm() {
        let versions = ["0.8.0", "0.9.0", "0.9.2", "0.9.7", "0.10.0", "1.0.0"];
        for (text, contained, lowest) in [
            ("0.9.2", "..x...", "0.9.2"),
            ("=v0.9.2", "..x...", "0.9.2"),
            ("0.9", ".xxx..", "0.9.0"),
            ("0.9.x", ".xxx..", "0.9.0"),
            ("*", "xxxxxx", "0.0.0"),
            ("^0.9.2", "..xx..", "0.9.2"),
            ("~> 0.9.2", "..xx..", "0.9.2"),
            (">= 0.9.2, <1", "..xxx.", "0.9.2"),
            (">0.9.2", "...xxx", "0.9.3"),
            (">0.9", "....xx", "0.10.0"),
            ("<=0.9", "xxxx..", "0.0.0"),
            ("0.9.2 - 0.10", "..xxx.", "0.9.2"),
            (">=1||0.9.0", ".x...x", "0.9.0"),
            (">=0.9.2-rc.1 <0.9.7", "..x...", "0.9.2"),
        ] {
            let range = Range::parse(text).unwrap();
            let mark = |it: &str| {
                if range.contains(&it.parse().unwrap()) {
                    'x'
                } else {
                    '.'
                }
            };
            assert_eq!(String::from_iter(versions.map(mark)), contained, "{text}");
            assert_eq!(range.bounds().min().unwrap().to_string(), lowest, "{text}");
        }
    }

    #[test]
    fn no_word_is_passed_over() {
        for text in [
            "",
            ">=",
            ">=0.9.2 and up",
            "0.9.2 -",
            "=>0.9.2",
            "0.9.2.1",
            "latest",
        ] {
            assert!(Range::parse(text).is_none(), "{text}");
        }
    }
}

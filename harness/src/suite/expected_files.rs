//! A `[[files]]` entry of a case: files that the executor must, or must not, leave on disk.

use std::sync::OnceLock;

use globset::{Glob, GlobBuilder, GlobSet};
use serde::Deserialize;
use serde_json::Value;

const MAX_PATH_BYTES: usize = 1000;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ExpectedFiles {
    pub(crate) path: String,
    pub(crate) count: Option<usize>,
    pub(crate) text: Option<Value>,
    pub(crate) json: Option<Value>,
    pub(crate) bytes: Option<Vec<u8>>,
    /// Compiled on first use, because most runs load more cases than they run.
    #[serde(skip)]
    matcher: OnceLock<GlobSet>,
}

impl PartialEq for ExpectedFiles {
    fn eq(&self, other: &Self) -> bool {
        (&self.path, self.count, &self.bytes) == (&other.path, other.count, &other.bytes)
            && (&self.text, &self.json) == (&other.text, &other.json)
    }
}

impl ExpectedFiles {
    pub(super) fn check_path(&self) -> Result<(), String> {
        if self.path.len() > MAX_PATH_BYTES {
            return Err(format!(
                "a `path` in [[files]] is longer than the limit of {MAX_PATH_BYTES} bytes"
            ));
        }
        self.glob()
            .map(drop)
            .map_err(|error| format!("the path `{}` in [[files]]: {}", self.path, error.kind()))
    }

    pub(crate) fn matches(&self, path: &str) -> bool {
        let compile = || self.glob().and_then(|glob| GlobSet::new([glob]));
        // Loading has checked the path.
        let matcher = self.matcher.get_or_init(|| compile().unwrap_or_default());
        matcher.is_match(path)
    }

    /// Accepts the usual ways to write a path, because a path that matched nothing would pass
    /// `count = 0`. A folder matches everything in it.
    fn glob(&self) -> Result<Glob, globset::Error> {
        let path = self.path.replace('\\', "/").replace("**/", "*");
        let path = path
            .trim_start_matches("{script_dir}/")
            .trim_end_matches('/');
        let has_choices = path.contains(',') && path.contains('{');
        let mut glob = String::new();
        for c in path.chars() {
            match c {
                '*' if glob.ends_with('*') => {}
                '{' | '}' if has_choices => glob.push(c),
                '[' | ']' | '{' | '}' => glob.extend(['\\', c]),
                _ => glob.push(c),
            }
        }
        GlobBuilder::new(&format!("{glob}{{,/*}}"))
            .backslash_escape(true)
            .empty_alternates(true)
            .build()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(path: &str) -> ExpectedFiles {
        serde_json::from_value(serde_json::json!({ "path": path })).unwrap()
    }

    #[test]
    fn only_stars_question_marks_and_choices_are_special() {
        for (glob, path, matches) in [
            ("out", "out/a/b.txt", true),
            ("out", "outer", false),
            ("*.{json,txt}", "a/b.txt", true),
            ("*.{json,txt}", "a/b.xml", false),
            ("a{,.bak}", "a", true),
            ("a[0]", "a[0]", true),
            ("a[0]", "a0", false),
            ("{name}.txt", "{name}.txt", true),
            ("a,b", "a,b", true),
            ("a**b", "a/b", true),
        ] {
            assert_eq!(at(glob).matches(path), matches, "{glob} on {path}");
        }
    }

    #[test]
    fn many_choices_are_not_multiplied_out() {
        let files = at(&"{a,b}".repeat(150));
        assert_eq!(files.check_path(), Ok(()));
        assert!(files.matches(&"ab".repeat(75)) && !files.matches(&"ac".repeat(75)));
        assert!(at(&"{a,b}".repeat(300)).check_path().is_err());
    }
}

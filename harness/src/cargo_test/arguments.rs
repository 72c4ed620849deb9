//! The arguments of a test binary. Cargo gives the same ones to every test target of a package, so
//! all that libtest takes must be taken here, and libtest-mimic knows only some.

use libtest_mimic::Arguments;

use crate::session::Filter;

const WITH_VALUE: [&str; 7] = [
    "--test-threads",
    "--logfile",
    "--skip",
    "--color",
    "--format",
    "-Z",
    "--shuffle-seed",
];
/// These change nothing about which trials run or how they are judged.
const PASSED_OVER: [&str; 8] = [
    "--report-time",
    "--ensure-time",
    "--shuffle",
    "--shuffle-seed",
    "--force-run-in-process",
    "--exclude-should-panic",
    "--fail-fast",
    "--no-capture",
];

pub(super) struct Request {
    /// Without the filters, when there are several.
    pub(super) arguments: Arguments,
    pub(super) filter: Filter,
    /// nextest lists the tests, and then starts a process for each.
    pub(super) is_nextest: bool,
}

impl Request {
    pub(super) fn from_process() -> Self {
        let mut words = std::env::args_os().map(|word| word.to_string_lossy().into_owned());
        let (mut known, mut texts) = (Vec::from_iter(words.next()), Vec::new());
        while let Some(word) = words.next() {
            let value = WITH_VALUE
                .contains(&word.as_str())
                .then(|| words.next())
                .flatten();
            match word.split('=').next().unwrap_or_default() {
                "--" => texts.extend(words.by_ref()),
                flag if PASSED_OVER.contains(&flag) => {}
                "--format" if word.ends_with("junit") || value.as_deref() == Some("junit") => {}
                flag if flag.starts_with('-') => known.extend([word].into_iter().chain(value)),
                _ => texts.push(word),
            }
        }
        let mut arguments = Arguments::from_iter(known);
        arguments.filter = texts.first().filter(|_| texts.len() == 1).cloned();
        let filter = Filter {
            texts,
            skips: arguments.skip.clone(),
            exact: arguments.exact,
            among: None,
        };
        Self {
            arguments,
            filter,
            is_nextest: std::env::var_os("NEXTEST").is_some(),
        }
    }

    /// Whether libtest would run a test of this name.
    pub(super) fn selects(&self, name: &str) -> bool {
        let finds = |text: &String| {
            if self.filter.exact {
                name == text
            } else {
                name.contains(text)
            }
        };
        (self.filter.texts.is_empty() || self.filter.texts.iter().any(finds))
            && !self.filter.skips.iter().any(finds)
    }
}

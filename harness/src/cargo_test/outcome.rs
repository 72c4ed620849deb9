//! What libtest shows for a trial, a check or the known-failure list.

use std::path::Path;

use super::request::Request;
use crate::phrase::one_line;
use crate::report::evidence::{self, Statements};
use crate::report::summary;
use crate::verdict::{Impact, TrialReport, WRITE_VARIABLE};

pub(super) struct Outcome {
    pub(super) result: TestResult,
    /// The executor's stderr, where that was asked for.
    pub(super) output: String,
}

pub(super) enum TestResult {
    Passed,
    Ignored(String),
    Failed(String),
}

impl From<TestResult> for Outcome {
    fn from(result: TestResult) -> Self {
        Self {
            result,
            output: String::new(),
        }
    }
}

/// Turns the outcomes of one run into test results.
pub(super) struct Wording<'a> {
    pub(super) request: &'a Request,
    pub(super) strict: bool,
    /// Whether a failed test gets one line, because the report by cause follows.
    pub(super) is_brief: bool,
    pub(super) list: Option<&'a Path>,
}

impl Wording<'_> {
    pub(super) fn result(
        &self,
        outcome: &TrialReport,
        statements: impl FnOnce() -> Statements,
    ) -> TestResult {
        let impact = Impact::of(outcome, self.strict);
        let headline = || one_line(&outcome.headline());
        let in_full = || match outcome.failure {
            Some(_) => evidence::in_plain_text(outcome, &statements()),
            None => headline(),
        };
        match impact {
            Impact::Passed => TestResult::Passed,
            Impact::Stale => TestResult::Failed(self.with_remedy(&headline())),
            Impact::Known if self.request.runs_ignored() => TestResult::Failed(in_full()),
            Impact::Failed => {
                let text = if self.is_brief { headline() } else { in_full() };
                TestResult::Failed(match summary::changed_kind(outcome) {
                    Some(change) => format!("{}\n{text}", self.with_remedy(&change)),
                    None => text,
                })
            }
            _ => TestResult::Ignored(impact.exemption().map_or_else(headline, String::from)),
        }
    }

    pub(super) fn of_list(&self, unmatched: &[String]) -> TestResult {
        match unmatched {
            [] => TestResult::Passed,
            entries => TestResult::Failed(one_line(&format!(
                "{}: these known failures match no case: {}. Correct or delete them.",
                self.list_name(),
                entries.join(", ")
            ))),
        }
    }

    fn with_remedy(&self, problem: &str) -> String {
        format!(
            "{problem}\nEdit {}, or run with {WRITE_VARIABLE}=1 to bring it up to date.",
            self.list_name()
        )
    }

    fn list_name(&self) -> String {
        one_line(&self.list.unwrap_or(Path::new("")).to_string_lossy())
    }
}

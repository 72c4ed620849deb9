//! JUnit XML. A trial is a failure there just when it fails the run.

use std::time::Duration;

use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};

use super::text::plain_details;
use crate::error::{At, Result};
use crate::phrase::one_line;
use crate::verdict::{Report, Status, TrialReport};

const NAME: &str = "lace-conformance";

pub(crate) fn render(report: &Report) -> Result<String> {
    let mut suite = TestSuite::new(NAME);
    for (name, value) in [
        ("executor", &report.executor),
        ("spec", &report.spec),
        ("conformance", &report.label().to_string()),
    ] {
        suite.add_property((name, one_line(value).as_str()));
    }
    suite.add_test_cases(report.trials.iter().map(|trial| test_case(trial, report)));
    for entry in &report.unmatched_known_failures {
        let mut status = TestCaseStatus::non_success(NonSuccessKind::Failure);
        status.set_message("this known failure matches no case");
        suite.add_test_case(TestCase::new(one_line(entry), status));
    }
    let mut document = quick_junit::Report::new(NAME);
    document.add_test_suite(suite);
    document.to_string().at("the JUnit report")
}

fn test_case(trial: &TrialReport, report: &Report) -> TestCase {
    let strict = report.selection.strict;
    let mut status = match trial.status {
        _ if trial.fails_run(strict) => TestCaseStatus::non_success(NonSuccessKind::Failure),
        Status::Passed => TestCaseStatus::success(),
        _ => TestCaseStatus::skipped(),
    };
    let excuse = trial
        .excuse(strict)
        .filter(|_| trial.status.is_failure())
        .map(|it| format!("{it}: "))
        .unwrap_or_default();
    status.set_message(one_line(&format!("{excuse}{}", trial.headline())));
    if trial.failure.is_some() {
        status.set_description(plain_details(trial, &report.requirements));
    }
    let mut case = TestCase::new(one_line(&trial.name), status);
    case.set_classname(one_line(trial.area()))
        .set_time(Duration::from_millis(trial.duration_ms));
    case
}

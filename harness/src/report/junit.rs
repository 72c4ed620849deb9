//! The JUnit XML report. It contains a failure or an error if and only if the run fails.

use std::time::Duration;

use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestRerun, TestSuite};

use super::{evidence, summary};
use crate::error::{At, Result};
use crate::phrase::one_line;
use crate::verdict::{Impact, Report, TrialReport, Verdict};

const NAME: &str = "lace-conformance";

pub(crate) fn render(report: &Report) -> Result<String> {
    let (mut suite, verdict) = (TestSuite::new(NAME), Verdict::of(report));
    for (name, value) in [
        ("executor", report.executor.as_str()),
        ("suite", &report.suite),
        ("spec", &report.spec),
        ("spec_reason", &report.spec_reason),
        ("cases", summary::cases(report)),
        ("conformance", &verdict.label.to_string()),
    ] {
        suite.add_property((name, one_line(value).as_str()));
    }
    if let Some(claimed) = &report.selection.claimed {
        suite.add_property(("spec_claimed", one_line(claimed).as_str()));
    }
    suite.add_test_cases(report.trials.iter().map(|trial| test_case(trial, report)));
    for problem in &verdict.problems {
        let mut status = TestCaseStatus::non_success(NonSuccessKind::Failure);
        status.set_message(one_line(&problem.reason));
        suite.add_test_case(TestCase::new(one_line(&problem.name), status));
    }
    let durations = report.trials.iter().map(|trial| trial.duration_ms);
    let time = Duration::from_millis(durations.fold(0, u64::saturating_add));
    suite.set_time(time);
    let mut document = quick_junit::Report::new(NAME);
    document.set_time(time).add_test_suite(suite);
    document.to_string().at("the JUnit report")
}

fn test_case(trial: &TrialReport, report: &Report) -> TestCase {
    let impact = report.impact(trial);
    let mut status = match impact {
        Impact::Passed => TestCaseStatus::success(),
        _ if impact.fails_run() => TestCaseStatus::non_success(NonSuccessKind::Failure),
        _ => TestCaseStatus::skipped(),
    };
    let exemption = impact
        .exemption()
        .map(|it| format!("{it}: "))
        .unwrap_or_default();
    status.set_message(one_line(&format!("{exemption}{}", trial.headline())));
    let details = || evidence::in_plain_text(trial, &report.requirements);
    if trial.failure.is_some() {
        status.set_description(details());
    }
    if let Some(message) = summary::second_try(trial) {
        let mut first = TestRerun::new(NonSuccessKind::Failure);
        first
            .set_message(one_line(&message))
            .set_description(details());
        status.add_rerun(first);
    }
    let mut case = TestCase::new(one_line(&trial.name), status);
    case.set_classname(one_line(trial.area()))
        .set_time(Duration::from_millis(trial.duration_ms));
    case
}

//! The summary sentences that all report formats share.

use std::collections::BTreeSet;

use crate::phrase::{counted, one_line};
use crate::verdict::{Impact, Report, Status, TrialReport};

/// Which cases were run, such as `the vectors in v/01_parsing`.
pub(super) fn cases(report: &Report) -> &str {
    match report.cases.as_str() {
        "" => "cases that the report does not name",
        cases => cases,
    }
}

/// Such as `lace 0.9.7`, or `lace 0.9.7 (claimed: 0.9.8)`.
pub(super) fn spec(report: &Report) -> String {
    let claimed = report.selection.claimed.as_ref();
    let claimed = claimed.map_or(String::new(), |it| format!(" (claimed: {it})"));
    format!("{} {}{claimed}", report.suite, report.spec)
}

/// Such as `lace 0.9.7 (the newest), on the bundled cases`.
pub(crate) fn subject(report: &Report) -> String {
    let claimed = report.selection.claimed.iter();
    let remarks: Vec<_> = [report.spec_reason.clone()]
        .into_iter()
        .chain(claimed.map(|it| format!("claimed: {it}")))
        .filter(|it| !it.is_empty())
        .collect();
    let reason = match remarks.is_empty() {
        true => String::new(),
        false => format!(" ({})", remarks.join("; ")),
    };
    one_line(&format!(
        "{} {}{reason}, on {}",
        report.suite,
        report.spec,
        cases(report)
    ))
}

/// Such as `180 trials: 170 passed, 4 failed, 6 skipped`.
pub(crate) fn tally(report: &Report) -> String {
    let with = |status| {
        report
            .own_trials()
            .filter(move |trial| trial.status == status)
    };
    let count_with = |impact| {
        with(Status::Failed)
            .filter(|it| report.impact(it) == impact)
            .count()
    };
    let listed = |counts: &[(usize, &str)]| -> String {
        let present = counts.iter().filter(|(count, _)| *count > 0);
        present
            .map(|(count, word)| format!(", {count} {word}"))
            .collect()
    };
    let exemptions = listed(&[
        (count_with(Impact::Known), "known"),
        (count_with(Impact::Advisory), "advisory"),
    ]);
    let exemptions = exemptions
        .strip_prefix(", ")
        .map(|list| format!(" ({list})"))
        .unwrap_or_default();
    let broken = report
        .with_status(Status::Failed)
        .filter(|it| it.is_check())
        .count();
    let open = with(Status::Skipped)
        .filter(|it| it.reading.is_some())
        .count();
    let others = listed(&[
        (with(Status::Blocked).count(), "blocked"),
        (with(Status::Skipped).count() - open, "skipped"),
        (
            open,
            if open == 1 {
                "open point"
            } else {
                "open points"
            },
        ),
        (with(Status::NotRun).count(), "not run"),
        (
            broken,
            if broken == 1 {
                "check broken"
            } else {
                "checks broken"
            },
        ),
    ]);
    let total = counted(report.own_trials().count(), "trial");
    format!(
        "{total}: {} passed, {} failed{exemptions}{others}",
        with(Status::Passed).count(),
        with(Status::Failed).count()
    )
}

/// Where the known-failures file and the run disagree.
pub(crate) fn stale_known_failures(report: &Report) -> Vec<String> {
    let passing = report
        .trials
        .iter()
        .filter(|it| report.impact(it) == Impact::Stale);
    let failed = report.trials.iter();
    let failed = failed.filter(|it| report.impact(it) == Impact::Failed);
    let unmatched = report.unmatched_known_failures.iter();
    passing
        .map(|trial| format!("{} is listed as a known failure, and passes", trial.name))
        .chain(failed.filter_map(changed_kind))
        .chain(unmatched.map(|entry| format!("the known failure {entry} matches no case")))
        .collect()
}

/// For a listed trial that failed in another way than the list says.
pub(crate) fn changed_kind(trial: &TrialReport) -> Option<String> {
    Some(format!(
        "{} is listed as a known failure with `{}`, and now fails with `{}`",
        trial.name,
        trial.listed_as?.word(),
        trial.failure_kind().word()
    ))
}

/// For a trial that passed only on its second try.
pub(crate) fn second_try(trial: &TrialReport) -> Option<String> {
    let first = trial
        .first_try
        .as_ref()
        .filter(|_| trial.status == Status::Passed)?;
    Some(format!(
        "{} passed on a second try; the first gave {}",
        trial.name,
        first.mismatches.first()?
    ))
}

/// Suggests `--omit` for each optional feature that has trials blocked.
pub(super) fn omit_advice(report: &Report) -> Vec<String> {
    let blocked = report.with_status(Status::Blocked).filter(|it| !it.known);
    let features: BTreeSet<_> = blocked.flat_map(|it| &it.requires).collect();
    // Omitting the feature helps only if the trial that blocks them needs it too.
    let roots: BTreeSet<_> = report.trials.iter().flat_map(|it| &it.blocked_by).collect();
    let unselected = report.trials.iter().filter_map(|it| it.blocker.as_deref());
    let blockers = report.with_status(Status::Failed).chain(unselected);
    let blockers = blockers.filter(|it| roots.contains(&it.name));
    let lacking: BTreeSet<_> = blockers.flat_map(|it| &it.requires).collect();
    let advice = |feature| {
        one_line(&format!(
            "If the executor does not implement {feature}, pass `--omit {feature}` to skip the trials that need that."
        ))
    };
    features.intersection(&lacking).map(advice).collect()
}

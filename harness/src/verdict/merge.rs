//! Merges the reports of shards into one report for each executor.

use std::path::PathBuf;

use super::outcome::TrialReport;
use super::record::{INTERRUPTED, Report};
use super::shard::{Shard, names_digest};
use crate::error::{Result, SetupError};

const MAX_NAMED_SHARDS: usize = 10;

/// One report for each run, in the order of the files.
pub(crate) fn merge(files: Vec<(PathBuf, Report)>) -> Result<Vec<Report>> {
    let mut runs: Vec<Report> = Vec::new();
    for (path, report) in files {
        match runs.iter_mut().find(|run| is_shard_of(&report, run)) {
            Some(run) => {
                absorb(run, report).map_err(|cause| SetupError::at(path.display(), cause))?
            }
            None => runs.push(report),
        }
    }
    runs.iter_mut().for_each(close);
    Ok(runs)
}

fn is_shard_of(report: &Report, run: &Report) -> bool {
    !report.shards.is_empty()
        && !run.shards.is_empty()
        && (&report.executor, &report.suite, &report.spec) == (&run.executor, &run.suite, &run.spec)
}

fn absorb(run: &mut Report, shard: Report) -> std::result::Result<(), String> {
    if shard.selection != run.selection || shard.shards[0].count != run.shards[0].count {
        return Err(format!(
            "its cases or flags differ from those of the other shards of {}; run every shard with the same ones",
            run.executor
        ));
    }
    // Shards that an earlier release stored have no `setup`.
    for (what, value) in shard.setup {
        if *run.setup.entry(what.clone()).or_insert(value.clone()) != value {
            let remedy = match what.as_str() {
                Report::BUILD => ". If each job builds the same source, pass --build-id to each",
                _ => "",
            };
            return Err(format!(
                "its {what} differs from that of the other shards of {}{remedy}",
                run.executor
            ));
        }
    }
    if run.shards.contains(&shard.shards[0]) {
        return Err(format!(
            "shard {} of {} is given twice",
            shard.shards[0], run.executor
        ));
    }
    run.shards.extend(shard.shards);
    let stops = [run.stopped.take(), shard.stopped].into_iter().flatten();
    run.stopped = stops.max_by_key(|reason| reason == INTERRUPTED);
    run.unmatched_known_failures
        .extend(shard.unmatched_known_failures);
    run.unmatched_known_failures.sort();
    run.unmatched_known_failures.dedup();
    run.requirements.extend(shard.requirements);
    run.gaps.extend(shard.gaps);
    for trial in shard.trials {
        let is_twin = |it: &&mut TrialReport| it.is_check() && it.name == trial.name;
        match trial
            .is_check()
            .then(|| run.trials.iter_mut().find(is_twin))
            .flatten()
        {
            Some(check) => check.absorb(trial),
            None => run.trials.push(trial),
        }
    }
    Ok(())
}

/// If a shard or a trial is missing, the run can still fail, but it cannot pass.
fn close(run: &mut Report) {
    if let Some(count) = run.shards.first().map(|shard| shard.count) {
        let all = (1..=count).map(|index| Shard { index, count });
        let missing: Vec<_> = all
            .filter(|it| !run.shards.contains(it))
            .take(MAX_NAMED_SHARDS)
            .map(|it| it.to_string())
            .collect();
        run.trials
            .sort_by(|a, b| (a.is_check(), &a.name).cmp(&(b.is_check(), &b.name)));
        if !missing.is_empty() {
            run.stopped = Some(format!("missing shard {}", missing.join(", ")));
            return;
        }
        run.shards.clear();
        if run.stopped.is_none() {
            run.trials
                .iter_mut()
                .for_each(TrialReport::pass_if_no_shard_failed);
        }
    }
    if names_digest(run.own_trials().map(|trial| trial.name.as_str())) != run.selection.digest {
        run.stopped = Some("the trials are not those that were selected".to_owned());
    }
}

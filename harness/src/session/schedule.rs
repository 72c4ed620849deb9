//! Runs many trials at once, and gives their reports in a fixed order.

use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Semaphore;
use tokio::task::JoinSet;

use super::runner::{FirstTry, Runner};
use super::runtime;
use crate::error::{At, Result};
use crate::suite::Trial;
use crate::trial::CpuPermit;
use crate::verdict::{Failure, INTERRUPTED, Impact, Status, TrialReport};

/// How many trials may be waiting, beside those that hold a core.
const MAX_WAITING: usize = 32;
/// Progress is also told this often while nothing finishes.
const HEARTBEAT: Duration = Duration::from_secs(1);

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Schedule {
    /// The most executors at once. Without it, about one works on each core and others wait beside them.
    pub(crate) jobs: Option<NonZeroUsize>,
    pub(crate) fail_fast: bool,
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Progress<'a> {
    pub(crate) total: usize,
    pub(crate) done: usize,
    pub(crate) failed: usize,
    /// The trial that has just finished.
    pub(crate) finished: Option<&'a TrialReport>,
}

enum Step {
    First,
    /// With the first try's failure.
    Second(Box<Option<Failure>>),
}

impl Step {
    async fn take(self, runner: &Runner, trial: &Trial, core: CpuPermit) -> Result<FirstTry> {
        match self {
            Self::First => runner.first_try(trial, core).await,
            Self::Second(first) => {
                drop(core);
                Ok(FirstTry::Final(
                    runner.second_try(trial, *first).await?.into(),
                ))
            }
        }
    }
}

impl Schedule {
    /// How many executors may be at work at once.
    pub(crate) fn working(self) -> usize {
        // The extra one fills the gaps while another is being started or reaped.
        self.jobs.map_or(runtime::cores() + 1, NonZeroUsize::get)
    }

    pub(super) fn run(
        self,
        runner: &Arc<Runner>,
        trials: &[Arc<Trial>],
        notify: impl FnMut(Progress),
    ) -> Result<Vec<TrialReport>> {
        runtime::start()?.block_on(async {
            let (interruption, stopper) = (runtime::interruption()?, runner.clone());
            tokio::spawn(async move {
                interruption.await;
                stopper.driver.stop(INTERRUPTED);
            });
            self.drive(runner, trials, notify).await
        })
    }

    async fn drive(
        self,
        runner: &Arc<Runner>,
        trials: &[Arc<Trial>],
        mut notify: impl FnMut(Progress),
    ) -> Result<Vec<TrialReport>> {
        let working = self.working().min(trials.len().max(1));
        let at_once = if self.jobs.is_some() {
            working
        } else {
            working + MAX_WAITING
        };
        let cores = Arc::new(Semaphore::new(working));
        let waits = |index: &usize| trials[*index].case.timed && at_once > 1;
        let (waiting, others) = (0..trials.len()).partition(waits);
        let order = in_order(waiting, others, runner.driver.is_warm());
        let mut pending = VecDeque::from_iter(order.into_iter().map(|it| (it, Step::First)));

        let mut running = JoinSet::new();
        let mut reports = vec![TrialReport::default(); trials.len()];
        let mut progress = Progress {
            total: trials.len(),
            ..Progress::default()
        };
        let mut heartbeat = tokio::time::interval(HEARTBEAT);
        let mut problem = None;
        while progress.done < progress.total {
            tokio::select! {
                biased;
                Some(finished) = running.join_next() => {
                    let (index, report): (usize, Result<FirstTry>) = finished.at("a trial")?;
                    match report {
                        Ok(FirstTry::Final(report)) => reports[index] = *report,
                        // It runs alone, so anywhere but at the end it would stall the others.
                        Ok(FirstTry::NeedsSecondTry(first)) => {
                            let place = if self.fail_fast { 0 } else { pending.len() };
                            pending.insert(place, (index, Step::Second(first)));
                            continue;
                        }
                        // The others are stopped and waited for, so that each cleans up after itself.
                        Err(error) => {
                            runner.driver.stop("a problem with the set-up");
                            problem.get_or_insert(error);
                        }
                    }
                    self.count(&reports[index], runner, &mut progress);
                    notify(Progress { finished: Some(&reports[index]), ..progress });
                }
                core = cores.clone().acquire_owned(), if !pending.is_empty() && running.len() < at_once => {
                    if let Some((index, step)) = pending.pop_front() {
                        let (runner, trial) = (runner.clone(), trials[index].clone());
                        running.spawn(async move { (index, step.take(&runner, &trial, core.ok()).await) });
                    }
                }
                _ = heartbeat.tick() => notify(progress),
            }
        }
        problem.map_or(Ok(reports), Err)
    }

    fn count(self, report: &TrialReport, runner: &Runner, progress: &mut Progress) {
        let fails_run = |report: &TrialReport| Impact::of(report, runner.strict).fails_run();
        progress.done += 1;
        progress.failed += usize::from(fails_run(report));
        let has_failed = || {
            fails_run(report) && report.status != Status::Blocked
                || runner
                    .checks()
                    .iter()
                    .any(|it| !it.passed_required_parts() && fails_run(it))
        };
        if self.fail_fast && has_failed() {
            runner.driver.stop("fail-fast");
        }
    }
}

/// Waits come first, so that they pass while the other trials work. In a warm run each wait holds a
/// host, so they are spread among the first three quarters of the others.
fn in_order(waiting: Vec<usize>, others: Vec<usize>, is_warm: bool) -> Vec<usize> {
    let gap = match is_warm {
        true => others.len() * 3 / 4 / waiting.len().max(1),
        false => 0,
    };
    let (mut order, mut others) = (Vec::new(), others.into_iter());
    for index in waiting {
        order.push(index);
        order.extend(others.by_ref().take(gap));
    }
    order.extend(others);
    order
}

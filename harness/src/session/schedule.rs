//! Runs many trials at once, and gives their reports in a fixed order.

use std::num::NonZeroUsize;
use std::sync::Arc;

use indicatif::{ProgressBar, ProgressStyle};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use tokio::runtime::Runtime;
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::Semaphore;
use tokio::task::JoinSet;

use super::runner::Runner;
use crate::error::{At, Result};
use crate::suite::Trial;
use crate::verdict::{Status, TrialReport};

pub(crate) const INTERRUPTED: &str = "interrupted";
pub(crate) const INTERRUPTED_EXIT_CODE: u8 = 130;
/// How many trials may be waiting, beside those that hold a core.
const MAX_WAITING: usize = 32;
/// After so many trials in which the executor never started, and none in which it did, the run ends.
const START_ATTEMPTS: usize = 4;
const WANTED_OPEN_FILES: u64 = 8192;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Schedule {
    /// The most executors at once. Without it, about one works on each core and others wait beside them.
    pub(crate) jobs: Option<NonZeroUsize>,
    pub(crate) fail_fast: bool,
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZeroUsize::get)
}

pub(crate) fn runtime() -> Result<Runtime> {
    // Each running trial holds about fifteen descriptors.
    let limit = getrlimit(Resource::Nofile);
    if limit
        .current
        .is_some_and(|current| current < WANTED_OPEN_FILES)
    {
        let current = Some(
            limit
                .maximum
                .map_or(WANTED_OPEN_FILES, |maximum| maximum.min(WANTED_OPEN_FILES)),
        );
        let _ = setrlimit(Resource::Nofile, Rlimit { current, ..limit });
    }
    tokio::runtime::Builder::new_multi_thread()
        .worker_threads(cores().clamp(2, 8))
        .enable_all()
        .build()
        .at("cannot start")
}

/// Resolves on Ctrl-C, SIGTERM or SIGHUP. They are caught from this call on, so call it in a runtime.
pub(crate) fn interruption() -> Result<impl Future<Output = ()> + use<>> {
    let listen = |kind| signal(kind).at("cannot listen for signals");
    let (mut interrupt, mut terminate, mut hangup) = (
        listen(SignalKind::interrupt())?,
        listen(SignalKind::terminate())?,
        listen(SignalKind::hangup())?,
    );
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
            _ = hangup.recv() => {}
        }
    })
}

/// Runs `work`, or drops it on an interruption, which ends its processes and removes its folders.
pub(crate) fn run_until_interrupted<T>(work: impl Future<Output = Result<T>>) -> Result<Option<T>> {
    runtime()?.block_on(async {
        let interruption = interruption()?;
        tokio::select! {
            outcome = work => outcome.map(Some),
            () = interruption => Ok(None),
        }
    })
}

impl Schedule {
    /// How many executors may be at work at once.
    pub(crate) fn working(self) -> usize {
        // The extra one fills the gaps while another is being started or reaped.
        self.jobs.map_or(cores() + 1, NonZeroUsize::get)
    }

    pub(crate) fn run(
        self,
        runner: &Arc<Runner>,
        trials: &[Arc<Trial>],
    ) -> Result<Vec<TrialReport>> {
        let progress = ProgressBar::new(trials.len() as u64);
        if let Ok(style) = ProgressStyle::with_template("{wide_bar} {pos}/{len} {msg}") {
            progress.set_style(style);
        }
        let reports = runtime()?.block_on(async {
            let (interruption, stopper) = (interruption()?, runner.clone());
            tokio::spawn(async move {
                interruption.await;
                stopper.stop(INTERRUPTED);
            });
            self.drive(runner, trials, &progress).await
        });
        progress.finish_and_clear();
        reports
    }

    async fn drive(
        self,
        runner: &Arc<Runner>,
        trials: &[Arc<Trial>],
        progress: &ProgressBar,
    ) -> Result<Vec<TrialReport>> {
        let working = self.working().min(trials.len().max(1));
        let at_once = if self.jobs.is_some() {
            working
        } else {
            working + MAX_WAITING
        };
        let cores = Arc::new(Semaphore::new(working));
        // Waits come first, so that they pass while the other trials work.
        let mut order: Vec<usize> = (0..trials.len()).collect();
        order.sort_by_key(|&index| !(trials[index].case.timed && at_once > 1));
        let mut pending = order.into_iter().peekable();

        let mut running = JoinSet::new();
        let mut reports: Vec<(usize, TrialReport)> = Vec::with_capacity(trials.len());
        let mut watch = StartWatch::default();
        let mut failures = 0;
        loop {
            tokio::select! {
                biased;
                Some(finished) = running.join_next() => {
                    let (index, report): (usize, Result<TrialReport>) = finished.at("a trial")?;
                    let report = report?;
                    watch.see(&report);
                    watch.check(runner, START_ATTEMPTS)?;
                    if report.fails_run(runner.strict) {
                        failures += 1;
                        progress.set_message(format!("({failures} failed)"));
                        if self.fail_fast && report.status != Status::Blocked {
                            runner.stop("fail-fast");
                        }
                    }
                    progress.inc(1);
                    reports.push((index, report));
                }
                core = cores.clone().acquire_owned(), if pending.peek().is_some() && running.len() < at_once => {
                    if let Some(index) = pending.next() {
                        let (runner, trial) = (runner.clone(), trials[index].clone());
                        running.spawn(async move { (index, runner.report_on(&trial, core.ok()).await) });
                    }
                }
                else => break,
            }
        }
        watch.check(runner, 1)?;
        reports.sort_by_key(|(index, _)| *index);
        Ok(reports.into_iter().map(|(_, report)| report).collect())
    }
}

/// Tells an executor that cannot start, which is one problem of set-up, from one that fails.
#[derive(Default)]
struct StartWatch {
    has_started: bool,
    failed_starts: usize,
    stderr: String,
}

impl StartWatch {
    fn see(&mut self, report: &TrialReport) {
        match &report.failure {
            Some(failure) if failure.never_started => {
                self.failed_starts += 1;
                self.stderr.clone_from(&failure.stderr);
            }
            _ => self.has_started |= report.status.has_run(),
        }
    }

    fn check(&self, runner: &Runner, attempts: usize) -> Result<()> {
        if self.has_started || self.failed_starts < attempts {
            return Ok(());
        }
        Err(runner.executor.does_not_start(&self.stderr))
    }
}

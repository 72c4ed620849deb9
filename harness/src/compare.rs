//! Runs a user's own scripts on two executors, and finds where the results differ.
//!
//! Each script's URLs are rewritten to the mock server (`urls`), which is given replies that make
//! the script pass (`derive`). Those replies are then changed one at a time (`replies`), and both
//! executors run the script after each change.

mod derive;
mod differences;
mod measured;
mod pair;
mod probe;
mod replies;
mod save;
mod syntax;
mod urls;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tokio::task::JoinSet;

use crate::error::{At, Result, SetupError};
use crate::session::{Progress, Schedule, Settings};
use crate::trial::Start;
use differences::Difference;
use pair::{Pair, Runs};
use probe::Probe;
use replies::{Change, Replies};

/// How many examples of one kind of difference are run again before it is put down to chance.
const MAX_CONFIRMATIONS: usize = 3;

pub(crate) struct Comparison {
    pub(crate) paths: Vec<PathBuf>,
    pub(crate) vars: Option<PathBuf>,
    /// Each finding becomes a case in this folder.
    pub(crate) save: Option<PathBuf>,
    pub(crate) schedule: Schedule,
}

#[derive(Default)]
pub(crate) struct Outcome {
    pub(crate) executors: [String; 2],
    pub(crate) findings: Vec<Finding>,
    /// Each script that was not run, with the reason.
    pub(crate) skipped: Vec<(PathBuf, String)>,
    /// Each script of which only a part was compared, with the reason.
    pub(crate) partial: Vec<(PathBuf, String)>,
    pub(crate) scripts: usize,
    pub(crate) runs: usize,
    /// Runs that differ only in warnings or messages.
    pub(crate) cosmetic: usize,
    /// Kinds of difference that did not appear again in fresh processes.
    pub(crate) unconfirmed: usize,
}

/// One kind of difference, with its smallest example.
pub(crate) struct Finding {
    pub(crate) path: PathBuf,
    /// How the replies differ from the passing ones, and the reply that was changed.
    pub(crate) cause: Option<(String, String)>,
    pub(crate) difference: Difference,
    pub(crate) other_paths: BTreeSet<PathBuf>,
    pub(crate) saved: Option<PathBuf>,
}

struct Example {
    probe: Arc<Probe>,
    change: Option<Change>,
    difference: Difference,
}

/// What is kept of one run on both executors.
struct Compared {
    differences: Vec<Difference>,
    is_cosmetic: bool,
    limit: Option<String>,
    has_no_calls: bool,
}

type Job = (Arc<Probe>, Option<Change>);

impl Comparison {
    /// A saved case expects what the first executor does.
    pub(crate) async fn run(
        &self,
        executors: [Settings; 2],
        notify: impl FnMut(Progress),
    ) -> Result<Outcome> {
        let mut outcome = Outcome::default();
        let mut jobs: Vec<Job> = Vec::new();
        for path in probe::find(&self.paths)? {
            match Probe::read(&path, self.vars.as_deref())? {
                Err(reason) => outcome.skipped.push((path, reason)),
                Ok(probe) => {
                    let (changes, left_out) = probe.replies.changes();
                    if left_out > 0 {
                        outcome.partial.push((
                            path,
                            format!("{left_out} more changes to its replies were not tried"),
                        ));
                    }
                    let (probe, changes) = (Arc::new(probe), changes.into_iter().map(Some));
                    jobs.extend(
                        [None]
                            .into_iter()
                            .chain(changes)
                            .map(|it| (probe.clone(), it)),
                    );
                    outcome.scripts += 1;
                }
            }
        }
        if jobs.is_empty() {
            return Ok(outcome);
        }
        let pair = Arc::new(Box::pin(Pair::new(executors)).await?);
        (outcome.executors, outcome.runs) = (pair.names(), jobs.len());
        let compared = self.run_all(&pair, &jobs, notify).await?;
        for examples in group(jobs, compared, &mut outcome) {
            match self.confirm(&pair, &examples).await? {
                Some(finding) => outcome.findings.push(finding),
                None => outcome.unconfirmed += 1,
            }
        }
        // What differs with passing replies differs on every ordinary day.
        outcome.findings.sort_by_key(|it| {
            (
                it.cause.is_some(),
                it.difference.subject,
                Reverse(it.other_paths.len()),
            )
        });
        Ok(outcome)
    }

    async fn run_all(
        &self,
        pair: &Arc<Pair>,
        jobs: &[Job],
        mut notify: impl FnMut(Progress),
    ) -> Result<Vec<Compared>> {
        let (mut pending, mut running) = (jobs.iter().cloned().enumerate(), JoinSet::new());
        let mut done = BTreeMap::new();
        let mut progress = Progress {
            total: jobs.len(),
            ..Progress::default()
        };
        loop {
            while running.len() < self.schedule.working()
                && let Some((index, (probe, change))) = pending.next()
            {
                let pair = pair.clone();
                running.spawn(async move {
                    let replies = probe.replies.with(change.as_ref());
                    let runs = pair.run(&probe, &replies, Start::PreferWarm).await?;
                    let compared = Compared {
                        differences: runs.differences(&probe),
                        is_cosmetic: runs.messages_differ(),
                        limit: runs.unreached_calls(),
                        has_no_calls: runs.has_no_calls(),
                    };
                    Ok::<_, SetupError>((index, compared))
                });
            }
            let Some(finished) = running.join_next().await else {
                return Ok(done.into_values().collect());
            };
            let (index, compared) = finished.at("compare")??;
            done.insert(index, compared);
            progress.done += 1;
            notify(progress);
        }
    }

    /// A difference counts once it appears again in fresh processes. That rules out a warm host
    /// and a slow moment as its cause.
    async fn confirm(&self, pair: &Pair, examples: &[Example]) -> Result<Option<Finding>> {
        for example in examples.iter().take(MAX_CONFIRMATIONS) {
            let Example { probe, change, .. } = example;
            let replies = probe.replies.with(change.as_ref());
            let Some(runs) = example.rerun(pair, &replies, Start::Cold).await? else {
                continue;
            };
            let (replies, runs) = example
                .shrink(pair, &replies)
                .await?
                .unwrap_or((replies, runs));
            let paths = examples.iter().map(|it| it.probe.path.clone());
            let save =
                |folder: &Path| save::as_case(folder, probe, &replies, &runs, &example.difference);
            return Ok(Some(Finding {
                path: probe.path.clone(),
                cause: change.as_ref().map(|it| {
                    (
                        probe.replies.describe_change(it),
                        replies.describe(it.index),
                    )
                }),
                difference: example.difference.clone(),
                other_paths: paths.filter(|it| *it != probe.path).collect(),
                // A case expects the first executor's result, so that must have given one.
                saved: (self.save.as_deref())
                    .filter(|_| runs.sides[0].result.is_ok())
                    .map(save)
                    .transpose()?,
            }));
        }
        Ok(None)
    }
}

impl Example {
    async fn rerun(&self, pair: &Pair, replies: &Replies, start: Start) -> Result<Option<Runs>> {
        let runs = pair.run(&self.probe, replies, start).await?;
        let is_same = |it: &Difference| it.lines[0] == self.difference.lines[0];
        Ok(runs
            .differences(&self.probe)
            .iter()
            .any(is_same)
            .then_some(runs))
    }

    /// Removes from the changed reply each field that is not needed to show the difference.
    async fn shrink(&self, pair: &Pair, replies: &Replies) -> Result<Option<(Replies, Runs)>> {
        let mut smallest = None;
        for removal in self
            .change
            .iter()
            .flat_map(|it| replies.removals_beside(it))
        {
            let candidate = smallest.as_ref().unwrap_or(replies).with(Some(&removal));
            if self
                .rerun(pair, &candidate, Start::PreferWarm)
                .await?
                .is_some()
            {
                smallest = Some(candidate);
            }
        }
        let Some(smallest) = smallest else {
            return Ok(None);
        };
        let runs = self.rerun(pair, &smallest, Start::Cold).await?;
        Ok(runs.map(|runs| (smallest, runs)))
    }
}

/// The examples of each kind of difference, smallest first.
fn group(jobs: Vec<Job>, compared: Vec<Compared>, outcome: &mut Outcome) -> Vec<Vec<Example>> {
    let mut kinds = BTreeMap::<_, Vec<_>>::new();
    // A probe's unchanged replies come first. What differs there differs in its other runs too.
    let mut always_different = HashSet::new();
    for ((probe, change), compared) in jobs.into_iter().zip(compared) {
        outcome.cosmetic += usize::from(compared.is_cosmetic && compared.differences.is_empty());
        if change.is_none() {
            always_different = compared
                .differences
                .iter()
                .map(Difference::identity)
                .collect();
            let notes = match compared.has_no_calls && compared.differences.is_empty() {
                true => {
                    outcome.scripts -= 1;
                    &mut outcome.skipped
                }
                false => &mut outcome.partial,
            };
            notes.extend(compared.limit.map(|it| (probe.path.clone(), it)));
        }
        for difference in compared.differences {
            if change.is_none() || !always_different.contains(&difference.identity()) {
                let key = (change.as_ref().map(Change::kind), difference.kind.clone());
                let (probe, change) = (probe.clone(), change.clone());
                kinds.entry(key).or_default().push(Example {
                    probe,
                    change,
                    difference,
                });
            }
        }
    }
    let mut kinds: Vec<Vec<Example>> = kinds.into_values().collect();
    for examples in &mut kinds {
        examples.sort_by_key(|it| it.probe.script.len());
    }
    kinds
}

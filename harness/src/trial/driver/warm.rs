//! Runs trials in warm hosts (reused processes), and stops doing so if their results differ from
//! those of fresh processes.

use std::sync::atomic::{AtomicUsize, Ordering};

use tokio::sync::OnceCell;

use super::{CpuPermit, Driver, Start};
use crate::error::Result;
use crate::executor::{Ending, Hosts, Lease, Notify};
use crate::suite::Trial;
use crate::trial::workspace::Prepared;
use crate::trial::{Observation, judge};

/// After this many trials have had another result in a fresh process, the rest run cold.
const MAX_DIFFERENCES: usize = 5;

pub(super) struct Warm {
    hosts: Hosts,
    compared: OnceCell<()>,
    differences: AtomicUsize,
}

impl Driver {
    pub(crate) fn warmed(mut self, notify: Option<Notify>) -> Result<Self> {
        if let Some(notify) = notify {
            let home = self.workspace.shared("hosts");
            self.warm = Some(Warm {
                hosts: Hosts::new(&self.executor, &self.suite, &home, notify)?,
                compared: OnceCell::new(),
                differences: AtomicUsize::new(0),
            });
        }
        Ok(self)
    }

    pub(crate) fn is_warm(&self) -> bool {
        self.warm.is_some()
    }

    /// Runs a trial. What it gives for a draft or a failed trial comes from a fresh process.
    pub(crate) async fn observe(&self, trial: &Trial, cpu: CpuPermit) -> Result<Observation> {
        let start = match trial.is_draft() {
            true => Start::Cold,
            false => Start::PreferWarm,
        };
        let first = self.observe_from(start, trial, cpu).await?;
        if !first.is_warm {
            return Ok(first);
        }
        let wrong_places = |observation: &Observation| -> Result<Vec<String>> {
            let mismatches = judge::judge(trial, observation)?.mismatches;
            Ok(mismatches.into_iter().map(|it| it.path).collect())
        };
        let when_warm = wrong_places(&first)?;
        if when_warm.is_empty() {
            return Ok(first);
        }
        let cold = self.observe_from(Start::Cold, trial, None).await?;
        if wrong_places(&cold)? != when_warm {
            self.note_difference(trial);
        }
        Ok(cold)
    }

    /// Warns the user that a trial had a different result in a fresh process than in a host.
    pub(crate) fn note_difference(&self, trial: &Trial) {
        let Some(warm) = self.warm.as_ref().filter(|_| self.stop_reason().is_none()) else {
            return;
        };
        let count = warm.differences.fetch_add(1, Ordering::Relaxed) + 1;
        if count <= MAX_DIFFERENCES {
            (warm.hosts.notify)(&format!(
                "--warm: {} has a different result in a fresh process, so the cold result is used",
                crate::phrase::one_line(&trial.name)
            ));
        }
        if count == MAX_DIFFERENCES {
            warm.hosts
                .give_up(&format!("{count} trials had a different result in a host"));
        }
    }

    pub(crate) fn has_warm_differed(&self) -> bool {
        let warm = self.warm.as_ref();
        warm.is_some_and(|it| it.differences.load(Ordering::Relaxed) > 0)
    }

    /// Nothing, for a trial that is to run cold.
    pub(super) async fn lease(&self, trial: &Trial) -> Result<Option<Lease<'_>>> {
        let Some(Warm {
            hosts, compared, ..
        }) = &self.warm
        else {
            return Ok(None);
        };
        compared
            .get_or_try_init(|| self.compare_with_cold(hosts))
            .await?;
        self.lease_from(hosts, trial).await
    }

    async fn lease_from<'a>(&self, hosts: &'a Hosts, trial: &Trial) -> Result<Option<Lease<'a>>> {
        if self.workspace.folders.must_move(trial) {
            return Ok(None);
        }
        hosts
            .lease(trial, &self.executor, || self.workspace.new_folders(trial))
            .await
    }

    pub(super) async fn prepare_in(&self, lease: &Lease<'_>, trial: &Trial) -> Result<Prepared> {
        self.workspace
            .prepare(trial, &self.executor, lease.folders.clone())
            .await
    }

    /// Twice on the host, since the second run is the first that can meet what another has left.
    async fn compare_with_cold(&self, hosts: &Hosts) -> Result<()> {
        let probe = Trial::probe(&self.suite, 0);
        let Some(mut lease) = self.lease_from(hosts, &probe).await? else {
            return Ok(());
        };
        let prepared = self.prepare_in(&lease, &probe).await?;
        let cold = self.answer(None, &prepared).await?;
        for _ in 0..2 {
            if self.answer(Some(&mut lease), &prepared).await? == cold {
                continue;
            }
            // An answer that differs from one cold run to the next shows nothing.
            if self.answer(None, &prepared).await? == cold && self.stop_reason().is_none() {
                lease.give_up("the executor answers differently in a host");
            }
            break;
        }
        Ok(())
    }

    async fn answer(
        &self,
        lease: Option<&mut Lease<'_>>,
        prepared: &Prepared,
    ) -> Result<(Ending, Vec<u8>)> {
        let ran = self.run(lease, prepared, self.executor.timeout).await?;
        Ok((ran.process.ending, ran.process.stdout))
    }
}

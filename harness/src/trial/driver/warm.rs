//! Gives a driver's trials to hosts, once one has answered as a cold process does.

use tokio::sync::OnceCell;

use super::Driver;
use crate::error::Result;
use crate::executor::{Ending, Hosts, Lease, Notify};
use crate::suite::Trial;
use crate::trial::workspace::Prepared;

pub(super) struct Warm {
    hosts: Hosts,
    compared: OnceCell<()>,
}

impl Warm {
    pub(super) fn end(&self) {
        self.hosts.end();
    }
}

impl Driver {
    pub(crate) fn warmed(mut self, notify: Option<Notify>) -> Result<Self> {
        if let Some(notify) = notify {
            let home = self.workspace.shared("hosts");
            self.warm = Some(Warm {
                hosts: Hosts::new(&self.executor, &self.suite, &home, notify)?,
                compared: OnceCell::new(),
            });
        }
        Ok(self)
    }

    pub(crate) fn is_warm(&self) -> bool {
        self.warm.is_some()
    }

    /// Nothing, for a trial that is to run cold.
    pub(super) async fn lease(&self, trial: &Trial) -> Result<Option<Lease<'_>>> {
        let Some(Warm { hosts, compared }) = &self.warm else {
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

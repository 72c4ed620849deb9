//! Implements `--warm`. A warm host is a long-running process that runs the executor for many
//! trials, which saves starting its runtime each time. A cold trial is one that gets a fresh
//! process. `docs/warm.md` describes the protocol.
//!
//! A host has the same folders and environment that its trials would have in fresh processes, so
//! what a runtime reads at start-up stays valid. A trial that needs different ones runs cold.

mod command;
mod host;
mod worker;

use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::{Semaphore, SemaphorePermit};

pub(crate) use worker::Folders;

use super::{Executor, Invocation, Outcome};
use crate::error::{At, Result};
use crate::suite::{EnvValue, Suite, Trial};
use command::HostCommand;
use host::Host;
use worker::Worker;

/// The least time that a host gets for starting. It counts against no trial.
const START_LIMIT: Duration = Duration::from_secs(60);
/// In addition to one per core, for the trials that only wait.
const SPARE_WORKERS: usize = 8;
/// After this many hosts in a row have served one trial each, starting them only costs time.
const MAX_WASTED_STARTS: usize = 20;

/// Shows the user a message that is not part of a report.
pub(crate) type Notify = fn(&str);

pub(crate) struct Hosts {
    kinds: Vec<Kind>,
    idle: Mutex<Vec<Worker>>,
    /// Bounds the workers, however many trials run at once.
    room: Semaphore,
    pub(crate) notify: Notify,
}

/// A way to start a host, and whether it is still worth using.
struct Kind {
    command: HostCommand,
    is_given_up: AtomicBool,
    wasted_starts: AtomicUsize,
}

/// A worker, for one trial. Dropping it empties its folders for the next.
pub(crate) struct Lease<'a> {
    hosts: &'a Hosts,
    kind_index: usize,
    worker: Option<Worker>,
    pub(crate) folders: Folders,
    _room: SemaphorePermit<'a>,
}

impl Hosts {
    /// The hosts' own files go into `home`.
    pub(crate) fn new(
        executor: &Executor,
        suite: &Suite,
        home: &Path,
        notify: Notify,
    ) -> Result<Self> {
        let (host_commands, unhosted) = command::for_executor(executor, suite, home)?;
        if let Some(program) = unhosted {
            notify(&format!(
                "--warm has no host for `{program}`, so each trial starts a new process. A host \
                 is a program that keeps the executor running; a manifest can name one under \
                 [warm]."
            ));
        }
        let kind = |command| Kind {
            command,
            is_given_up: AtomicBool::new(false),
            wasted_starts: AtomicUsize::new(0),
        };
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Ok(Self {
            kinds: host_commands.into_iter().map(kind).collect(),
            idle: Mutex::default(),
            room: Semaphore::new(cores + SPARE_WORKERS),
            notify,
        })
    }

    /// Nothing, for a trial that is to run cold.
    pub(crate) async fn lease(
        &self,
        trial: &Trial,
        executor: &Executor,
        new_folders: impl FnOnce() -> Result<Folders>,
    ) -> Result<Option<Lease<'_>>> {
        let words = executor.command_for(trial);
        let serves =
            |kind: &Kind| kind.command.serves(&words) && !kind.is_given_up.load(Ordering::Relaxed);
        let found = self.kinds.iter().position(serves);
        let Some(kind_index) = found.filter(|_| !needs_fresh_process(trial)) else {
            return Ok(None);
        };
        let room = self.room.acquire().await.at("a trial")?;
        let idle = self.idle().pop();
        let worker = match idle {
            Some(worker) => worker,
            None => Worker::new(new_folders()?),
        };
        Ok(Some(Lease {
            hosts: self,
            kind_index,
            folders: worker.folders.clone(),
            worker: Some(worker),
            _room: room,
        }))
    }

    /// Later trials run cold.
    pub(crate) fn give_up(&self, reason: &str) {
        self.give_up_on(&self.kinds, reason);
    }

    fn give_up_on(&self, kinds: &[Kind], reason: &str) {
        let was_in_use = |kind: &&Kind| !kind.is_given_up.swap(true, Ordering::Relaxed);
        if kinds.iter().filter(was_in_use).count() > 0 {
            (self.notify)(&format!(
                "--warm falls back to cold runs (a new process for each trial), since {reason}"
            ));
        }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Worker>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn needs_fresh_process(trial: &Trial) -> bool {
    let inputs = &trial.case.inputs;
    let is_default = |value| matches!(value, &EnvValue::UnlessSet(_));
    // Files that runs in a row leave may be told apart by the process's id.
    let compares_runs = inputs.earlier_runs > 0 && !trial.case.checks.files.is_empty();
    compares_runs || inputs.workdir.is_some() || !inputs.env.values().all(is_default)
}

impl Lease<'_> {
    /// Has a host ready for the invocation, unless none starts or `stop` resolves first.
    pub(crate) async fn prepare(
        &mut self,
        invocation: &Invocation,
        limit: Duration,
        stop: impl Future<Output = ()>,
    ) {
        let kind = &self.hosts.kinds[self.kind_index];
        let Some(worker) = &mut self.worker else {
            return;
        };
        let old = worker.hosts.remove(&self.kind_index);
        if let Some(host) = old.and_then(|host| host.if_ready_for(invocation)) {
            kind.wasted_starts.store(0, Ordering::Relaxed);
            worker.hosts.insert(self.kind_index, host);
        } else if kind.wasted_starts.fetch_add(1, Ordering::Relaxed) >= MAX_WASTED_STARTS {
            self.give_up("every host exits after one trial of this executor");
        } else {
            let starting = Host::start(&kind.command, invocation, limit.max(START_LIMIT));
            tokio::select! {
                started = starting => match started {
                    Ok(host) => drop(worker.hosts.insert(self.kind_index, host)),
                    Err(cause) => self.give_up(&format!("the host does not start: {cause}")),
                },
                () = stop => {}
            }
        }
    }

    /// As [`Invocation::run`], and cold if no host is ready.
    pub(crate) async fn run(
        &mut self,
        invocation: &Invocation,
        limit: Duration,
        stop: impl Future<Output = ()>,
    ) -> std::io::Result<Outcome> {
        let hosts = self.worker.as_mut().map(|worker| &mut worker.hosts);
        let Some(host) = hosts.and_then(|hosts| hosts.get_mut(&self.kind_index)) else {
            return invocation.run(limit, stop).await;
        };
        let command = &self.hosts.kinds[self.kind_index].command;
        host.run(command.request(&invocation.words), limit, stop)
            .await
    }

    /// Later trials of this command run cold.
    pub(crate) fn give_up(&self, reason: &str) {
        let kind = &self.hosts.kinds[self.kind_index];
        self.hosts.give_up_on(std::slice::from_ref(kind), reason);
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        let Some(mut worker) = self.worker.take() else {
            return;
        };
        worker.hosts.retain(|_, host| host.is_ready);
        if worker.clear() {
            self.hosts.idle().push(worker);
        }
    }
}

//! Processes on Windows. The items are documented in `unix`, which has the same names.

mod commands;
mod files;

use std::io;
use std::os::windows::io::{AsHandle, BorrowedHandle, OwnedHandle};
use std::path::Path;
use std::process::ExitStatus;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

pub(crate) use commands::*;
pub(crate) use files::*;
pub(crate) use lace_mock_server::stop_signal as interruption;
use process_wrap::tokio::{ChildWrapper, CommandWrap, CommandWrapper, JobObject, KillOnDrop};
use tokio::process::{Child, Command};
use win32job::{ExtendedLimitInfo, Job, JobError};

use crate::platform::Limit;

/// Only programs that bring a POSIX layer read it.
pub(crate) const UTF8_LOCALE: &str = "C.UTF-8";

/// So that the child starts nothing before it is in its job, which then resumes it.
const CREATE_SUSPENDED: u32 = 0x4;
/// So that Ctrl-C reaches the harness alone, and is not taken for the executor's crash.
const CREATE_NEW_PROCESS_GROUP: u32 = 0x200;

/// Windows needs no process for this. The kit joins a job that the system ends when the kit ends,
/// so each child is in a job from its creation, before it gets one of its own.
#[derive(Debug, Clone)]
pub(crate) struct Watchdog;

impl Watchdog {
    pub(crate) fn start(_root: Option<&Path>, _in_project: Option<&Path>) -> io::Result<Self> {
        static JOIN: Once = Once::new();
        // Where jobs cannot be nested, each child still gets its own.
        JOIN.call_once(|| drop(join_a_job()));
        Ok(Self)
    }
}

fn join_a_job() -> Result<(), JobError> {
    let job = Job::create_with_limit_info(ExtendedLimitInfo::new().limit_kill_on_job_close())?;
    job.assign_current_process()?;
    // Closing the handle would end this process, so it stays open until the process ends.
    job.into_handle();
    Ok(())
}

/// A child and all the processes that it starts: a job.
pub(crate) struct ProcessTree(Mutex<Box<dyn ChildWrapper>>);

impl ProcessTree {
    pub(crate) fn spawn(command: &mut Command, _: &Watchdog) -> io::Result<(Child, Self)> {
        let child = command
            .creation_flags(CREATE_SUSPENDED | CREATE_NEW_PROCESS_GROUP)
            .kill_on_drop(true)
            .spawn()?;
        let handle = child.process_handle().ok_or(io::ErrorKind::NotFound)?;
        let leader = Box::new(Leader(handle.try_clone_to_owned()?));
        let mut options = CommandWrap::with_new("", |_| {});
        let job = JobObject.wrap_child(leader, options.wrap(KillOnDrop))?;
        Ok((child, Self(Mutex::new(job))))
    }

    /// Windows has no request to end that every program heeds.
    pub(crate) fn ask_to_end(&self) {
        self.kill();
    }

    pub(crate) fn kill(&self) {
        let _ = self.job().start_kill();
    }

    pub(crate) fn is_alive(&self) -> bool {
        matches!(self.job().try_wait(), Ok(None))
    }

    fn job(&self) -> MutexGuard<'_, Box<dyn ChildWrapper>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Stands for the child in its job, so that the caller keeps the child itself, to wait for and kill.
#[derive(Debug)]
struct Leader(OwnedHandle);

impl ChildWrapper for Leader {
    fn inner(&self) -> &dyn ChildWrapper {
        self
    }

    fn inner_mut(&mut self) -> &mut dyn ChildWrapper {
        self
    }

    fn into_inner(self: Box<Self>) -> Box<dyn ChildWrapper> {
        self
    }

    fn process_handle(&self) -> Option<BorrowedHandle<'_>> {
        Some(self.0.as_handle())
    }

    fn start_kill(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// Leaves the answer to the job's count of its processes.
    fn try_wait(&mut self) -> io::Result<Option<ExitStatus>> {
        Ok(Some(ExitStatus::default()))
    }
}

/// An unhandled exception leaves its status as the exit code. `exit(-1)` lies above them all.
pub(crate) fn fatal_signal(status: ExitStatus) -> Option<i32> {
    let is_exception = |code: &i32| (0x8000_0000..0xF000_0000).contains(&code.cast_unsigned());
    status.code().filter(is_exception)
}

pub(crate) fn describe_signal(code: i32) -> String {
    format!("exception {code:#010X}")
}

/// Handles have no limit that a run could reach.
pub(crate) fn allow_open_files(wanted: u64) -> u64 {
    wanted
}

pub(crate) const OUT_OF_MEMORY_SIGNAL: Option<i32> = None;
pub(crate) const FILE_SIZE_SIGNAL: Option<i32> = None;

pub(crate) fn is_tight(_: Limit) -> bool {
    false
}

/// The caller also tries to write a file, which finds a disk that is quite full.
pub(crate) fn is_nearly_full(_: &Path) -> bool {
    false
}

pub(crate) fn out_of_memory_kills() -> Option<u64> {
    None
}

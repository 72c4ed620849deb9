//! Processes on Windows. The items are documented in `unix`, which has the same names.

mod commands;
mod files;

use std::io;
use std::path::Path;
use std::process::ExitStatus;
use std::sync::Once;

pub(crate) use commands::*;
pub(crate) use files::*;
pub(crate) use lace_mock_server::stop_signal as interruption;
use process_wrap::tokio::{ChildWrapper, CommandWrap, CreationFlags, JobObject};
use win32job::{ExtendedLimitInfo, Job, JobError};

use crate::platform::Limit;

/// Only programs that bring a POSIX layer read it.
pub(crate) const UTF8_LOCALE: &str = "C.UTF-8";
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

pub(crate) struct TreeEntry;

/// The child's tree is a job.
pub(crate) fn spawn_tree(
    command: &mut CommandWrap,
    _: &Watchdog,
) -> io::Result<(Box<dyn ChildWrapper>, TreeEntry)> {
    // In a group of its own it gets no Ctrl-C, which would look like a crash.
    let command = command.wrap(CreationFlags(CREATE_NEW_PROCESS_GROUP));
    Ok((command.wrap(JobObject).spawn()?, TreeEntry))
}

/// Windows has no request to end that every program obeys.
pub(crate) fn ask_to_end(tree: &mut dyn ChildWrapper) {
    let _ = tree.start_kill();
}

pub(crate) fn is_tree_alive(tree: &mut dyn ChildWrapper, _: &TreeEntry) -> bool {
    matches!(tree.try_wait(), Ok(None))
}

/// An unhandled exception leaves its status as the exit code. The code of `exit(-1)` is higher than
/// all of those.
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

/// The caller also tries to write a file, which finds a disk that is completely full.
pub(crate) fn is_nearly_full(_: &Path) -> bool {
    false
}

pub(crate) fn out_of_memory_kills() -> Option<u64> {
    None
}

//! Measures the available disk space, memory and open files.

use std::fs;
use std::path::Path;

use rustix::process::{Resource, Rlimit, Signal, getrlimit, setrlimit};

use crate::platform::Limit;

/// The signal that the system sends when it is out of memory.
pub(crate) const OUT_OF_MEMORY_SIGNAL: Option<i32> = Some(Signal::KILL.as_raw());
/// The signal that a process gets for writing past its limit on the size of a file.
pub(crate) const FILE_SIZE_SIGNAL: Option<i32> = Some(Signal::XFSZ.as_raw());

const ENOUGH_BYTES: u64 = 1 << 20;
const ENOUGH_FILES: u64 = 16;
/// No executor needs more than this, so a higher limit explains no failure.
const ENOUGH_OPEN_FILES_OR_PROCESSES: u64 = 256;

/// Raises the limit on open files towards `wanted`, and says how many may then be open.
pub(crate) fn allow_open_files(wanted: u64) -> u64 {
    let limit = getrlimit(Resource::Nofile);
    if limit.current.is_some_and(|current| current < wanted) {
        let current = Some(limit.maximum.map_or(wanted, |maximum| maximum.min(wanted)));
        let _ = setrlimit(Resource::Nofile, Rlimit { current, ..limit });
    }
    getrlimit(Resource::Nofile).current.unwrap_or(wanted)
}

/// Whether executors inherit a limit that a correct one could reach.
pub(crate) fn is_tight(limit: Limit) -> bool {
    let is_set = |resource| getrlimit(resource).current.is_some();
    let is_low = |resource| {
        let current = getrlimit(resource).current;
        current.is_some_and(|it| it < ENOUGH_OPEN_FILES_OR_PROCESSES)
    };
    match limit {
        Limit::FileSize => is_set(Resource::Fsize),
        Limit::Memory => is_set(Resource::As) || is_set(Resource::Data),
        Limit::OpenFiles => is_low(Resource::Nofile),
        Limit::Processes => is_low(Resource::Nproc),
    }
}

/// Whether the folder's disk is out of space or of inodes, or so nearly that it just was.
pub(crate) fn is_nearly_full(folder: &Path) -> bool {
    // A file system that keeps no count gives a total of zero.
    let is_low = |free: u64, total: u64, enough: u64| free < enough.min(total / 8);
    rustix::fs::statvfs(folder).is_ok_and(|disk| {
        let bytes = |blocks: u64| blocks.saturating_mul(disk.f_frsize);
        is_low(bytes(disk.f_bavail), bytes(disk.f_blocks), ENOUGH_BYTES)
            || is_low(disk.f_favail, disk.f_files, ENOUGH_FILES)
    })
}

/// How many processes Linux has killed for lack of memory since it booted.
pub(crate) fn out_of_memory_kills() -> Option<u64> {
    let counters = fs::read_to_string("/proc/vmstat").ok()?;
    let mut lines = counters.lines();
    lines.find_map(|line| line.strip_prefix("oom_kill ")?.parse().ok())
}

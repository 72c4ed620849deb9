//! Whether the machine was short of disk space, memory, open files or processes during a trial.

use std::io::Write;
use std::path::{Path, PathBuf};

use crate::executor::Ending;
use crate::platform::{self, Limit};
use crate::trial::Observation;
use crate::trial::mismatch::shorten;

/// A shell reports a child's death by a signal as this plus the signal's number.
const SHELL_SIGNAL_BASE: i32 = 128;

/// For each limit: how a user sets it, and what programs say when they reach it.
const LIMITS: [(Limit, &str, &[&str]); 4] = [
    (
        Limit::FileSize,
        "the size of a file (ulimit -f)",
        &["File too large", "EFBIG", "size limit exceeded"],
    ),
    (
        Limit::OpenFiles,
        "open files (ulimit -n)",
        &[
            "Too many open files",
            "too many open files",
            "EMFILE",
            "ENFILE",
        ],
    ),
    (
        Limit::Memory,
        "memory (ulimit -v or -d)",
        &[
            "Cannot allocate memory",
            "ENOMEM",
            "MemoryError",
            "out of memory",
            "Out of memory",
            "memory allocation of",
            "memory exhausted",
            "bad_alloc",
            "failed to map segment",
        ],
    ),
    (
        Limit::Processes,
        "processes (ulimit -u)",
        &[
            "Cannot fork",
            "fork: ",
            "start new thread",
            "create native thread",
            "failed to spawn thread",
            "pthread_create",
        ],
    ),
];
const DISK_ERRORS: [&str; 5] = [
    "No space left on device",
    "no space left on device",
    "ENOSPC",
    "quota exceeded",
    "not enough space on the disk",
];

pub(super) struct Resources {
    folders: Vec<PathBuf>,
    out_of_memory_kills: Option<u64>,
}

impl Resources {
    pub(super) fn new(folders: Vec<PathBuf>) -> Self {
        Self {
            folders,
            out_of_memory_kills: platform::out_of_memory_kills(),
        }
    }

    /// After an error, a real write also finds a quota or a disk that has become read-only.
    pub(super) fn disk_problem(&self, observation: &Observation) -> Option<String> {
        self.folders.iter().find_map(|folder| {
            if platform::is_nearly_full(folder) {
                return Some(disk_is_full(folder));
            }
            let write = || tempfile::tempfile_in(folder)?.write_all(&[1; 512]);
            let error = (observation.process.ending != Ending::Exited(0))
                .then(write)?
                .err()?;
            Some(format!("cannot write to {}: {error}", folder.display()))
        })
    }

    /// A limit of the machine, or one that the kit was started with, which the executor ran into.
    pub(super) fn limit_reached(&self, observation: &Observation) -> Option<String> {
        let ended_by = |signal: Option<i32>| match observation.process.ending {
            Ending::Signalled(number) => signal == Some(number),
            Ending::Exited(code) => signal.is_some_and(|it| code == SHELL_SIGNAL_BASE + it),
            _ => false,
        };
        if ended_by(platform::OUT_OF_MEMORY_SIGNAL)
            && platform::out_of_memory_kills() > self.out_of_memory_kills
        {
            return Some("the machine ran out of memory, and the system killed the executor. Try fewer --jobs".to_owned());
        }
        let is_reached = |limit, errors| match limit {
            Limit::FileSize if ended_by(platform::FILE_SIZE_SIGNAL) => true,
            _ => first_mention(errors, observation).is_some(),
        };
        let mut tight = LIMITS
            .iter()
            .filter(|(limit, ..)| platform::is_tight(*limit));
        let (_, name, _) = tight.find(|(limit, _, errors)| is_reached(*limit, errors))?;
        Some(format!(
            "the executor reached the limit on {name} that this run was started with. Raise the limit"
        ))
    }
}

pub(super) fn disk_is_full(folder: &Path) -> String {
    let parent = folder.parent().unwrap_or(folder);
    format!(
        "the disk that contains {} is full, or was during the run. Free some space",
        parent.display()
    )
}

/// The disk may have room again by the time that the kit looks.
pub(super) fn reported_full_disk(observation: &Observation) -> Option<String> {
    first_mention(&DISK_ERRORS, observation)
}

/// The line of output around the first of these texts that it has.
fn first_mention(errors: &[&str], observation: &Observation) -> Option<String> {
    let process = &observation.process;
    [&process.stderr, &process.stdout].iter().find_map(|bytes| {
        let text = String::from_utf8_lossy(bytes);
        let error = errors.iter().find(|error| text.contains(**error))?;
        let line = text.lines().find(|line| line.contains(error))?;
        Some(shorten(line.trim()))
    })
}

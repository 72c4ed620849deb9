//! Linux and macOS.

mod commands;
mod files;

use std::fs;
use std::io;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::sync::LazyLock;

pub(crate) use commands::*;
pub(crate) use files::*;
use rustix::process::{
    Pid, Resource, Rlimit, Signal, getrlimit, kill_process_group, setrlimit,
    test_kill_process_group,
};
use tokio::process::{Child, Command};
use tokio::signal::unix::{SignalKind, signal};

/// A locale that every system of the kind has, and whose text is UTF-8.
pub(crate) const UTF8_LOCALE: &str = if cfg!(target_os = "macos") {
    "en_US.UTF-8"
} else {
    "C.UTF-8"
};

/// A child with all that it starts.
pub(crate) struct ProcessTree(Option<Pid>);

impl ProcessTree {
    pub(crate) fn spawn(command: &mut Command) -> io::Result<(Child, Self)> {
        let child = command.process_group(0).spawn()?;
        let leader = child.id().and_then(|id| Pid::from_raw(id.try_into().ok()?));
        Ok((child, Self(leader)))
    }

    pub(crate) fn ask_to_end(&self) {
        self.signal(Signal::TERM);
    }

    pub(crate) fn kill(&self) {
        self.signal(Signal::KILL);
    }

    pub(crate) fn is_alive(&self) -> bool {
        self.0
            .is_some_and(|leader| test_kill_process_group(leader).is_ok())
    }

    fn signal(&self, signal: Signal) {
        if let Some(leader) = self.0 {
            let _ = kill_process_group(leader, signal);
        }
    }
}

/// The signal that ended a process.
pub(crate) fn fatal_signal(status: ExitStatus) -> Option<i32> {
    status.signal()
}

pub(crate) fn describe_signal(signal: i32) -> String {
    format!("signal {signal}")
}

/// Resolves on Ctrl-C, SIGTERM or SIGHUP. They are caught from this call on, so call it in a runtime.
pub(crate) fn interruption() -> io::Result<impl Future<Output = ()> + use<>> {
    // Asked once, since listening for the signal hides the answer.
    static IS_UNDER_NOHUP: LazyLock<bool> = LazyLock::new(ignores_hangups);
    let mut hangup = (!*IS_UNDER_NOHUP)
        .then(|| signal(SignalKind::hangup()))
        .transpose()?;
    let (mut interrupt, mut terminate) = (
        signal(SignalKind::interrupt())?,
        signal(SignalKind::terminate())?,
    );
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
            Some(()) = async { hangup.as_mut()?.recv().await } => {}
        }
    })
}

fn ignores_hangups() -> bool {
    let from_proc = || {
        let status = fs::read_to_string("/proc/self/status").ok()?;
        let mask = status
            .lines()
            .find_map(|line| line.strip_prefix("SigIgn:"))?;
        Some(u128::from_str_radix(mask.trim(), 16).ok()? & 1 == 1)
    };
    // A child inherits an ignored signal, and so survives it.
    let from_a_child = || {
        let status = shell("kill -HUP $$").status();
        status.is_ok_and(|status| status.success())
    };
    from_proc().unwrap_or_else(from_a_child)
}

/// Raises the limit on open files towards `wanted`, and says how many may then be open.
pub(crate) fn allow_open_files(wanted: u64) -> u64 {
    let limit = getrlimit(Resource::Nofile);
    if limit.current.is_some_and(|current| current < wanted) {
        let current = Some(limit.maximum.map_or(wanted, |maximum| maximum.min(wanted)));
        let _ = setrlimit(Resource::Nofile, Rlimit { current, ..limit });
    }
    getrlimit(Resource::Nofile).current.unwrap_or(wanted)
}

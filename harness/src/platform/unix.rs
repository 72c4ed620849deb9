//! Processes and signals on Linux and macOS.

mod commands;
mod files;
mod resources;
mod watchdog;

use std::fs;
use std::io;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::sync::LazyLock;

pub(crate) use commands::*;
pub(crate) use files::*;
pub(crate) use resources::*;
use rustix::process::{Pid, Signal, kill_process_group, test_kill_process_group};
use tokio::process::{Child, Command};
use tokio::signal::unix::{SignalKind, signal};
pub(crate) use watchdog::Watchdog;

/// A locale that every system of the kind has, and whose text is UTF-8.
pub(crate) const UTF8_LOCALE: &str = if cfg!(target_os = "macos") {
    "en_US.UTF-8"
} else {
    "C.UTF-8"
};

/// A child and all the processes that it starts: a process group.
pub(crate) struct ProcessTree {
    leader: Option<Pid>,
    _listed: Option<watchdog::Entry>,
}

impl ProcessTree {
    pub(crate) fn spawn(command: &mut Command, watchdog: &Watchdog) -> io::Result<(Child, Self)> {
        watchdog.mark(command);
        let child = command.process_group(0).spawn()?;
        let leader = child.id().and_then(|id| Pid::from_raw(id.try_into().ok()?));
        let _listed = child.id().map(|id| watchdog.list(id));
        Ok((child, Self { leader, _listed }))
    }

    pub(crate) fn ask_to_end(&self) {
        self.signal(Signal::TERM);
    }

    pub(crate) fn kill(&self) {
        self.signal(Signal::KILL);
    }

    pub(crate) fn is_alive(&self) -> bool {
        self.leader
            .is_some_and(|leader| test_kill_process_group(leader).is_ok())
    }

    fn signal(&self, signal: Signal) {
        if let Some(leader) = self.leader {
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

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
use process_wrap::tokio::{ChildWrapper, CommandWrap, ProcessGroup};
pub(crate) use resources::*;
use rustix::process::{Pid, Signal, test_kill_process_group};
use tokio::signal::unix::{SignalKind, signal};
pub(crate) use watchdog::{TreeEntry, Watchdog};

/// A UTF-8 locale that is always installed.
pub(crate) const UTF8_LOCALE: &str = if cfg!(target_os = "macos") {
    "en_US.UTF-8"
} else {
    "C.UTF-8"
};

/// Starts a child in a process group of its own, which is on the watchdog's list while the entry lives.
pub(crate) fn spawn_tree(
    command: &mut CommandWrap,
    watchdog: &Watchdog,
) -> io::Result<(Box<dyn ChildWrapper>, TreeEntry)> {
    watchdog.mark(command.command_mut());
    let child = command.wrap(ProcessGroup::leader()).spawn()?;
    let entry = watchdog.list(child.id().ok_or(io::ErrorKind::NotFound)?);
    Ok((child, entry))
}

pub(crate) fn ask_to_end(tree: &mut dyn ChildWrapper) {
    let _ = tree.signal(Signal::TERM.as_raw());
}

/// Whether any process of the tree is left. process-wrap sees only this process's own children.
pub(crate) fn is_tree_alive(_: &mut dyn ChildWrapper, entry: &TreeEntry) -> bool {
    let group = entry.group.try_into().ok().and_then(Pid::from_raw);
    group.is_some_and(|group| test_kill_process_group(group).is_ok())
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

//! Runs a command in a process group of its own, within limits of time and output.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io;
use std::path::PathBuf;
use std::pin::pin;
use std::process::{ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use process_wrap::tokio::{ChildWrapper, CommandWrap, KillOnDrop};
use serde::de::IgnoredAny;
use tokio::io::{AsyncRead, AsyncReadExt};
use tokio::process::Command;
use tokio::time::{sleep, timeout};

use crate::platform::{self, ShellCommand, TreeEntry, Watchdog};

pub(crate) const MAX_STDOUT_MIB: usize = 8;
pub(crate) const MAX_STDERR_MIB: usize = 64;
/// Of stderr, this much of the start and of the end is kept.
const KEPT_STDERR_BYTES: usize = 4096;
/// Between SIGTERM and SIGKILL, and the longest wait for a pipe that outlives its group.
pub(super) const GRACE: Duration = Duration::from_millis(500);
/// The same when the whole run is stopped, where an executor has done nothing wrong.
pub(super) const GRACE_WHEN_STOPPED: Duration = Duration::from_secs(2);
/// How long output may trail the process, as it does through a `tee` that a wrapper started.
const TRAILING_OUTPUT: Duration = Duration::from_secs(2);
const POLL: Duration = Duration::from_millis(5);
/// The pauses before a failed start is tried again.
const START_PAUSES_MS: [u64; 3] = [50, 250, 1000];

#[derive(Debug)]
pub(crate) struct Invocation {
    pub(crate) words: Vec<String>,
    /// Changes to the inherited environment. `None` unsets a variable.
    pub(crate) env: BTreeMap<String, Option<OsString>>,
    pub(crate) directory: PathBuf,
    /// Ends the process if the kit is killed.
    pub(crate) watchdog: Watchdog,
}

#[derive(Debug)]
pub(crate) struct Outcome {
    pub(crate) ending: Ending,
    pub(crate) stdout: Vec<u8>,
    pub(crate) stderr: Vec<u8>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Ending {
    Exited(i32),
    /// By a signal, or on Windows by an exception.
    Signalled(i32),
    TimedOut(Duration),
    FloodedStdout,
    FloodedStderr,
    /// The run was stopped while it was running.
    Stopped,
}

/// Ends the whole tree when dropped, so that a cancelled trial leaves nothing running.
pub(super) struct Running {
    /// The child and all the processes that it starts.
    tree: Box<dyn ChildWrapper>,
    entry: TreeEntry,
    is_ended: bool,
}

impl Running {
    /// A start can fail for a moment: the program is still being written, the system is short of
    /// processes, or a virus scanner has it open. So it is tried a few times.
    pub(super) async fn start(command: Command, watchdog: &Watchdog) -> io::Result<Self> {
        let mut command = CommandWrap::from(command);
        command.wrap(KillOnDrop);
        let mut pauses = START_PAUSES_MS.into_iter();
        let (tree, entry) = loop {
            match (platform::spawn_tree(&mut command, watchdog), pauses.next()) {
                (Err(error), Some(pause)) if error.kind() != io::ErrorKind::NotFound => {
                    sleep(Duration::from_millis(pause)).await;
                }
                (started, _) => break started?,
            }
        };
        Ok(Self {
            tree,
            entry,
            is_ended: false,
        })
    }

    /// The child alone. Waiting on the tree would also wait for a grandchild that never ends.
    pub(super) fn child(&mut self) -> &mut dyn ChildWrapper {
        self.tree.inner_mut()
    }

    pub(super) fn end_at_once(&mut self) {
        let _ = self.tree.start_kill();
    }

    pub(super) async fn end_gently(&mut self, grace: Duration) {
        platform::ask_to_end(&mut *self.tree);
        let started = Instant::now();
        while self.is_alive() && started.elapsed() < grace {
            sleep(POLL).await;
        }
    }

    fn is_alive(&mut self) -> bool {
        matches!(self.child().try_wait(), Ok(None))
            || platform::is_tree_alive(&mut *self.tree, &self.entry)
    }

    pub(super) async fn kill(&mut self) -> io::Result<()> {
        self.is_ended = true;
        self.end_at_once();
        // The child may have left its own group.
        let _ = self.child().start_kill();
        self.child().wait().await.map(drop)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if self.is_ended {
            return;
        }
        platform::ask_to_end(&mut *self.tree);
        let started = Instant::now();
        while self.is_alive() && started.elapsed() < GRACE {
            std::thread::sleep(POLL);
        }
        self.end_at_once();
    }
}

impl From<ExitStatus> for Ending {
    fn from(status: ExitStatus) -> Self {
        match platform::fatal_signal(status) {
            Some(signal) => Self::Signalled(signal),
            None => Self::Exited(status.code().unwrap_or(-1)),
        }
    }
}

impl Invocation {
    /// Fails only when the command cannot be started. It is ended early once `stop` resolves.
    pub(crate) async fn run(
        &self,
        limit: Duration,
        stop: impl Future<Output = ()>,
    ) -> io::Result<Outcome> {
        let mut running = Running::start(self.command()?, &self.watchdog).await?;
        let child = running.child();
        let pipes = child.stdout().take().zip(child.stderr().take());
        let (out_pipe, error_pipe) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
        let is_whole = AtomicBool::new(false);
        let reading = async {
            tokio::try_join!(
                read_stdout(out_pipe, &mut stdout, &is_whole),
                read_stderr(error_pipe, &mut stderr)
            )
            .err()
        };
        let ending = watch(&mut running, reading, &is_whole, limit, stop).await?;
        Ok(Outcome {
            ending,
            stdout,
            stderr,
        })
    }

    pub(super) fn command(&self) -> io::Result<Command> {
        let (program, arguments) = self
            .words
            .split_first()
            .ok_or(io::ErrorKind::InvalidInput)?;
        let search_path = self.env.get("PATH").and_then(Option::as_deref);
        let mut command = Command::new(platform::program_to_start(program, search_path));
        for (name, value) in &self.env {
            match value {
                Some(value) => command.env(name, value),
                None => command.env_remove(name),
            };
        }
        command
            .args(arguments)
            .current_dir(&self.directory)
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        Ok(command)
    }

    /// The same invocation as a command for the system's shell.
    pub(crate) fn to_shell(&self) -> String {
        let is_inherited = |name: &String| std::env::var_os(name).is_some();
        let unset = self
            .env
            .iter()
            .filter(|(name, value)| value.is_none() && is_inherited(name))
            .map(|(name, _)| name.as_str());
        let set = self.env.iter().filter_map(|(name, value)| {
            Some((
                name.as_str(),
                value.as_ref()?.to_string_lossy().into_owned(),
            ))
        });
        platform::shell_command(&ShellCommand {
            directory: &self.directory.to_string_lossy(),
            unset: unset.collect(),
            set: set.collect(),
            words: &self.words,
        })
    }
}

/// Waits for the process's end. `reading` gives the flood that it met, if any, and `is_whole` says
/// when stdout has ended or holds a whole document.
async fn watch(
    running: &mut Running,
    reading: impl Future<Output = Option<Ending>>,
    is_whole: &AtomicBool,
    limit: Duration,
    stop: impl Future<Output = ()>,
) -> io::Result<Ending> {
    let (mut reading, mut deadline, mut stop) = (pin!(reading), pin!(sleep(limit)), pin!(stop));
    let (mut is_read, mut exited) = (false, None::<(Ending, Instant)>);
    let ending = loop {
        if let Some((ending, at)) = exited
            && (is_whole.load(Ordering::Relaxed) || at.elapsed() > TRAILING_OUTPUT)
        {
            break ending;
        }
        tokio::select! {
            biased;
            status = running.child().wait(), if exited.is_none() => exited = Some((status?.into(), Instant::now())),
            flood = &mut reading, if !is_read => {
                is_read = true;
                if let Some(flood) = flood {
                    break flood;
                }
            }
            () = sleep(POLL), if exited.is_some() => {}
            () = &mut deadline, if exited.is_none() => break Ending::TimedOut(limit),
            () = &mut stop, if exited.is_none() => break Ending::Stopped,
        }
    };
    match ending {
        Ending::TimedOut(_) => running.end_gently(GRACE).await,
        Ending::Stopped => running.end_gently(GRACE_WHEN_STOPPED).await,
        _ => {}
    }
    // A grandchild may hold the pipes open.
    running.kill().await?;
    let flood = match is_read {
        true => None,
        false => timeout(GRACE, reading).await.ok().flatten(),
    };
    Ok(flood
        .filter(|_| matches!(ending, Ending::Exited(_)))
        .unwrap_or(ending))
}

async fn read_stdout(
    mut pipe: impl AsyncRead + Unpin,
    kept: &mut Vec<u8>,
    is_whole: &AtomicBool,
) -> Result<(), Ending> {
    kept.reserve(4096);
    while pipe.read_buf(kept).await.is_ok_and(|count| count > 0) {
        limit_stdout(kept)?;
        let is_document = kept.trim_ascii_end().ends_with(b"}")
            && serde_json::from_slice::<IgnoredAny>(kept).is_ok();
        is_whole.store(is_document, Ordering::Relaxed);
    }
    is_whole.store(true, Ordering::Relaxed);
    Ok(())
}

pub(super) fn limit_stdout(kept: &[u8]) -> Result<(), Ending> {
    match kept.len() > MAX_STDOUT_MIB << 20 {
        true => Err(Ending::FloodedStdout),
        false => Ok(()),
    }
}

async fn read_stderr(mut pipe: impl AsyncRead + Unpin, kept: &mut Vec<u8>) -> Result<(), Ending> {
    let mut total = 0;
    while let Ok(count @ 1..) = pipe.read_buf(kept).await {
        total += count;
        limit_stderr(kept, total)?;
    }
    Ok(())
}

pub(super) fn limit_stderr(kept: &mut Vec<u8>, total: usize) -> Result<(), Ending> {
    if total > MAX_STDERR_MIB << 20 {
        return Err(Ending::FloodedStderr);
    }
    if kept.len() > 2 * KEPT_STDERR_BYTES {
        kept.drain(KEPT_STDERR_BYTES..kept.len() - KEPT_STDERR_BYTES);
        kept.reserve(16 * KEPT_STDERR_BYTES);
    }
    Ok(())
}

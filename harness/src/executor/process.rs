//! Runs a command in a process group of its own, within limits of time and output.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io;
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::pin::pin;
use std::process::Stdio;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process_group};
use tokio::io::{AsyncRead, AsyncReadExt};
use tokio::process::Command;
use tokio::time::{sleep, timeout};

pub(crate) const MAX_STDOUT_MIB: usize = 8;
pub(crate) const MAX_STDERR_MIB: usize = 64;
/// Of stderr, this much of the start and of the end is kept.
const KEPT_STDERR_BYTES: usize = 4096;
/// Between SIGTERM and SIGKILL, and the longest wait for a pipe that outlives its group.
const GRACE: Duration = Duration::from_millis(500);

#[derive(Debug)]
pub(crate) struct Invocation {
    pub(crate) words: Vec<String>,
    /// Changes to the inherited environment. `None` unsets a variable.
    pub(crate) env: BTreeMap<String, Option<OsString>>,
    pub(crate) directory: PathBuf,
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
    Signalled(i32),
    TimedOut(Duration),
    FloodedStdout,
    FloodedStderr,
}

/// Ends the whole group when dropped, so that a cancelled trial leaves nothing running.
struct Group(Option<Pid>);

impl Group {
    fn signal(&self, signal: Signal) {
        if let Some(leader) = self.0 {
            let _ = kill_process_group(leader, signal);
        }
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        self.signal(Signal::KILL);
    }
}

impl Invocation {
    /// Fails only when the command cannot be started.
    pub(crate) async fn run(&self, limit: Duration) -> io::Result<Outcome> {
        let (program, arguments) = self
            .words
            .split_first()
            .ok_or(io::ErrorKind::InvalidInput)?;
        let mut command = Command::new(program);
        for (name, value) in &self.env {
            match value {
                Some(value) => command.env(name, value),
                None => command.env_remove(name),
            };
        }
        command
            .args(arguments)
            .current_dir(&self.directory)
            .process_group(0)
            .kill_on_drop(true);
        let mut child = command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        let group = Group(child.id().and_then(|id| Pid::from_raw(id.try_into().ok()?)));

        let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
        let pipes = child
            .stdout
            .take()
            .zip(child.stderr.take())
            .ok_or(io::ErrorKind::BrokenPipe)?;
        let ending = {
            let mut reading = pin!(async {
                tokio::try_join!(
                    read_stdout(pipes.0, &mut stdout),
                    read_stderr(pipes.1, &mut stderr)
                )
            });
            let mut deadline = pin!(sleep(limit));
            let mut is_read = false;
            let mut ending = loop {
                tokio::select! {
                    biased;
                    status = child.wait() => {
                        let status = status?;
                        break status.code().map_or(Ending::Signalled(status.signal().unwrap_or(0)), Ending::Exited);
                    }
                    read = &mut reading, if !is_read => {
                        is_read = true;
                        if let Err(flood) = read {
                            break flood;
                        }
                    }
                    () = &mut deadline => {
                        group.signal(Signal::TERM);
                        let _ = timeout(GRACE, child.wait()).await;
                        break Ending::TimedOut(limit);
                    }
                }
            };
            // A grandchild may hold the pipes open.
            drop(group);
            child.kill().await.or_else(|_| child.try_wait().map(drop))?;
            if !is_read
                && let (Ok(Err(flood)), Ending::Exited(_)) = (timeout(GRACE, reading).await, ending)
            {
                ending = flood;
            }
            ending
        };
        Ok(Outcome {
            ending,
            stdout,
            stderr,
        })
    }

    /// A line that does the same in a POSIX shell.
    pub(crate) fn to_shell(&self) -> String {
        let is_inherited = |name: &String| std::env::var_os(name).is_some();
        let unset = self
            .env
            .iter()
            .filter(|(name, value)| value.is_none() && is_inherited(name))
            .map(|(name, _)| format!("-u{name}"));
        let set = self.env.iter().filter_map(|(name, value)| {
            Some(format!("{name}={}", value.as_ref()?.to_string_lossy()))
        });
        let command = shell_words::join(unset.chain(set).chain(self.words.iter().cloned()));
        format!(
            "cd {} && env {command}",
            shell_words::quote(&self.directory.to_string_lossy())
        )
    }
}

async fn read_stdout(mut pipe: impl AsyncRead + Unpin, kept: &mut Vec<u8>) -> Result<(), Ending> {
    kept.reserve(4096);
    while pipe.read_buf(kept).await.is_ok_and(|count| count > 0) {
        if kept.len() > MAX_STDOUT_MIB << 20 {
            return Err(Ending::FloodedStdout);
        }
    }
    Ok(())
}

async fn read_stderr(mut pipe: impl AsyncRead + Unpin, kept: &mut Vec<u8>) -> Result<(), Ending> {
    let mut total = 0;
    while let Ok(count @ 1..) = pipe.read_buf(kept).await {
        total += count;
        if total > MAX_STDERR_MIB << 20 {
            return Err(Ending::FloodedStderr);
        }
        if kept.len() > 2 * KEPT_STDERR_BYTES {
            kept.drain(KEPT_STDERR_BYTES..kept.len() - KEPT_STDERR_BYTES);
            kept.reserve(16 * KEPT_STDERR_BYTES);
        }
    }
    Ok(())
}

//! The harness's side of the warm-host protocol. It controls one host process, which runs one trial
//! at a time.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io;
use std::pin::pin;
use std::process::Stdio;
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWriteExt};
use tokio::process::{ChildStderr, ChildStdin, ChildStdout};
use tokio::time::{sleep, timeout};

use super::command::HostCommand;
use crate::executor::process::{
    Ending, GRACE, GRACE_WHEN_STOPPED, Invocation, Outcome, Running, limit_stderr, limit_stdout,
};

/// Starts a host's message, which a newline ends.
const MARK: &[u8] = b"\0warm: ";
const MAX_MESSAGE_BYTES: usize = 64;

pub(super) struct Host {
    running: Running,
    env: BTreeMap<String, Option<OsString>>,
    stdin: ChildStdin,
    stdout: ChildStdout,
    stderr: ChildStderr,
    /// Whether it is between trials.
    pub(super) is_ready: bool,
}

/// How an exchange ends.
enum Reply {
    Message(String),
    /// The host is gone, and its trial has ended so.
    Ended(Ending),
}

impl Host {
    /// Starts it where, and with the environment that, a trial would have. The error is for the user.
    pub(super) async fn start(
        command: &HostCommand,
        trial: &Invocation,
        limit: Duration,
    ) -> Result<Self, String> {
        let mut host = Self::spawn(command, trial)
            .await
            .map_err(|cause| cause.to_string())?;
        let (reply, _, stderr) = host
            .exchange(b"", limit, std::future::pending())
            .await
            .map_err(|cause| cause.to_string())?;
        let stderr = String::from_utf8_lossy(&stderr);
        let is_a_cause = |line: &&str| {
            line.starts_with(|c: char| !c.is_whitespace()) && !line.starts_with("Picked up ")
        };
        match (reply, stderr.lines().rfind(is_a_cause)) {
            (Reply::Message(message), _) if message == "ready" => {
                host.is_ready = true;
                Ok(host)
            }
            (_, Some(cause)) => Err(cause.to_owned()),
            (_, None) => Err("it did not print `ready`".to_owned()),
        }
    }

    async fn spawn(command: &HostCommand, trial: &Invocation) -> io::Result<Self> {
        let invocation = Invocation {
            words: command.start.clone(),
            env: trial.env.clone(),
            directory: trial.directory.clone(),
            watchdog: trial.watchdog.clone(),
        };
        let mut command = invocation.command()?;
        command.stdin(Stdio::piped());
        let mut running = Running::start(command, &trial.watchdog).await?;
        let child = running.child();
        Ok(Self {
            stdin: child.stdin().take().ok_or(io::ErrorKind::BrokenPipe)?,
            stdout: child.stdout().take().ok_or(io::ErrorKind::BrokenPipe)?,
            stderr: child.stderr().take().ok_or(io::ErrorKind::BrokenPipe)?,
            env: invocation.env,
            running,
            is_ready: false,
        })
    }

    pub(super) fn if_ready_for(mut self, trial: &Invocation) -> Option<Self> {
        let is_alive = self.is_ready && matches!(self.running.child().try_wait(), Ok(None));
        (is_alive && self.env == trial.env).then_some(self)
    }

    pub(super) async fn run(
        &mut self,
        words: &[String],
        limit: Duration,
        stop: impl Future<Output = ()>,
    ) -> io::Result<Outcome> {
        self.is_ready = false;
        let request = format!("{}\n", serde_json::to_string(words)?);
        let (reply, stdout, stderr) = self.exchange(request.as_bytes(), limit, stop).await?;
        let ending = match reply {
            Reply::Ended(ending) => ending,
            Reply::Message(message) => {
                let ending = ending_in(&message).ok_or_else(|| {
                    io::Error::other(format!(
                        "its warm host printed `{message}` instead of `exit CODE`"
                    ))
                })?;
                self.is_ready = true;
                ending
            }
        };
        Ok(Outcome {
            ending,
            stdout,
            stderr,
        })
    }

    /// Gives the reply, and what came before it on stdout and stderr.
    async fn exchange(
        &mut self,
        request: &[u8],
        limit: Duration,
        stop: impl Future<Output = ()>,
    ) -> io::Result<(Reply, Vec<u8>, Vec<u8>)> {
        let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
        let talking = async {
            // A host that has died shows by its exit.
            let _ = self.stdin.write_all(request).await;
            let _ = self.stdin.flush().await;
            let (message, echo) = tokio::try_join!(
                read_message(&mut self.stdout, &mut stdout, |kept, _| limit_stdout(kept)),
                read_message(&mut self.stderr, &mut stderr, limit_stderr)
            )?;
            Ok(echo.and(message))
        };
        let reply = await_reply(&mut self.running, talking, limit, stop).await?;
        Ok((reply, stdout, stderr))
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        // Between trials it has nothing to finish.
        if self.is_ready {
            self.running.end_at_once();
        }
    }
}

/// Without a message, the host is ended as a cold process would be.
async fn await_reply(
    running: &mut Running,
    talking: impl Future<Output = Result<Option<String>, Ending>>,
    limit: Duration,
    stop: impl Future<Output = ()>,
) -> io::Result<Reply> {
    let (mut talking, mut deadline, mut stop) = (pin!(talking), pin!(sleep(limit)), pin!(stop));
    let mut is_read = false;
    let ending = loop {
        tokio::select! {
            biased;
            heard = &mut talking, if !is_read => {
                is_read = true;
                match heard {
                    Ok(Some(message)) => return Ok(Reply::Message(message)),
                    Ok(None) => {}
                    Err(flood) => break flood,
                }
            }
            status = running.child().wait() => break status?.into(),
            () = &mut deadline => break Ending::TimedOut(limit),
            () = &mut stop => break Ending::Stopped,
        }
    };
    // A host that forks needs this chance to end its child.
    if !matches!(ending, Ending::Exited(_) | Ending::Signalled(_)) {
        running.end_gently(GRACE_WHEN_STOPPED).await;
    }
    running.kill().await?;
    let last = match is_read {
        true => None,
        false => timeout(GRACE, talking).await.ok(),
    };
    Ok(match (ending, last) {
        (Ending::Exited(_), Some(Ok(Some(message)))) => Reply::Message(message),
        (Ending::Exited(_), Some(Err(flood))) => Reply::Ended(flood),
        _ => Reply::Ended(ending),
    })
}

/// Keeps what comes before the next message. Nothing, if the pipe closes first.
async fn read_message(
    pipe: &mut (impl AsyncRead + Unpin),
    kept: &mut Vec<u8>,
    limit: impl Fn(&mut Vec<u8>, usize) -> Result<(), Ending>,
) -> Result<Option<String>, Ending> {
    let mut total = 0;
    kept.reserve(4096);
    while let Ok(count @ 1..) = pipe.read_buf(kept).await {
        total += count;
        let from = kept.len().saturating_sub(count + MAX_MESSAGE_BYTES);
        let found = message_in(&kept[from..]);
        if let Some((start, _)) = found {
            kept.truncate(from + start);
        }
        limit(kept, total)?;
        if let Some((_, message)) = found {
            return Ok(Some(message));
        }
    }
    Ok(None)
}

fn message_in(bytes: &[u8]) -> Option<(usize, String)> {
    let start = bytes.windows(MARK.len()).position(|it| it == MARK)?;
    let rest = &bytes[start + MARK.len()..];
    let line = &rest[..rest.iter().position(|&byte| byte == b'\n')?];
    Some((start, String::from_utf8_lossy(line).trim().to_owned()))
}

fn ending_in(message: &str) -> Option<Ending> {
    match message.split_once(' ')? {
        ("exit", code) => code.parse().ok().map(Ending::Exited),
        ("signal", number) => number.parse().ok().map(Ending::Signalled),
        _ => None,
    }
}

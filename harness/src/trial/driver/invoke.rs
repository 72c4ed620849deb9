//! Invokes the executor for one trial, and does so again if the machine was disturbed.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant, SystemTime};

use super::{CpuPermit, Driver, Start};
use crate::error::{At, Result, SetupError};
use crate::executor::{Ending, Lease, Outcome};
use crate::files::write_file;
use crate::suite::Trial;
use crate::trial::disturbance::{Disturbance, no_verdict, passes};
use crate::trial::workspace::{Prepared, files_left};
use crate::trial::{Observation, judge};

const MAX_CLOCK_DRIFT: Duration = Duration::from_millis(10);
const MAX_DISTURBED_TRIES: usize = 5;

pub(super) struct Ran {
    pub(super) process: Outcome,
    lifetime: Option<(SystemTime, SystemTime)>,
    started: Instant,
}

impl Driver {
    pub(super) async fn observe_undisturbed(
        &self,
        trial: &Trial,
        start: Start,
        limit: Duration,
        mut cpu: CpuPermit,
    ) -> Result<Observation> {
        let (mut earlier, mut tries) = (None, 0);
        loop {
            let before = self.detector.reading();
            // Boxed, or the callers' futures nest past the compiler's limit.
            let observed = Box::pin(self.observe_once(trial, start, limit, cpu.take())).await;
            self.detector.check_files()?;
            let mut observation = observed?;
            if observation.process.ending == Ending::Stopped {
                return Ok(observation);
            }
            let disturbance = self.detector.assess(&before, trial, &observation)?;
            tries += 1;
            let cause = match (earlier, &disturbance) {
                // Twice on a disk with room: the error is the executor's own.
                (
                    Some(Disturbance::ReportedFullDisk(_)),
                    Some(Disturbance::ReportedFullDisk(_)),
                ) => {
                    return Ok(observation);
                }
                // The first try may have been a crash, so the second must not count as a pass.
                (Some(Disturbance::ReportedFullDisk(line)), _) => {
                    let cause = format!(
                        "the disk was full for a moment. {} said: {line}",
                        trial.name
                    );
                    return Err(no_verdict(cause));
                }
                (_, Some(Disturbance::LostTime(cause))) if tries >= MAX_DISTURBED_TRIES => {
                    if !passes(trial, &observation) {
                        let cause =
                            format!("{cause} during each of {tries} tries of {}", trial.name);
                        return Err(no_verdict(cause));
                    }
                    Some(*cause)
                }
                (_, Some(_)) => {
                    earlier = disturbance;
                    continue;
                }
                (Some(Disturbance::LostTime(cause)), None) => Some(cause),
                (None, None) => None,
            };
            observation.repeated_because = cause;
            return Ok(observation);
        }
    }

    async fn observe_once(
        &self,
        trial: &Trial,
        start: Start,
        limit: Duration,
        mut cpu: CpuPermit,
    ) -> Result<Observation> {
        let mut lease = match start {
            Start::PreferWarm => self.lease(trial).await?,
            Start::Cold => None,
        };
        let _room = self.room.acquire().await.at("a trial")?;
        let mut prepared = match &lease {
            Some(lease) => self.prepare_in(lease, trial).await?,
            None => self.prepare(trial).await?,
        };
        // Starting up is what costs; from its first request on, a timed case mostly waits.
        let release_cpu = async {
            if let Some(server) = prepared.server.as_ref().filter(|_| trial.case.timed) {
                server.first_arrival().await;
                cpu.take();
            }
            std::future::pending().await
        };
        let prepared_at = Instant::now();
        let Ran {
            process,
            lifetime,
            started,
        } = tokio::select! {
            ran = self.run_in_a_row(lease.as_mut(), trial, &prepared, limit) => ran?,
            never = release_cpu => never,
        };
        drop(cpu);
        let traffic = match prepared.server.take() {
            Some(server) => server.finish().await,
            None => Default::default(),
        };
        if let Some(trouble) = &traffic.trouble {
            return Err(SetupError::at(
                format!("the mock server of {}", trial.name),
                trouble,
            ));
        }
        let observation = Observation {
            has_read_script: prepared.has_script_been_read(),
            files: files_left(prepared.scratch.path(), trial),
            placeholders: prepared.placeholders,
            process,
            traffic,
            lifetime,
            earlier_time: started - prepared_at,
            is_warm: lease.is_some(),
            repeated_because: None,
        };
        self.has_started
            .fetch_or(observation.shows_a_start(), Ordering::Relaxed);
        self.has_answered
            .fetch_or(observation.has_output(), Ordering::Relaxed);
        Ok(observation)
    }

    /// The last run that the case asks for, or an earlier one that crashed or gave no answer.
    async fn run_in_a_row(
        &self,
        mut lease: Option<&mut Lease<'_>>,
        trial: &Trial,
        prepared: &Prepared,
        limit: Duration,
    ) -> Result<Ran> {
        let inputs = &trial.case.inputs;
        for _ in 0..inputs.earlier_runs {
            let ran = self.run(lease.as_deref_mut(), prepared, limit).await?;
            let has_exited = matches!(ran.process.ending, Ending::Exited(code) if trial.suite.exit_codes.contains(&code));
            if !has_exited || judge::answer(&ran.process).is_err() {
                return Ok(ran);
            }
            if let Some(input) = inputs
                .feeds
                .as_ref()
                .and_then(|name| trial.suite.inputs.get(name))
            {
                write_file(
                    &prepared.scratch.path().join(&input.file),
                    &ran.process.stdout,
                )?;
            }
        }
        self.run(lease, prepared, limit).await
    }

    pub(super) async fn run(
        &self,
        mut lease: Option<&mut Lease<'_>>,
        prepared: &Prepared,
        limit: Duration,
    ) -> Result<Ran> {
        let invocation = &prepared.invocation;
        if let Some(lease) = &mut lease {
            lease.prepare(invocation, limit, self.stopped()).await;
        }
        let (started, stopwatch) = (SystemTime::now(), Instant::now());
        let outcome = match lease {
            Some(lease) => lease.run(invocation, limit, self.stopped()).await,
            None => invocation.run(limit, self.stopped()).await,
        };
        let outcome = outcome.map_err(|cause| {
            let program = invocation.words.first().map_or("", String::as_str);
            SetupError::at(
                &self.executor.defined_in,
                format!("cannot start `{program}`: {cause}"),
            )
        })?;
        let ended = SystemTime::now();
        let is_steady = ended
            .duration_since(started)
            .is_ok_and(|it| it.abs_diff(stopwatch.elapsed()) < MAX_CLOCK_DRIFT);
        Ok(Ran {
            process: outcome,
            lifetime: is_steady.then_some((started, ended)),
            started: stopwatch,
        })
    }
}

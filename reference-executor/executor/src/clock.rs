//! Timestamps and durations, in whole milliseconds.

use std::io;
use std::time::{Duration, Instant};

use time::OffsetDateTime;

/// Reads the wall clock once, so that a run's timestamps never go backwards.
pub(crate) struct Clock {
    origin: OffsetDateTime,
    started: Instant,
}

impl Clock {
    pub(crate) fn start() -> Self {
        Self {
            origin: OffsetDateTime::now_utc(),
            started: Instant::now(),
        }
    }

    pub(crate) fn elapsed_ms(&self) -> u64 {
        milliseconds(self.started.elapsed())
    }

    pub(crate) fn now(&self) -> String {
        self.after(self.elapsed_ms())
    }

    /// The timestamp of `elapsed_ms` after the start.
    pub(crate) fn after(&self, elapsed_ms: u64) -> String {
        let moment = self.origin + Duration::from_millis(elapsed_ms);
        format!("{}.{:03}Z", to_the_second(moment), moment.millisecond())
    }
}

/// When an attempt's time is up. One too far off to represent never comes.
#[derive(Clone, Copy)]
pub(crate) struct Deadline(Option<Instant>);

impl Deadline {
    pub(crate) fn after(limit: Duration) -> Self {
        Self(Instant::now().checked_add(limit))
    }

    pub(crate) fn check(self) -> io::Result<()> {
        match self.0 {
            Some(end) if Instant::now() >= end => Err(io::ErrorKind::TimedOut.into()),
            _ => Ok(()),
        }
    }
}

/// Rounds up, so that a phase that happened never measures 0.
pub(crate) fn milliseconds(duration: Duration) -> u64 {
    u64::try_from(duration.as_nanos().div_ceil(1_000_000))
        .unwrap_or(u64::MAX)
        .max(1)
}

/// ISO 8601, without a zone.
pub(crate) fn to_the_second(moment: OffsetDateTime) -> String {
    let (hour, minute, second) = moment.to_hms();
    format!("{}T{hour:02}:{minute:02}:{second:02}", moment.date())
}

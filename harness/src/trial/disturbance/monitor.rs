//! A thread that samples the clocks and the disk many times a second.
//!
//! A long gap between two samples means that the harness and its mock servers were paused, for
//! example by Ctrl-Z, a frozen container or heavy swapping. If the time of day jumps relative to
//! the monotonic clock, then the clock was set or the machine slept.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant, SystemTime};

use crate::platform;

const INTERVAL: Duration = Duration::from_millis(50);
/// A busy machine makes shorter gaps all the time.
const MIN_PAUSE: Duration = Duration::from_millis(300);
/// The checks of an executor's timestamps allow for more than this.
const MIN_CLOCK_STEP: Duration = Duration::from_millis(20);
const MAX_READING_TIME: Duration = Duration::from_millis(2);

pub(super) trait Clock: Send + 'static {
    /// The monotonic time and the time of day, at the same moment.
    fn now(&self) -> (Instant, SystemTime);
}

pub(super) struct SystemClock;

impl Clock for SystemClock {
    fn now(&self) -> (Instant, SystemTime) {
        // A thread that lost the processor between the two would see a step that never happened.
        let read = || (Instant::now(), SystemTime::now());
        let mut tries = std::iter::repeat_with(read).take(10);
        let quick = tries.find(|(instant, _)| instant.elapsed() < MAX_READING_TIME);
        quick.unwrap_or_else(read)
    }
}

/// Totals since the monitor started.
#[derive(Debug, Clone, Default)]
pub(in crate::trial) struct Reading {
    paused: Duration,
    /// Steps in either direction add up.
    stepped: Duration,
    /// Steps in opposite directions cancel out.
    pub(super) clock_shift_ms: i64,
    /// When a folder's disk was last seen to be full, and which.
    last_full: Option<(Instant, PathBuf)>,
}

impl Reading {
    /// Why times measured since `before` cannot be trusted.
    pub(super) fn time_lost_since(
        &self,
        before: &Self,
        negligible_pause: Duration,
    ) -> Option<&'static str> {
        if self.paused - before.paused > negligible_pause {
            return Some("the run was paused");
        }
        (self.stepped > before.stepped).then_some("the clock was set or the machine slept")
    }

    pub(super) fn folder_filled_since(&self, before: &Self) -> Option<&Path> {
        let (_, folder) = self.last_full.as_ref()?;
        (self.last_full != before.last_full).then_some(folder)
    }
}

/// Its thread ends soon after it is dropped.
pub(super) struct Monitor(Arc<Mutex<State>>);

struct State {
    clock: Box<dyn Clock>,
    last_look: (Instant, SystemTime),
    reading: Reading,
}

impl Monitor {
    pub(super) fn start(clock: impl Clock, folders: Vec<PathBuf>) -> io::Result<Self> {
        let state = Arc::new(Mutex::new(State {
            last_look: clock.now(),
            clock: Box::new(clock),
            reading: Reading::default(),
        }));
        let weak = Arc::downgrade(&state);
        thread::Builder::new().spawn(move || {
            loop {
                thread::sleep(INTERVAL);
                let full = folders.iter().find(|it| platform::is_nearly_full(it));
                let Some(monitor) = weak.upgrade().map(Self) else {
                    return;
                };
                let mut state = monitor.look();
                if let Some(folder) = full {
                    state.reading.last_full = Some((state.last_look.0, folder.clone()));
                }
            }
        })?;
        Ok(Self(state))
    }

    /// It takes a look of its own, since after a pause the thread may not have woken yet.
    pub(super) fn reading(&self) -> Reading {
        self.look().reading.clone()
    }

    fn look(&self) -> MutexGuard<'_, State> {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (instant, time) = state.clock.now();
        let (last_instant, last_time) = std::mem::replace(&mut state.last_look, (instant, time));
        let gap = instant - last_instant;
        if gap >= MIN_PAUSE {
            state.reading.paused += gap;
        }
        let (step, sign) = match time.duration_since(last_time + gap) {
            Ok(forward) => (forward, 1),
            Err(back) => (back.duration(), -1),
        };
        if step >= MIN_CLOCK_STEP {
            state.reading.stepped += step;
            state.reading.clock_shift_ms += sign * step.as_millis() as i64;
        }
        state
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    type Shared = Arc<Mutex<(Instant, SystemTime)>>;

    impl Clock for Shared {
        fn now(&self) -> (Instant, SystemTime) {
            *self.lock().unwrap()
        }
    }

    /// Each move is in milliseconds: of the monotonic clock, and of the time of day.
    fn after(moves: &[(u64, i64)]) -> (Option<&'static str>, i64) {
        let clock = Arc::new(Mutex::new(SystemClock.now()));
        let monitor = Monitor::start(clock.clone(), Vec::new()).unwrap();
        let before = monitor.reading();
        for &(monotonic, of_day) in moves {
            let (instant, time) = clock.now();
            let size = Duration::from_millis(of_day.unsigned_abs());
            let time = if of_day < 0 { time - size } else { time + size };
            *clock.lock().unwrap() = (instant + Duration::from_millis(monotonic), time);
            monitor.reading();
        }
        let now = monitor.reading();
        (
            now.time_lost_since(&before, Duration::ZERO),
            now.clock_shift_ms,
        )
    }

    #[test]
    fn steady_time_is_no_disturbance() {
        assert_eq!(
            after(&[(50, 50), (200, 201), (50, 49)].repeat(100)),
            (None, 0)
        );
    }

    #[test]
    fn a_gap_is_a_pause() {
        assert_eq!(
            after(&[(50, 50), (900, 900)]),
            (Some("the run was paused"), 0)
        );
    }

    #[test]
    fn a_step_is_noticed_in_either_direction_and_when_it_is_undone() {
        let step = Some("the clock was set or the machine slept");
        assert_eq!(after(&[(50, 3050)]), (step, 3000));
        assert_eq!(after(&[(50, -2950)]), (step, -3000));
        assert_eq!(after(&[(50, 3050), (50, -2950)]), (step, 0));
    }
}

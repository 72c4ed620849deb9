//! The threads that trials run on, and ending them on a signal.

use std::num::NonZeroUsize;

use tokio::runtime::Runtime;

use crate::error::{At, Result, SetupError};
use crate::platform;

pub(super) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZeroUsize::get)
}

pub(crate) fn start() -> Result<Runtime> {
    let mut builder = tokio::runtime::Builder::new_multi_thread();
    builder
        .worker_threads(cores().clamp(2, 8))
        .enable_all()
        .build()
        .at("cannot start")
}

/// Signals are caught from this call on, so call it in a runtime.
pub(crate) fn interruption() -> Result<impl Future<Output = ()> + use<>> {
    platform::interruption().at("cannot listen for signals")
}

/// Runs `work`, or drops it on an interruption, which ends its processes and removes its folders.
pub(crate) fn run_until_interrupted<T>(work: impl Future<Output = Result<T>>) -> Result<Option<T>> {
    start()?.block_on(async {
        let interruption = interruption()?;
        tokio::select! {
            outcome = work => outcome.map(Some),
            () = interruption => Ok(None),
        }
    })
}

/// The same, for work of which nothing is left to report after an interruption.
pub(crate) fn run_to_the_end<T>(work: impl Future<Output = Result<T>>) -> Result<T> {
    run_until_interrupted(work)?.ok_or_else(SetupError::interrupted)
}

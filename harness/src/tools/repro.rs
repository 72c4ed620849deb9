//! Sets up one trial for a person to run by hand.

use std::sync::Arc;

use lace_mock_server::{Expectations, Transcript};

use crate::error::{Result, SetupError};
use crate::session::{Filter, Settings};
use crate::suite::{Library, Trial};
use crate::trial::{Driver, Prepared};

/// Its files and server stay until it is dropped.
pub(crate) struct Reproduction {
    pub(crate) trial: Arc<Trial>,
    pub(crate) prepared: Prepared,
    _driver: Driver,
}

impl Reproduction {
    /// Makes the server start its script again for each run of the executor, and returns what it
    /// sees and sends. `None` if the trial has no server.
    pub(crate) fn watch(&self) -> Option<Transcript> {
        let (case, prepared) = (&self.trial.case, &self.prepared);
        let server = prepared.server.as_ref()?;
        let expectations = || Expectations::new(&case.inputs.server, &prepared.placeholders);
        // An executor reads its script when it starts. In a case with several runs in a row,
        // they all share one pass through the replies.
        let (is_one_run, mut has_read) = (case.inputs.earlier_runs == 0, prepared.watch_script());
        server.restart_for_each_run(expectations(), move || is_one_run && has_read());
        Some(server.transcript(case.checks.requests.then(expectations)))
    }
}

pub(crate) async fn prepare(settings: &Settings, name: &str) -> Result<Reproduction> {
    let library = Library::open(&settings.sources)?;
    let trial = Filter::one_case(&library.load()?.trials, name)?;
    let mut driver = settings.driver(&library.suite)?;
    if !driver.executor.supports(trial.operation()) {
        let cause = format!("no {} command", trial.operation().name);
        return Err(SetupError::at(&driver.executor.defined_in, cause));
    }
    driver.first_start().await?;
    let prepared = driver.prepare(&trial).await?;
    Ok(Reproduction {
        trial,
        prepared,
        _driver: driver,
    })
}

//! Sets up one trial for a person to run.

use std::sync::Arc;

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

pub(crate) async fn prepare(settings: &Settings, name: &str) -> Result<Reproduction> {
    let library = Library::open(&settings.sources)?;
    let trial = Filter::one_case(&library.load()?.trials, name)?;
    let mut driver = settings.rig(&library.suite)?;
    if !driver.executor.supports(trial.operation()) {
        let cause = format!("no {} command", trial.operation().name);
        return Err(SetupError::at(&driver.executor.defined_in, cause));
    }
    driver.introduce().await?;
    let prepared = driver.prepare(&trial).await?;
    Ok(Reproduction {
        trial,
        prepared,
        _driver: driver,
    })
}

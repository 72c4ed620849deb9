//! Stages one trial for a person to run.

use std::sync::Arc;

use crate::error::{Result, SetupError};
use crate::session::{Filter, Settings};
use crate::suite::{Library, Trial};
use crate::trial::{Rig, Staged};

/// Its files and server stay until it is dropped.
pub(crate) struct Reproduction {
    pub(crate) trial: Arc<Trial>,
    pub(crate) staged: Staged,
    _rig: Rig,
}

pub(crate) async fn stage(settings: &Settings, name: &str) -> Result<Reproduction> {
    let library = Library::open(&settings.sources)?;
    let trial = Filter::one_case(&library.load()?.trials, name)?;
    let mut rig = settings.rig(&library.suite)?;
    if !rig.executor.supports(trial.operation()) {
        let cause = format!("no {} command", trial.operation().name);
        return Err(SetupError::at(&rig.executor.defined_in, cause));
    }
    rig.introduce().await?;
    let staged = rig.stage(&trial).await?;
    Ok(Reproduction {
        trial,
        staged,
        _rig: rig,
    })
}

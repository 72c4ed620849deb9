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
    let trial = find(&library.load()?.trials, name)?;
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

fn find(all: &[Arc<Trial>], name: &str) -> Result<Arc<Trial>> {
    let exact = Filter::exactly(name);
    let trials = exact.apply(all).or_else(|_| {
        Filter {
            exact: false,
            ..exact.clone()
        }
        .apply(all)
    })?;
    let (first, last) = (&trials[0], &trials[trials.len() - 1]);
    if first.case.name != last.case.name {
        let names = format!("{} and {}", first.case.name, last.case.name);
        return Err(SetupError::new(format!(
            "`{name}` matches several cases, such as {names}"
        )));
    }
    Ok(last.clone())
}

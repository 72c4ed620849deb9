//! Stages one trial for a person to run.

use std::sync::Arc;

use crate::error::{Result, SetupError};
use crate::executor::Executor;
use crate::session::{Filter, Settings};
use crate::suite::{Library, Trial};
use crate::trial::{Stage, Staged};

/// Its files and server stay until it is dropped.
pub(crate) struct Reproduction {
    pub(crate) trial: Arc<Trial>,
    pub(crate) staged: Staged,
    _stage: Stage,
}

pub(crate) async fn stage(settings: &Settings, name: &str) -> Result<Reproduction> {
    let library = Library::open(&settings.sources)?;
    let trial = find(&library.load()?.trials, name)?;
    let executor = Executor::resolve(&settings.executor, &settings.overrides, &library.suite)?;
    if !executor.supports(trial.operation()) {
        let cause = format!("no {} command", trial.operation().name);
        return Err(SetupError::at(&executor.defined_in, cause));
    }
    let stage = Stage::new(&library.suite, settings.certs_dir.as_deref())?;
    let staged = stage.prepare(&trial, &executor).await?;
    Ok(Reproduction {
        trial,
        staged,
        _stage: stage,
    })
}

fn find(all: &[Arc<Trial>], name: &str) -> Result<Arc<Trial>> {
    let exact = Filter::exactly(name);
    let trials = exact.apply(all).or_else(|_| {
        Filter {
            exact: false,
            ..exact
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

//! The settings of a run, which come from the command line or from `cargo test`.

use std::path::PathBuf;
use std::sync::Arc;

use crate::error::Result;
use crate::executor::{Executor, ExecutorSource, Notify, Overrides};
use crate::suite::{Sources, Suite};
use crate::trial::Driver;

#[derive(Debug, Clone)]
pub(crate) struct Settings {
    pub(crate) executor: ExecutorSource,
    pub(crate) overrides: Overrides,
    pub(crate) sources: Sources,
    pub(crate) strict: bool,
    pub(crate) known_failures: Option<PathBuf>,
    pub(crate) certs_dir: Option<PathBuf>,
    /// Keeps the executor's runtime alive between trials, and says through this where it cannot.
    pub(crate) warm: Option<Notify>,
    /// The words that, followed by a trial's name, repeat just that trial.
    pub(crate) rerun: Vec<String>,
    /// What comes before a trial's name in that command.
    pub(crate) name_prefix: String,
}

impl Settings {
    pub(crate) fn new(executor: ExecutorSource) -> Self {
        Self {
            executor,
            overrides: Overrides::default(),
            sources: Sources::default(),
            strict: false,
            known_failures: None,
            certs_dir: None,
            warm: None,
            rerun: Vec::new(),
            name_prefix: String::new(),
        }
    }

    /// A driver for the executor, which has not been started yet.
    pub(crate) fn driver(&self, suite: &Arc<Suite>) -> Result<Driver> {
        let executor = Executor::resolve(&self.executor, &self.overrides, suite)?;
        Driver::new(executor, suite, self.certs_dir.as_deref())?.warmed(self.warm)
    }
}

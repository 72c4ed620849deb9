//! What to run, however it was asked for: on the command line or from `cargo test`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

#[derive(Debug, Clone)]
pub(crate) enum ExecutorSource {
    Command(Vec<String>),
    Manifest(PathBuf),
    Reference,
}

/// Where the cases come from. With no folder, they are the bundled ones.
#[derive(Debug, Clone, Default)]
pub(crate) struct Sources {
    pub(crate) suite: Option<String>,
    pub(crate) cases: Option<PathBuf>,
    pub(crate) vectors: Option<PathBuf>,
    pub(crate) extensions_dir: Option<PathBuf>,
}

#[derive(Debug, Clone)]
pub(crate) struct Settings {
    pub(crate) executor: ExecutorSource,
    pub(crate) sources: Sources,
    pub(crate) spec: Option<String>,
    /// `None` leaves it to the manifest.
    pub(crate) omit: Option<Vec<String>>,
    pub(crate) strict: bool,
    pub(crate) timeout: Option<Duration>,
    pub(crate) known_failures: Option<PathBuf>,
    pub(crate) certs_dir: Option<PathBuf>,
    pub(crate) env: Vec<(String, OsString)>,
    /// The words that, followed by a trial's name, repeat just that trial.
    pub(crate) rerun: Vec<String>,
}

impl Settings {
    pub(crate) fn new(executor: ExecutorSource) -> Self {
        Self {
            executor,
            sources: Sources::default(),
            spec: None,
            omit: None,
            strict: false,
            timeout: None,
            known_failures: None,
            certs_dir: None,
            env: Vec::new(),
            rerun: Vec::new(),
        }
    }
}

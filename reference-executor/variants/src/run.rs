//! One run of the reference executor. A variant edits the inputs first. The reference starts when
//! the variant first reads the output, and later edits to the inputs have no effect.

mod arguments;
mod config;
mod output;
mod saved;
mod script;

use std::ffi::{OsStr, OsString};
use std::fs;
use std::io;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

pub(crate) use config::load_config;
use output::Output;

use crate::variant::Variant;

pub(crate) struct Run {
    /// Holds the program and its environment.
    pub(crate) reference: Command,
    /// The variants between this one and the reference, the nearest to the reference first.
    inner: Vec<&'static Variant>,
    command: OsString,
    arguments: Vec<OsString>,
    /// The script that the caller named, even after it has been replaced by a copy.
    script_path: PathBuf,
    /// Text that a change put into the inputs, and what the output shows in its place.
    disguises: Vec<(String, String)>,
    copies: Option<TempDir>,
    output: Option<Output>,
    /// The wrapper's first failure. It is kept here so that changes need not return it.
    fault: Option<io::Error>,
}

impl Run {
    pub(crate) fn new(reference: &OsStr, command: &OsStr, arguments: &[OsString]) -> Self {
        let arguments = arguments::separated(arguments);
        let script = arguments::script_position(&arguments).map(|at| &arguments[at]);
        Self {
            reference: Command::new(reference),
            inner: Vec::new(),
            command: command.into(),
            script_path: script.map(PathBuf::from).unwrap_or_default(),
            arguments,
            disguises: Vec::new(),
            copies: None,
            output: None,
            fault: None,
        }
    }

    /// Whether the command is this one of `parse`, `validate` and `run`.
    pub(crate) fn is(&self, command: &str) -> bool {
        self.command == command
    }

    /// Hides environment variables from the reference.
    pub(crate) fn unset(&mut self, names: &[&str]) {
        for name in names {
            self.reference.env_remove(name);
        }
    }

    /// Has each string of the output show `shown` where it would show `real`.
    pub(crate) fn disguise(&mut self, real: &str, shown: &str) {
        self.disguises.push((real.into(), shown.into()));
    }

    /// Keeps a failure for the end.
    pub(crate) fn attempt<T>(&mut self, what: &OsStr, outcome: io::Result<T>) -> Option<T> {
        let named = |cause| io::Error::other(format!("{}: {cause}", what.display()));
        outcome
            .map_err(|cause| self.fault.get_or_insert(named(cause)))
            .ok()
    }

    /// Writes a temporary file that replaces an input.
    fn stage(&mut self, name: &str, contents: &str) -> PathBuf {
        if self.copies.is_none() {
            // A caller may point TMPDIR at a folder that the executor is expected to make.
            let folder = TempDir::new().or_else(|_| TempDir::new_in("/tmp"));
            self.copies = self.attempt("a temporary folder".as_ref(), folder);
        }
        let Some(path) = self.copies.as_ref().map(|folder| folder.path().join(name)) else {
            return PathBuf::new();
        };
        self.attempt(path.as_os_str(), fs::write(&path, contents));
        path
    }
}

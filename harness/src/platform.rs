//! Everything that differs between operating systems. `unix` and `windows` export the same names.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;
#[cfg(any(windows, test))]
mod windows_text;

/// Without the `\\?\` that Windows puts first, which many programs cannot read.
pub(crate) use dunce::canonicalize as canonical;
#[cfg(unix)]
pub(crate) use unix::*;
#[cfg(windows)]
pub(crate) use windows::*;

/// A path as cases and reports write it on every system.
pub(crate) fn with_slashes(path: &str) -> String {
    path.replace(std::path::MAIN_SEPARATOR, "/")
}

/// Changes to the inherited environment, a working directory and the words to run there.
pub(crate) struct ShellCommand<'a> {
    pub(crate) directory: &'a str,
    pub(crate) unset: Vec<&'a str>,
    pub(crate) set: Vec<(&'a str, String)>,
    pub(crate) words: &'a [String],
}

/// A limit that a process inherits, as `ulimit` sets it.
#[derive(Clone, Copy)]
pub(crate) enum Limit {
    FileSize,
    Memory,
    OpenFiles,
    Processes,
}

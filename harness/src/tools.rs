//! The logic of the subcommands. Each function returns data and prints nothing.

pub(crate) mod coverage;
pub(crate) mod export;
pub(crate) mod gaps;
pub(crate) mod init;
pub(crate) mod lint;
pub(crate) mod repro;
pub(crate) mod scaffold;
pub(crate) mod show;

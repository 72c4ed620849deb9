//! Splits and quotes command lines, finds programs, and handles environment variables on Unix.

use std::ffi::{OsStr, OsString};
use std::io::Read;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

pub(crate) use shell_words::{join as join_words, join as shell_line, split as split_words};

use crate::platform::ShellCommand;

/// What only a shell understands in a line.
pub(crate) const SHELL_MARKS: &[char] = &['|', ';', '&', '<', '>', '$', '`'];
/// Between the entries of a list such as `PATH`.
pub(crate) const LIST_SEPARATOR: &str = ":";
/// For runtimes that the locale does not reach.
pub(crate) const UTF8_VARIABLES: &[(&str, &str)] = &[];
pub(crate) const UTF8_JVM_OPTIONS: &[&str] = &[];
/// The variables that a program here reads in place of `TMPDIR`.
pub(crate) const TMPDIR_STAND_INS: &[&str] = &[];

/// One spelling for all the names that the system takes as the same variable.
pub(crate) fn variable_name(name: &str) -> String {
    name.to_owned()
}

/// The program that a command's first word names from a folder, unless it is left to `PATH`.
pub(crate) fn program_in(folder: &Path, word: &str) -> Option<PathBuf> {
    Some(folder.join(word)).filter(|path| word.contains('/') && path.exists())
}

/// What to start for a command's first word, given the child's `PATH` if that is not our own.
pub(crate) fn program_to_start(word: &str, _search_path: Option<&OsStr>) -> OsString {
    word.into()
}

pub(crate) fn is_executable(file: &Path) -> bool {
    file.metadata().is_ok_and(|it| it.mode() & 0o111 != 0)
}

pub(crate) fn is_script(program: &Path) -> bool {
    let mut start = [0; 2];
    let read = std::fs::File::open(program).and_then(|mut file| file.read_exact(&mut start));
    read.is_ok() && start == *b"#!"
}

/// Runs a line as a package manager would.
pub(crate) fn shell(line: &str) -> std::process::Command {
    let mut command = std::process::Command::new("/bin/sh");
    command.args(["-c", line]);
    command
}

/// A line for a POSIX shell.
pub(crate) fn shell_command(call: &ShellCommand) -> String {
    let unset = call.unset.iter().map(|name| format!("-u{name}"));
    let set = call.set.iter().map(|(name, it)| format!("{name}={it}"));
    let command = shell_line(unset.chain(set).chain(call.words.iter().cloned()));
    format!("cd {} && env {command}", shell_words::quote(call.directory))
}

//! Splits and quotes command lines, finds programs, and handles environment variables on Windows.

use std::ffi::{OsStr, OsString};
use std::os::windows::process::CommandExt;
use std::path::{Path, PathBuf};

pub(crate) use crate::platform::windows_text::{
    join_words, shell_command, shell_line, split_words,
};

pub(crate) const SHELL_MARKS: &[char] = &['|', '&', '<', '>', '%', '^', '$', '`'];
pub(crate) const LIST_SEPARATOR: &str = ";";
/// Without these, output to a pipe is in the code page of the user's language.
pub(crate) const UTF8_VARIABLES: &[(&str, &str)] = &[("PYTHONUTF8", "1")];
pub(crate) const UTF8_JVM_OPTIONS: &[&str] = &["-Dfile.encoding=UTF-8", "-Dstdout.encoding=UTF-8"];
pub(crate) const TMPDIR_STAND_INS: &[&str] = &["TMP", "TEMP"];

pub(crate) fn variable_name(name: &str) -> String {
    name.to_ascii_uppercase()
}

/// As in `cmd`, `run.cmd` needs no `.\`, and `bin\run` no extension. A plain word is left to `PATH`.
pub(crate) fn program_in(folder: &Path, word: &str) -> Option<PathBuf> {
    let path = std::path::absolute(folder.join(word)).ok()?;
    word.contains(['/', '\\', '.'])
        .then(|| which::which(path).ok())?
}

/// The system adds only `.exe`, and `npx` is `npx.cmd`.
pub(crate) fn program_to_start(word: &str, search_path: Option<&OsStr>) -> OsString {
    let search_path = search_path
        .map(OsStr::to_owned)
        .or_else(|| std::env::var_os("PATH"));
    which::which_in(word, search_path, ".").map_or_else(|_| word.into(), PathBuf::into_os_string)
}

/// Only an extension makes a file a program.
pub(crate) fn is_executable(_: &Path) -> bool {
    false
}

pub(crate) fn is_script(program: &Path) -> bool {
    program
        .extension()
        .is_some_and(|it| it.eq_ignore_ascii_case("cmd") || it.eq_ignore_ascii_case("bat"))
}

pub(crate) fn shell(line: &str) -> std::process::Command {
    let shell = std::env::var_os("ComSpec").unwrap_or_else(|| "cmd.exe".into());
    let mut command = std::process::Command::new(shell);
    command.raw_arg(format!("/d /s /c \"{line}\""));
    command
}

//! Reads and writes users' files, and creates temporary folders.

mod lock;

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;
use serde::de::DeserializeOwned;
use tempfile::TempDir;

use crate::error::{At, Result, SetupError};
use crate::phrase::clipped;
use crate::platform;
pub(crate) use lock::FileLock;

/// The kit's own folders in a user's project start with this.
pub(crate) const OWN_FOLDER: &str = ".lace-conformance";
const DRAFT_PREFIX: &str = ".lace-conformance.draft";
pub(crate) const MAX_FILE_BYTES: u64 = 16 << 20;
const MAX_QUOTED_CHARS: usize = 160;

pub(crate) fn read_text(path: &Path) -> Result<String> {
    lace_text::read(path, MAX_FILE_BYTES).map_err(SetupError::new)
}

/// The error gives the line and column. The library's own would print the whole line, however long.
pub(crate) fn parse_toml<T: DeserializeOwned>(text: &str) -> std::result::Result<T, String> {
    toml::from_str(text).map_err(|error| {
        let message = clipped(error.message(), MAX_QUOTED_CHARS * 4);
        let Some(before) = error.span().and_then(|span| text.get(..span.start)) else {
            return message;
        };
        let line_start = before.rfind('\n').map_or(0, |end| end + 1);
        let line = text[line_start..].lines().next().unwrap_or_default();
        format!(
            "line {}, column {}: {message}\n  {}",
            before.matches('\n').count() + 1,
            before[line_start..].chars().count() + 1,
            clipped(line, MAX_QUOTED_CHARS)
        )
    })
}

/// Leaves either the old file or the new one, never a partial file. A stream is appended to.
pub(crate) fn write_atomically(path: &Path, text: &str) -> Result<()> {
    let write = || {
        if is_same_as(path, Handle::stdout) {
            return io::stdout().write_all(text.as_bytes());
        }
        if is_stream(path) {
            return OpenOptions::new()
                .append(true)
                .open(path)?
                .write_all(text.as_bytes());
        }
        let target = platform::canonical(path).or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().unwrap_or(&target);
        fs::create_dir_all(folder)?;
        let mut builder = tempfile::Builder::new();
        // A process that is reading the folder as a case skips this name.
        builder.prefix(DRAFT_PREFIX);
        let old = path.metadata().ok().map(|old| old.permissions());
        if let Some(permissions) = old.or_else(platform::ordinary_permissions) {
            builder.permissions(permissions);
        }
        let mut file = builder.tempfile_in(folder)?;
        file.write_all(text.as_bytes())?;
        let mut unplaced = Some(file.into_temp_path());
        platform::once_closed(|| match unplaced.take().map(|it| it.persist(&target)) {
            Some(Err(failure)) => {
                unplaced = Some(failure.path);
                Err(failure.error)
            }
            _ => Ok(()),
        })
    };
    write().at(path.display())
}

/// Finds out before a long run whether [`write_atomically`] will work after it.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(SetupError::at(
            path.display(),
            "this is a folder; name a file",
        ));
    }
    if is_stream(path) {
        return Ok(());
    }
    let probe = || {
        let target = platform::canonical(path).or_else(|_| std::path::absolute(path))?;
        let mut above = target.ancestors().skip(1);
        tempfile::tempfile_in(above.find(|it| it.exists()).unwrap_or(&target))
    };
    probe()
        .map(drop)
        .at(format!("{} cannot be written", path.display()))
}

/// Fills a new or empty folder with all of the files or, after an error, with none.
pub(crate) fn write_folder<N: AsRef<Path>, B: AsRef<[u8]>>(
    folder: &Path,
    files: impl IntoIterator<Item = (N, B)>,
) -> Result<()> {
    let write = || {
        let folder = std::path::absolute(folder)?;
        // An existing folder stays in place: it may be a mount point or a shell's current folder.
        let exists = folder.exists();
        let parent = folder.parent().filter(|_| !exists).unwrap_or(&folder);
        fs::create_dir_all(parent)?;
        let temporary = tempfile::Builder::new()
            .prefix(DRAFT_PREFIX)
            .tempdir_in(parent)?;
        let draft = temporary.path().join("files");
        fs::create_dir(&draft)?;
        for (name, bytes) in files {
            write_with_folders(&draft.join(name), bytes.as_ref())?;
        }
        if !exists {
            return fs::rename(&draft, &folder);
        }
        let entries: Vec<_> = draft.read_dir()?.collect::<io::Result<_>>()?;
        let mut entries = entries.iter();
        entries.try_for_each(|it| fs::rename(it.path(), folder.join(it.file_name())))
    };
    write().at(folder.display())
}

/// A device, a pipe, or a file that a shell has opened for this process, such as a log.
pub(crate) fn is_stream(path: &Path) -> bool {
    platform::is_device(path)
        || path.metadata().is_ok_and(|it| !it.is_file())
        || is_same_as(path, Handle::stdout)
        || is_same_as(path, Handle::stderr)
}

fn is_same_as(path: &Path, stream: fn() -> io::Result<Handle>) -> bool {
    // Opening a pipe to look at it would wait for a writer.
    path.is_file() && Handle::from_path(path).is_ok_and(|file| stream().is_ok_and(|it| it == file))
}

/// Whether two paths lead to one file, which need not exist yet.
pub(crate) fn is_same_file(a: &Path, b: &Path) -> bool {
    match a.is_file() && b.is_file() {
        true => same_file::is_same_file(a, b).unwrap_or(false),
        false => !a.exists() && std::path::absolute(a).ok() == std::path::absolute(b).ok(),
    }
}

/// Keeps one of the kit's own folders out of the user's version control.
pub(crate) fn hide_from_git(folder: &Path) -> Result<()> {
    write_file(&folder.join(".gitignore"), b"*\n")
}

/// Writes a file, making its folders if the first try finds them missing.
pub(crate) fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    write_with_folders(path, bytes).at(path.display())
}

fn write_with_folders(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let with_folders =
        |_| fs::create_dir_all(path.parent().unwrap_or(path)).and_then(|()| fs::write(path, bytes));
    fs::write(path, bytes).or_else(with_folders)
}

pub(crate) fn temporary_folder() -> Result<TempDir> {
    temporary_folder_in(&std::env::temp_dir())
}

/// Canonical, so that a path which an executor resolves still starts with `{script_dir}`.
pub(crate) fn temporary_folder_in(temp: &Path) -> Result<TempDir> {
    let parent = platform::canonical(temp).at(temp.display())?;
    if parent.to_str().is_none() {
        return Err(SetupError::at(
            temp.display(),
            "the temporary folder's path is not UTF-8; set TMPDIR to another folder",
        ));
    }
    tempfile::Builder::new()
        .prefix("lace-conformance-")
        .tempdir_in(parent)
        .at(temp.display())
}

/// Relative to the working directory where it can be, since messages show it.
pub(crate) fn shortened(path: &Path) -> PathBuf {
    let relative = std::env::current_dir()
        .ok()
        .and_then(|here| Some(path.strip_prefix(here).ok()?.to_owned()));
    relative
        .filter(|relative| !relative.as_os_str().is_empty())
        .unwrap_or_else(|| path.to_owned())
}

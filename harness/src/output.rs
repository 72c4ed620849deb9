//! Writing to the terminal, and to users' files.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use crate::error::{At, Result};

/// Prints styled text, without the styles where stdout is no terminal. A reader that has left,
/// such as `head`, is no error.
pub(crate) fn print(text: &str) {
    let _ = anstream::stdout().write_all(text.as_bytes());
}

/// Prints a line that holds users' text.
pub(crate) fn print_line(text: &str) {
    print(&format!("{}\n", lace_text::printable(text)));
}

pub(crate) fn write_or_print(path: Option<&Path>, text: &str) -> Result<()> {
    match path {
        Some(path) => write_atomically(path, text),
        None => match io::stdout().write_all(text.as_bytes()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error).at("stdout"),
            _ => Ok(()),
        },
    }
}

/// Leaves the old file or the new one, and never a part of either.
pub(crate) fn write_atomically(path: &Path, text: &str) -> Result<()> {
    let write = || {
        let old = path.metadata().ok();
        // A device or a pipe, such as /dev/stdout, must not be replaced.
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return fs::write(path, text);
        }
        let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().unwrap_or(&target);
        fs::create_dir_all(folder)?;
        let permissions = old.map_or(Permissions::from_mode(0o666), |old| old.permissions());
        let mut file = tempfile::Builder::new()
            .permissions(permissions)
            .tempfile_in(folder)?;
        file.write_all(text.as_bytes())?;
        file.persist(&target).map(drop).map_err(io::Error::from)
    };
    write().at(path.display())
}

//! File and path operations on Windows.

use std::fs::Permissions;
use std::io;
use std::path::{Component, Path, PathBuf, Prefix};
use std::time::Duration;

/// Access denied, a sharing violation, and a folder that is not empty.
const STILL_OPEN: [i32; 3] = [5, 32, 145];
const PAUSES_MS: [u64; 6] = [10, 40, 150, 300, 500, 1000];

/// A new file has its folder's access list.
pub(crate) fn ordinary_permissions() -> Option<Permissions> {
    None
}

/// `NUL`, `CON` and named pipes all resolve to paths under `\\.\`.
pub(crate) fn is_device(path: &Path) -> bool {
    std::path::absolute(path).is_ok_and(|path| match path.components().next() {
        Some(Component::Prefix(prefix)) => matches!(prefix.kind(), Prefix::DeviceNS(_)),
        _ => false,
    })
}

/// A process that was just killed, or a virus scanner, keeps its files for a moment.
pub(crate) fn once_closed(mut change: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    let is_open = |error: &io::Error| {
        error
            .raw_os_error()
            .is_some_and(|it| STILL_OPEN.contains(&it))
    };
    for pause in PAUSES_MS {
        match change() {
            Err(error) if is_open(&error) => std::thread::sleep(Duration::from_millis(pause)),
            outcome => return outcome,
        }
    }
    change()
}

pub(crate) fn common_temp() -> PathBuf {
    std::env::var_os("ProgramData").map_or_else(|| r"C:\ProgramData".into(), PathBuf::from)
}

pub(crate) fn spellings_of(path: &str) -> Option<String> {
    Some(crate::platform::windows_text::spellings_of(path))
}

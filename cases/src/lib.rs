//! The conformance cases for Lace and Jempl, embedded. The cases are model-written, from each
//! language's specification.

use include_dir::{Dir, DirEntry, include_dir};

static LACE: Dir = include_dir!("$CARGO_MANIFEST_DIR/lace");
static JEMPL: Dir = include_dir!("$CARGO_MANIFEST_DIR/jempl");

/// The path and contents of every file of a suite, `"lace"` or `"jempl"`.
pub fn files(suite: &str) -> Option<impl Iterator<Item = (&'static str, &'static [u8])> + use<>> {
    let mut pending: Vec<&DirEntry> = match suite {
        "lace" => LACE.entries().iter().collect(),
        "jempl" => JEMPL.entries().iter().collect(),
        _ => return None,
    };
    Some(std::iter::from_fn(move || {
        loop {
            match pending.pop()? {
                DirEntry::Dir(folder) => pending.extend(folder.entries()),
                DirEntry::File(file) => {
                    return Some((file.path().to_str().unwrap_or_default(), file.contents()));
                }
            }
        }
    }))
}

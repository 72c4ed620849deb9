//! Packs each suite of cases into one file, which `src/lib.rs` embeds in the binary. A macro that
//! embeds thousands of files one by one would take seconds to compile.

use std::io;
use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() -> io::Result<()> {
    let output = PathBuf::from(env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?);
    for suite in ["lace", "jempl"] {
        println!("cargo::rerun-if-changed={suite}");
        let mut packed = Vec::new();
        pack(Path::new(suite), "", &mut packed)?;
        fs::write(output.join(suite), packed)?;
    }
    Ok(())
}

/// Appends each file's path and then its contents, both after their length.
fn pack(folder: &Path, prefix: &str, packed: &mut Vec<u8>) -> io::Result<()> {
    let mut entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.path().is_dir() {
            pack(&entry.path(), &format!("{name}/"), packed)?;
            continue;
        }
        for field in [name.into_bytes(), fs::read(entry.path())?] {
            let length = u32::try_from(field.len()).map_err(io::Error::other)?;
            packed.extend_from_slice(&length.to_le_bytes());
            packed.extend_from_slice(&field);
        }
    }
    Ok(())
}

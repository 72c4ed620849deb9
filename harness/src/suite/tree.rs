//! A folder of files, on disk or bundled in the binary.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::de::DeserializeOwned;
use walkdir::WalkDir;

use crate::error::{At, Result, SetupError};
use crate::files::{MAX_FILE_BYTES, OWN_FOLDER, parse_toml};
use crate::platform::with_slashes;

/// Paths inside a tree are relative and use `/`.
#[derive(Debug, Clone)]
pub(crate) enum Tree {
    Disk(PathBuf),
    Bundled {
        suite: String,
        files: Arc<BTreeMap<&'static str, &'static [u8]>>,
    },
}

impl Default for Tree {
    fn default() -> Self {
        Self::Disk(PathBuf::new())
    }
}

impl Tree {
    pub(crate) fn on_disk(folder: &Path) -> Result<Self> {
        if !folder.metadata().at(folder.display())?.is_dir() {
            return Err(SetupError::at(folder.display(), "not a directory"));
        }
        Ok(Self::Disk(folder.to_owned()))
    }

    pub(crate) fn bundled(suite: &str) -> Result<Self> {
        let unknown = || {
            SetupError::new(format!(
                "no suite `{suite}` is bundled; there are lace and jempl"
            ))
        };
        let files = lace_cases::files(suite).ok_or_else(unknown)?.collect();
        Ok(Self::Bundled {
            suite: suite.to_owned(),
            files: Arc::new(files),
        })
    }

    pub(crate) fn disk_path(&self, path: &str) -> Option<PathBuf> {
        match self {
            Self::Disk(root) => Some(root.join(path)),
            Self::Bundled { .. } => None,
        }
    }

    pub(crate) fn describe(&self, path: &str) -> String {
        match self {
            Self::Disk(root) => with_slashes(&root.join(path).to_string_lossy()),
            Self::Bundled { suite, .. } => format!("bundled {suite}/{path}"),
        }
    }

    /// Whether there is such a file or folder.
    pub(crate) fn has(&self, path: &str) -> bool {
        match self {
            Self::Disk(root) => root.join(path).exists(),
            Self::Bundled { files, .. } => {
                files.contains_key(path) || self.files_under(path).is_ok_and(|it| !it.is_empty())
            }
        }
    }

    /// Every file below a folder, sorted. Links are listed, not followed, and [`read`](Self::read)
    /// refuses them.
    pub(crate) fn files_under(&self, folder: &str) -> Result<Vec<String>> {
        let root = match self {
            Self::Disk(root) => root,
            Self::Bundled { files, .. } => {
                let prefix = if folder.is_empty() {
                    String::new()
                } else {
                    format!("{folder}/")
                };
                let from_prefix = files.range::<str, _>((
                    std::ops::Bound::Included(&*prefix),
                    std::ops::Bound::Unbounded,
                ));
                return Ok(from_prefix
                    .map(|(&path, _)| path.to_owned())
                    .take_while(|path| path.starts_with(&prefix))
                    .collect());
            }
        };
        let mut files = Vec::new();
        for entry in WalkDir::new(root.join(folder))
            .min_depth(1)
            .into_iter()
            .filter_entry(|entry| !is_leftover(&entry.file_name().to_string_lossy()))
        {
            let entry = entry.map_err(SetupError::new)?;
            let place = || with_slashes(&entry.path().to_string_lossy());
            // Its cases would be left out without a word.
            if entry.path_is_symlink() && entry.path().is_dir() {
                return Err(SetupError::at(
                    place(),
                    "a link to a folder, which is not followed; put the folder here",
                ));
            }
            if !entry.file_type().is_dir() {
                let inside = entry.path().strip_prefix(root).ok().and_then(Path::to_str);
                let inside =
                    inside.ok_or_else(|| SetupError::at(place(), "the name is not UTF-8"))?;
                files.push(with_slashes(inside));
            }
        }
        files.sort();
        Ok(files)
    }

    /// The TOML files directly in a folder of the suite's data. A folder of cases may have the
    /// same name, and has none.
    pub(super) fn data_files(&self, folder: &str) -> Result<Vec<String>> {
        if !self.has(folder) || self.has(&format!("{folder}/case.toml")) {
            return Ok(Vec::new());
        }
        let mut paths = self.files_under(folder)?;
        paths.retain(|path| path.ends_with(".toml") && path.matches('/').count() == 1);
        Ok(paths)
    }

    pub(crate) fn read(&self, path: &str) -> Result<Cow<'static, [u8]>> {
        match self {
            Self::Disk(root) => {
                let (file, place) = (root.join(path), self.describe(path));
                if !file.symlink_metadata().at(&place)?.is_file() {
                    return Err(SetupError::at(
                        place,
                        "a link or a special file; put a plain file here",
                    ));
                }
                lace_text::read_bytes(&file, MAX_FILE_BYTES)
                    .map(Cow::Owned)
                    .map_err(|error| SetupError::at(place, error.cause))
            }
            Self::Bundled { files, .. } => files
                .get(path)
                .map(|&bytes| bytes.into())
                .ok_or_else(|| SetupError::at(self.describe(path), "no such file")),
        }
    }

    pub(crate) fn read_text(&self, path: &str) -> Result<String> {
        lace_text::decode(&self.read(path)?).at(self.describe(path))
    }

    pub(crate) fn read_toml<T: DeserializeOwned>(&self, path: &str) -> Result<T> {
        parse_toml(&self.read_text(path)?).at(self.describe(path))
    }

    pub(crate) fn read_json<T: DeserializeOwned>(&self, path: &str) -> Result<T> {
        serde_json::from_str(&self.read_text(path)?).at(self.describe(path))
    }
}

/// What an editor, a file manager, git or this kit leaves among a user's files.
fn is_leftover(name: &str) -> bool {
    let ends_with_any = |ends: &[&str]| ends.iter().any(|end| name.ends_with(end));
    let is_copy_of_a_case_part = ["expected.", "case.toml.", "server.toml."]
        .iter()
        .any(|it| name.starts_with(it))
        && ends_with_any(&[".bak", ".orig", ".rej", ".old", ".save", ".tmp", ".swp"]);
    [
        ".git",
        ".idea",
        ".vscode",
        ".DS_Store",
        "Thumbs.db",
        "desktop.ini",
        "__MACOSX",
    ]
    .contains(&name)
        || [".#", "._", OWN_FOLDER]
            .iter()
            .any(|start| name.starts_with(start))
        || ends_with_any(&["~", "___jb_tmp___", "___jb_old___", ".kate-swp"])
        || name.starts_with('#') && name.ends_with('#')
        || name.starts_with('.') && ends_with_any(&[".swp", ".swo", ".swx"])
        || is_copy_of_a_case_part
}

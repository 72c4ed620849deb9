//! The specification's own files on one side of a change.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use semver::Version;
use walkdir::{DirEntry, WalkDir};
use wildmatch::WildMatch;

use crate::error::{At, Result, SetupError};
use crate::platform::{canonical, with_slashes};
use crate::suite::Tree;
use crate::suite::documents::Documents;

pub(super) struct SpecFolder {
    folder: PathBuf,
    /// The folder's own path in the specification's repository, such as `specs/`. Empty at the top.
    place: String,
}

impl SpecFolder {
    /// `folder` is the top of the repository, or the one in it that holds the prose.
    pub(super) fn find(folder: &Path, declared: &Documents) -> Result<Self> {
        Tree::on_disk(folder)?;
        let pages = declared.prose.iter().chain(&declared.checklists);
        let files: Vec<_> = pages.map(|page| page.file.as_str()).collect();
        let inner = files.iter().filter_map(|it| Some(&it[..=it.rfind('/')?]));
        let holds_a_page = |place: &&str| {
            let mut inside = files.iter().filter_map(|it| it.strip_prefix(place));
            files.is_empty() || inside.any(|it| folder.join(it).is_file())
        };
        let place = [""].into_iter().chain(inner).find(holds_a_page);
        let missing = || {
            let cause = format!("it has none of the spec's files: {}", files.join(", "));
            SetupError::at(folder.display(), cause)
        };
        Ok(Self {
            folder: folder.to_owned(),
            place: place.ok_or_else(missing)?.to_owned(),
        })
    }

    /// The repository in which `folder` is the official vectors, if it lies as they do.
    pub(super) fn around(folder: &Path, declared: &Documents) -> Option<Self> {
        let (vectors, folder) = (declared.vectors.as_ref()?, canonical(folder).ok()?);
        folder.ends_with(vectors).then(|| Self {
            folder,
            place: format!("{vectors}/"),
        })
    }

    pub(super) fn moved_to(&self, folder: PathBuf) -> Self {
        let place = self.place.clone();
        Self { folder, place }
    }

    pub(super) fn path(&self, file: &str) -> PathBuf {
        match file.strip_prefix(&self.place) {
            Some(inside) => self.folder.join(inside),
            None => {
                let up = "../".repeat(self.place.matches('/').count());
                self.folder.join(up).join(file)
            }
        }
    }

    /// Nothing, if there is no such file. An error leaves out the path, which may be a temporary one.
    pub(super) fn read(&self, file: &str) -> Result<Option<String>> {
        let path = self.path(file);
        if path.symlink_metadata().is_err() {
            return Ok(None);
        }
        let path = with_slashes(&path.to_string_lossy());
        let text = Tree::default().read_text(&path);
        text.map(Some)
            .map_err(|error| SetupError::new(error.to_string().replace(&path, file)))
    }

    pub(super) fn version(&self, declared: &Documents) -> Result<Option<Version>> {
        let Some(file) = &declared.version else {
            return Ok(None);
        };
        let parse = |text: String| Version::parse(text.trim().trim_start_matches('v')).at(file);
        self.read(file)?.map(parse).transpose()
    }

    /// A `*` also crosses folders.
    pub(super) fn matching(&self, glob: &str) -> BTreeSet<String> {
        let fixed = glob.split(['*', '?']).next().unwrap_or_default();
        let folder = fixed.rfind('/').map_or("", |end| &fixed[..=end]);
        let (glob, root) = (WildMatch::new(glob), self.path(folder));
        let files = files_below(&root).map(|it| format!("{folder}{it}"));
        files.filter(|file| glob.matches(file)).collect()
    }
}

/// Relative paths, leaving out what is hidden or installed.
pub(super) fn files_below(folder: &Path) -> impl Iterator<Item = String> {
    let is_own = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        !name.starts_with('.') && name != "node_modules"
    };
    let entries = WalkDir::new(folder).min_depth(1).into_iter();
    entries.filter_entry(is_own).filter_map(move |entry| {
        let entry = entry.ok().filter(|it| !it.file_type().is_dir())?;
        let inside = entry.path().strip_prefix(folder).ok()?.to_str()?;
        Some(with_slashes(inside))
    })
}

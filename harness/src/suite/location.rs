//! Finds the suite for a folder of cases. Its `suite.toml` may be in that folder, below it or above
//! it.

use std::path::Path;
use std::sync::Arc;

use super::case::Trial;
use super::description::{SUITE_FILE, Suite};
use super::directory::{self, CASE_FILE};
use super::tree::Tree;
use crate::error::{At, Result, SetupError};
use crate::files::shortened;
use crate::platform;

pub(super) struct Location {
    /// Where the suite's description is.
    pub(super) home: Tree,
    pub(super) roots: Vec<Root>,
    /// The folder asked for, when it is only a part of its suite.
    pub(super) part: Option<String>,
    /// Whether the cases have no description of their own, and borrow a bundled one.
    pub(super) is_loose: bool,
}

/// A folder that case names are relative to.
pub(super) struct Root {
    pub(super) tree: Tree,
    /// The folder in it to load.
    folder: String,
    /// Whether it is a parent of the suite's folder, and perhaps of other suites.
    is_above_suites: bool,
}

impl Location {
    pub(super) fn whole(home: Tree) -> Self {
        Self {
            roots: vec![Root::new(home.clone(), "")],
            home,
            part: None,
            is_loose: false,
        }
    }

    pub(super) fn find(folder: &Path, suite_name: &str) -> Result<Self> {
        let given = Tree::on_disk(folder)?;
        let nested = folder.join(suite_name);
        if nested.join(SUITE_FILE).is_file() {
            let mut location = Self::whole(Tree::on_disk(&nested)?);
            if !given.has(SUITE_FILE) {
                location.roots.push(Root {
                    is_above_suites: true,
                    ..Root::new(given, "")
                });
            }
            return Ok(location);
        }
        if given.has(SUITE_FILE) {
            return Ok(Self::whole(given));
        }
        let absolute = platform::canonical(folder).at(folder.display())?;
        let rooted_at = |root: &Path| -> Result<Root> {
            let inside = absolute.strip_prefix(root).unwrap_or(&absolute);
            Ok(Root::new(
                Tree::on_disk(&shortened(root))?,
                &platform::with_slashes(&inside.to_string_lossy()),
            ))
        };
        if let Some(above) = absolute
            .ancestors()
            .find(|it| it.join(SUITE_FILE).is_file())
        {
            let root = rooted_at(above)?;
            return Ok(Self {
                home: root.tree.clone(),
                part: Some(root.folder.clone()),
                roots: vec![root],
                is_loose: false,
            });
        }
        let root = match absolute.parent() {
            Some(parent) if given.has(CASE_FILE) => rooted_at(parent)?,
            _ => Root::new(given, ""),
        };
        Ok(Self {
            home: Tree::bundled(suite_name)?,
            roots: vec![root],
            part: None,
            is_loose: true,
        })
    }

    /// Adds the cases of another folder, which must contain at least one.
    pub(super) fn add(&mut self, folder: &Path, suite: &Suite) -> Result<()> {
        let added = Self::find(folder, &suite.name)?.roots;
        let mut files = Vec::new();
        for root in &added {
            files.extend(root.tree.files_under(&root.folder)?);
        }
        if directory::case_folders(&files, suite).is_empty() {
            let cause = "no case was found here; a case is a folder with a case.toml";
            return Err(SetupError::at(folder.display(), cause));
        }
        self.roots.extend(added);
        Ok(())
    }
}

impl Root {
    fn new(tree: Tree, folder: &str) -> Self {
        Self {
            tree,
            folder: folder.to_owned(),
            is_above_suites: false,
        }
    }

    /// Every case, or why it cannot be read.
    pub(super) fn load_each(&self, suite: &Arc<Suite>) -> Result<Vec<Result<Vec<Arc<Trial>>>>> {
        let mut files = self.tree.files_under(&self.folder)?;
        if self.is_above_suites {
            let suites = self.suite_folders(&files, suite)?;
            files.retain(|path| !suites.iter().any(|folder| path.starts_with(folder)));
        }
        let folders = directory::case_folders(&files, suite);
        Ok(folders
            .iter()
            .map(|folder| directory::load(&self.tree, folder, &files, suite))
            .collect())
    }

    pub(super) fn load_case(
        &self,
        name: &str,
        suite: &Arc<Suite>,
    ) -> Option<Result<Vec<Arc<Trial>>>> {
        let is_name = name.split('/').all(|part| !matches!(part, "" | "." | ".."));
        (is_name && self.tree.has(&format!("{name}/{CASE_FILE}")))
            .then(|| directory::load(&self.tree, name, &self.tree.files_under(name)?, suite))
    }

    /// The folders, each with its slash, that are loaded as the suite or belong to another language.
    fn suite_folders(&self, files: &[String], suite: &Suite) -> Result<Vec<String>> {
        let mut folders = Vec::new();
        for folder in files
            .iter()
            .filter_map(|path| path.strip_suffix(SUITE_FILE))
            .filter(|it| it.ends_with('/'))
        {
            let path = format!("{folder}{SUITE_FILE}");
            let other: toml::Table = self.tree.read_toml(&path)?;
            let is_same_language =
                other.get("name").and_then(toml::Value::as_str) == Some(&suite.name);
            if is_same_language && folder.trim_end_matches('/') != suite.name {
                let cause = format!(
                    "a second suite for {}; name one of the two folders",
                    suite.name
                );
                return Err(SetupError::at(self.tree.describe(&path), cause));
            }
            folders.push(folder.to_owned());
        }
        Ok(folders)
    }
}

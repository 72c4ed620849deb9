//! Where the current folder is in its git repository.

use std::path::Path;

use crate::error::{At, Result};

pub(super) struct Repository {
    /// The names of the folders from the repository's top down to the current one.
    folders: Vec<String>,
}

impl Repository {
    /// Outside a repository, the current folder counts as the top.
    pub(super) fn around_here() -> Result<Self> {
        let here = std::env::current_dir().at("the current folder")?;
        let top = here.ancestors().find(|it| it.join(".git").exists());
        let below = top.and_then(|top| here.strip_prefix(top).ok());
        let names = below.into_iter().flatten();
        Ok(Self {
            folders: names.map(|it| it.to_string_lossy().into_owned()).collect(),
        })
    }

    pub(super) fn depth(&self) -> usize {
        self.folders.len()
    }

    /// The path from the top to the folder that is `levels` above the current one.
    pub(super) fn folder(&self, levels: usize) -> String {
        match &self.folders[..self.depth() - levels] {
            [] => ".".to_owned(),
            names => names.join("/"),
        }
    }

    /// How many levels up the nearest file with this name is, inside the repository.
    pub(super) fn find_above(&self, name: &str) -> Option<usize> {
        (0..=self.depth()).find(|levels| Path::new(&above(*levels, name)).exists())
    }
}

/// The relative path of a file that is `levels` folders up.
pub(super) fn above(levels: usize, name: &str) -> String {
    "../".repeat(levels) + name
}

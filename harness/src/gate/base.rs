//! Finds what `--base` names.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::finding::Findings;
use super::git::Revision;
use super::spec_folder::files_below;
use crate::error::{At, Result, SetupError};
use crate::platform::canonical;

pub(super) struct Base {
    /// The cases or vectors.
    pub(super) folder: PathBuf,
    /// The head's folder, canonical.
    head: PathBuf,
    checkout: Option<Checkout>,
}

struct Checkout {
    revision: Revision,
    top: PathBuf,
    _scratch: TempDir,
}

impl Base {
    pub(super) fn find(name: &str, head: &Path, findings: &mut Findings) -> Result<Self> {
        let head = canonical(head).at(head.display())?;
        let refuse = |cause: String| Err(SetupError::at("--base", cause));
        match (Path::new(name).is_dir(), Revision::find(name, &head)) {
            (true, Ok(_)) => refuse(format!(
                "`{name}` is both a folder and a git revision; write `./{name}` or `{name}~0`"
            )),
            (false, Err(cause)) => refuse(format!(
                "`{name}` is neither a folder nor a git revision: {cause}"
            )),
            (true, _) if canonical(name).at(name)? == head => {
                refuse(format!("`{name}` is the head's own folder"))
            }
            (true, _) => Ok(Self {
                folder: name.into(),
                head,
                checkout: None,
            }),
            (false, Ok(revision)) => Self::check_out(revision, head, findings),
        }
    }

    /// For a run without `--base`.
    pub(super) fn of_the_branch(head: &Path, findings: &mut Findings) -> Result<Self> {
        let head = canonical(head).at(head.display())?;
        let (revision, name) = Revision::branch_point(&head).map_err(|cause| {
            SetupError::at(
                "--base",
                format!("name the folder or git revision to compare with: {cause}"),
            )
        })?;
        findings.note("base", "is", name);
        Self::check_out(revision, head, findings)
    }

    fn check_out(revision: Revision, head: PathBuf, findings: &mut Findings) -> Result<Self> {
        let scratch = crate::files::temporary_folder()?;
        let top = revision.check_out(&scratch, &head)?;
        let mut folder = top.join(head.strip_prefix(&revision.top).at(head.display())?);
        if !folder.is_dir()
            && let Some(former) = former_place(&head, &revision.top, &top)
        {
            findings.note(&former, "is where the base has the head's folder", "");
            folder = top.join(former);
        }
        // The folder may be new since then.
        fs::create_dir_all(&folder).at(folder.display())?;
        let checkout = Checkout {
            revision,
            top,
            _scratch: scratch,
        };
        Ok(Self {
            folder,
            head,
            checkout: Some(checkout),
        })
    }

    /// Where the base has what the head has in `folder`.
    pub(super) fn counterpart(&self, folder: &Path) -> Option<PathBuf> {
        let folder = canonical(folder).ok()?;
        if let Some(checkout) = &self.checkout {
            let inside = folder.strip_prefix(&checkout.revision.top).ok()?;
            return Some(checkout.top.join(inside));
        }
        let own = canonical(&self.folder).ok()?;
        let mut levels = self.head.ancestors().zip(own.ancestors());
        levels.find_map(|(head, base)| Some(base.join(folder.strip_prefix(head).ok()?)))
    }

    pub(super) fn commit_messages(&self) -> Result<Vec<(String, String)>> {
        let checkout = self.checkout.as_ref();
        checkout.map_or(Ok(Vec::new()), |it| it.revision.later_messages())
    }
}

/// Of the folders that are gone since, the one that had most of the head's files.
fn former_place(head: &Path, top_now: &Path, top_then: &Path) -> Option<String> {
    let files: HashSet<_> = files_below(head).collect();
    let mut shared = BTreeMap::<String, usize>::new();
    for path in files_below(top_then) {
        for (end, _) in path.match_indices('/') {
            if files.contains(&path[end + 1..]) {
                *shared.entry(path[..end].to_owned()).or_default() += 1;
            }
        }
    }
    shared.retain(|folder, _| files_below(&top_now.join(folder)).next().is_none());
    let best = shared.into_iter().max_by_key(|(_, count)| *count);
    best.map(|(folder, _)| folder)
}

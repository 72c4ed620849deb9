//! A repository as it stood at a revision.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::error::{At, Result, SetupError};
use crate::platform::{canonical, with_slashes};

pub(super) struct Revision {
    /// The top of the working tree.
    pub(super) top: PathBuf,
    id: String,
}

impl Revision {
    /// In the repository that holds `folder`. From outside a submodule, a revision is first the
    /// outer repository's, since that is the one whose change is being judged.
    pub(super) fn find(name: &str, folder: &Path) -> Result<Self> {
        let top_by = |folder: &Path, flag: &str| {
            let top = git(folder, None, &["rev-parse", flag])?;
            canonical(&top).at(&top)
        };
        let here = canonical(".").unwrap_or_default();
        let mut tops = vec![top_by(folder, "--show-toplevel")?];
        while !here.starts_with(&tops[0])
            && let Ok(outer) = top_by(&tops[0], "--show-superproject-working-tree")
        {
            tops.insert(0, outer);
        }
        for top in &tops {
            let verify = |name: &str| {
                let words = ["rev-parse", "--verify", "--end-of-options", name];
                git(top, None, &words)
            };
            if let Ok(id) = verify(name)
                && verify(&format!("{id}^{{tree}}")).is_ok()
            {
                let top = top.clone();
                return Ok(Self { top, id });
            }
            // It may well be there, further back than the clone goes.
            if git(top, None, &["rev-parse", "--is-shallow-repository"])? == "true" {
                return Err(SetupError::new(
                    "the clone is shallow; run `git fetch --unshallow`, or check out with `fetch-depth: 0`",
                ));
            }
        }
        Err(SetupError::new("fetch it, if it is a remote's"))
    }

    /// Where the current branch left the main one, and that place in words. On the main branch
    /// itself, the change is what is not committed or pushed, or else the last commit.
    pub(super) fn branch_point(folder: &Path) -> Result<(Self, String)> {
        let git = |arguments: &[&str]| git(folder, None, arguments);
        let (head, branch) = (
            git(&["rev-parse", "HEAD"])?,
            git(&["branch", "--show-current"])?,
        );
        let target = std::env::var("GITHUB_BASE_REF").map(|it| format!("origin/{it}"));
        let usual = [
            "main",
            "master",
            "origin/HEAD",
            "origin/main",
            "origin/master",
            "upstream/main",
        ];
        let point = |name: &str| {
            let id = git(&["merge-base", "HEAD", "--end-of-options", name])
                .ok()
                .filter(|_| name != branch)?;
            let commits: usize = git(&["rev-list", "--count", &format!("{id}..HEAD")])
                .ok()?
                .parse()
                .ok()?;
            Some((commits, id, name.to_owned()))
        };
        let nearest = || usual.into_iter().filter_map(point).min();
        let is_on_main = branch.is_empty() || usual.contains(&branch.as_str());
        let is_clean = git(&["--no-optional-locks", "status", "--porcelain"])?.is_empty();
        let (id, place) = match target.ok().and_then(|it| point(&it)).or_else(nearest) {
            Some((commits, id, name)) if commits > 0 || !is_on_main => {
                (id, format!("where this branch left {name}"))
            }
            None if !is_on_main => {
                return Err(SetupError::new("this repository has no main branch"));
            }
            _ if is_clean => ("HEAD^".to_owned(), "the commit before the last".to_owned()),
            _ => (head, "the last commit".to_owned()),
        };
        let revision = Self::find(&id, folder)?;
        let name = format!("{}, {place}", &revision.id[..7]);
        Ok((revision, name))
    }

    /// Writes out the whole revision, since a suite's description and extensions' vectors lie
    /// outside the folder of cases. Gives the path of its top.
    pub(super) fn check_out(&self, scratch: &TempDir, needed: &Path) -> Result<PathBuf> {
        let files = scratch.path().join("files");
        self.write(&scratch.path().join("index"), &files, needed)?;
        Ok(files)
    }

    /// Uses an index of its own, so the repository stays as it is.
    fn write(&self, index: &Path, target: &Path, needed: &Path) -> Result<()> {
        let git = |arguments: &[&str]| git(&self.top, Some(index), arguments);
        git(&["read-tree", &self.id])?;
        let prefix = format!("--prefix={}/", with_slashes(&target.to_string_lossy()));
        git(&["checkout-index", "--all", &prefix])?;
        for entry in git(&["ls-files", "--stage", "-z"])?.split('\0') {
            let Some((id, path)) = submodule(entry) else {
                continue;
            };
            let (top, id) = (self.top.join(path), id.to_owned());
            let is_needed = top.starts_with(needed) || needed.starts_with(&top);
            let written = match top.join(".git").exists() {
                true => Self { top, id }.write(index, &target.join(path), needed),
                false => Err(SetupError::new("it is not checked out")),
            };
            if is_needed {
                written.at(format!(
                    "--base: fetch the submodule {path} with its history"
                ))?;
            }
        }
        Ok(())
    }

    /// The short name and the message of each commit since.
    pub(super) fn later_messages(&self) -> Result<Vec<(String, String)>> {
        let range = format!("{}..HEAD", self.id);
        let is_commit = |name: &str| {
            let commit = format!("{name}^{{commit}}");
            git(&self.top, None, &["rev-parse", "--verify", &commit]).is_ok()
        };
        if !is_commit(&self.id) || !is_commit("HEAD") {
            return Ok(Vec::new());
        }
        let words = ["log", "-z", "--no-show-signature", "--format=%h %B", &range];
        let log = git(&self.top, None, &words)?;
        let commits = log.split('\0').filter_map(|it| it.split_once(' '));
        Ok(commits
            .map(|(name, message)| (name.to_owned(), message.to_owned()))
            .collect())
    }
}

/// The commit and the path, if this entry of an index is a submodule.
fn submodule(entry: &str) -> Option<(&str, &str)> {
    let (id, rest) = entry.strip_prefix("160000 ")?.split_once(' ')?;
    Some((id, rest.split_once('\t')?.1))
}

fn git(directory: &Path, index: Option<&Path>, arguments: &[&str]) -> Result<String> {
    let mut command = Command::new("git");
    // A hook's variables would point git at another repository, tree or index than the folder's.
    for (name, _) in std::env::vars_os() {
        let text = name.to_string_lossy();
        if text.starts_with("GIT_") && !text.starts_with("GIT_CONFIG_") && text != "GIT_EXEC_PATH" {
            command.env_remove(&name);
        }
    }
    let output = command
        .args(["--no-replace-objects", "-c", "core.splitIndex=false"])
        .args(["-c", "core.sparseCheckout=false"])
        .args(arguments)
        .envs(index.map(|index| ("GIT_INDEX_FILE", index)))
        .current_dir(directory)
        .stdin(Stdio::null())
        .output()
        .at("git")?;
    if !output.status.success() {
        let cause = String::from_utf8_lossy(&output.stderr);
        return Err(SetupError::at("git", cause));
    }
    let text = String::from_utf8_lossy(&output.stdout);
    Ok(text.trim_end_matches('\n').to_owned())
}

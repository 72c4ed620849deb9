//! Works out how Cargo built and started this test binary, from its path and its environment.

use std::env;
use std::path::{Path, PathBuf};

use crate::files::{parse_toml, read_text};

/// Cargo keeps this file at the top of its build folder.
const ROOT_MARK: &str = ".rustc_info.json";

pub(super) struct Package {
    pub(super) name: String,
    pub(super) folder: PathBuf,
}

/// The location of the test binary: `ROOT/[TARGET/]PROFILE/deps`.
pub(super) struct Build {
    pub(super) root: PathBuf,
    pub(super) target: Option<String>,
    pub(super) profile: Option<String>,
    pub(super) profile_folder: PathBuf,
}

impl Package {
    /// Absent when the test binary was started directly.
    pub(super) fn current() -> Option<Self> {
        Some(Self {
            name: env::var("CARGO_PKG_NAME").ok()?,
            folder: env::var_os("CARGO_MANIFEST_DIR")?.into(),
        })
    }

    /// The flags that select this test binary. Its file name has `_` for each `-` of the target's.
    fn target_flags(&self, binary: &Path) -> Option<Vec<String>> {
        let (crate_name, _hash) = binary.file_stem()?.to_str()?.rsplit_once('-')?;
        let manifest = read_text(&self.folder.join("Cargo.toml")).ok()?;
        let manifest: serde_json::Value = parse_toml(&manifest).ok()?;
        let (name, target) = manifest["test"].as_array()?.iter().find_map(|target| {
            let name = target["name"].as_str()?;
            (name.replace('-', "_") == crate_name).then_some((name, target))
        })?;
        let features = target["required-features"].as_array().into_iter().flatten();
        let features = features.filter_map(|it| Some(["--features", it.as_str()?]));
        let flags = ["--test", name].into_iter().chain(features.flatten());
        Some(flags.map(String::from).collect())
    }
}

impl Build {
    pub(super) fn current() -> Option<Self> {
        let binary = env::current_exe().ok()?;
        let name_of = |path: &Path| Some(path.file_name()?.to_str()?.to_owned());
        let profile_folder = match name_of(binary.parent()?)?.as_str() {
            "deps" => binary.ancestors().nth(2)?,
            // Cargo's newer layout: PROFILE/build/PACKAGE/HASH/out
            "out" => binary.ancestors().nth(5)?,
            _ => return None,
        };
        let parent = profile_folder.parent()?;
        let is_root = |folder: &Path| folder.join(ROOT_MARK).exists();
        let above_target = parent.parent().filter(|it| is_root(it) && !is_root(parent));
        Some(Self {
            root: above_target.unwrap_or(parent).to_owned(),
            target: above_target.and_then(|_| name_of(parent)),
            profile: name_of(profile_folder).filter(|it| it != "debug"),
            profile_folder: profile_folder.to_owned(),
        })
    }
}

/// The words that, followed by a test's name, run that test again from anywhere in the workspace.
/// `enclosing_test` is the `#[test]` function that the harness runs in.
pub(super) fn rerun_words(enclosing_test: Option<&str>) -> Vec<String> {
    let binary = env::current_exe().unwrap_or_default();
    let mut words = Vec::new();
    match Package::current().zip(Build::current()) {
        Some((package, build)) => {
            words.extend(["cargo", "test", "-p", &package.name].map(String::from));
            let flags = package.target_flags(&binary);
            words.extend(flags.unwrap_or_else(|| vec!["--tests".to_owned()]));
            words.extend(build.profile.map(|it| format!("--profile={it}")));
            words.extend(build.target.map(|it| format!("--target={it}")));
            words.push("--".to_owned());
        }
        None => words.push(binary.display().to_string()),
    }
    words.push("--exact".to_owned());
    words.extend(enclosing_test.map(String::from));
    words
}

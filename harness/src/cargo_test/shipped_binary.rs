//! Builds the executor as `cargo build` does, and recognises one that `cargo test` has built.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

use super::cargo::{Build, Package};
use crate::digest;
use crate::error::{At, Result, SetupError};
use crate::files::{FileLock, is_same_file, read_text, write_atomically};
use crate::platform::shell_line;

/// Cargo sets these for a test. Build scripts watch some of them, and would run again each time.
const TEST_VARIABLES: [&str; 4] = ["CARGO_PKG_", "CARGO_MANIFEST_", "CARGO_BIN_", "OUT_DIR"];

/// Returns the binary's path.
pub(super) fn build(name: &str, user_args: &[String]) -> Result<PathBuf> {
    let (package, build) = Package::current().zip(Build::current()).ok_or_else(|| {
        SetupError::new(format!(
            "`Harness::cargo_bin` has Cargo build `{name}`, so run this test with `cargo test` or \
             `cargo nextest run`. For a binary that is already built, use `Harness::program`"
        ))
    })?;
    let args = arguments(name, user_args, &package, &build);
    // `cargo test` may replace the binary in the usual place at any moment.
    let key = digest::hash(args.join("\0"));
    let output = build.root.join(format!("lace-conformance/{key:016x}"));
    let run_cargo = || run_cargo(name, &args, &package, &build, &output);

    // Under nextest each test is a process, and only the first of a run needs to ask Cargo.
    let Ok(run) = env::var("NEXTEST_RUN_ID") else {
        return run_cargo();
    };
    let note = output.join("nextest-run");
    let _lock = FileLock::beside(&note)?;
    if let Some(path) = read_text(&note)
        .unwrap_or_default()
        .strip_prefix(&format!("{run}\n"))
    {
        return Ok(path.into());
    }
    let path = run_cargo()?;
    write_atomically(&note, &format!("{run}\n{}", path.display()))?;
    Ok(path)
}

/// The package, profile and target are those of the test, unless the user names others.
fn arguments(name: &str, user_args: &[String], package: &Package, build: &Build) -> Vec<String> {
    let unless_given = |flags: &[&str], argument: Option<String>| {
        let mut given = user_args.iter().filter_map(|it| it.split('=').next());
        argument.filter(|_| !given.any(|it| flags.contains(&it)))
    };
    let defaults = [
        unless_given(
            &["-p", "--package", "--workspace", "--manifest-path"],
            Some(format!("--package={}", package.name)),
        ),
        unless_given(
            &["-r", "--release", "--profile"],
            build.profile.as_ref().map(|it| format!("--profile={it}")),
        ),
        unless_given(
            &["--target"],
            build.target.as_ref().map(|it| format!("--target={it}")),
        ),
    ];
    ["build".to_owned(), format!("--bin={name}")]
        .into_iter()
        .chain(defaults.into_iter().flatten())
        .chain(user_args.iter().cloned())
        .collect()
}

fn run_cargo(
    name: &str,
    args: &[String],
    package: &Package,
    build: &Build,
    output: &Path,
) -> Result<PathBuf> {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    for (variable, _) in env::vars_os() {
        let text = variable.to_string_lossy();
        if TEST_VARIABLES.iter().any(|start| text.starts_with(start)) {
            command.env_remove(&variable);
        }
    }
    let line = format!("`cargo {}`", shell_line(args));
    // With the build folder shared, what `cargo build` or `cargo test` has compiled is reused.
    // Cargo before 1.91 does not know that variable, and compiles everything under `output`.
    let ran = command
        .args(args)
        .arg("--message-format=json-render-diagnostics")
        .env("CARGO_TARGET_DIR", output)
        .env("CARGO_BUILD_BUILD_DIR", &build.root)
        .current_dir(&package.folder)
        .stderr(Stdio::inherit())
        .output()
        .at(format!("cannot start {line}"))?;
    let messages = ran.stdout.split(|&byte| byte == b'\n');
    messages
        .filter_map(|line| serde_json::from_slice::<Value>(line).ok())
        .filter(|message| ran.status.success() && message["target"]["name"] == name)
        .find_map(|message| message["executable"].as_str().map(PathBuf::from))
        .ok_or_else(|| SetupError::new(format!("{line} failed; see Cargo's messages above")))
}

/// A warning, if an executor's command names a binary that `cargo test` has built.
pub(super) fn warning(command: &[String]) -> Option<String> {
    let folder = Build::current().map(|it| it.profile_folder);
    // These name the binaries even where Cargo keeps them apart from its build folder.
    let announced: Vec<_> = env::vars_os()
        .filter(|(variable, _)| variable.to_string_lossy().contains("_BIN_EXE_"))
        .map(|(_, path)| PathBuf::from(path))
        .collect();
    let is_built_for_tests = |path: &&Path| {
        let in_folder = folder.iter().zip(path.file_name());
        let in_folder = in_folder.map(|(folder, name)| folder.join(name));
        let mut candidates = in_folder.chain(announced.iter().cloned());
        path.is_file() && candidates.any(|it| is_same_file(&it, path))
    };
    let binary = command.iter().map(Path::new).find(is_built_for_tests)?;
    Some(format!(
        "warning: {} was built by `cargo test`, which turns on the crate features of \
         dev-dependencies in it. It may behave differently from the binary that you ship. To test \
         what `cargo build` produces, use `Harness::cargo_bin({:?})`.",
        binary.display(),
        binary.file_stem()?
    ))
}

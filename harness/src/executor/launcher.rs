//! Handles commands that start an executor through a package manager, such as `npx` or `npm run`.
//!
//! Most package managers look for the project in the parents of their working directory, so trials
//! run inside the project. Those that run a `package.json` script first change to the project's
//! folder, where a case's files are not available. For those, the script's own command is run
//! directly.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Deserialize;

use super::process::{Ending, Invocation};
use crate::error::{At, Result, SetupError};
use crate::files::read_text;
use crate::platform;

/// A launcher's first start may be a whole build.
pub(crate) const FIRST_START_LIMIT: Duration = Duration::from_secs(900);
/// These may install or build on their first start, which must not count against a trial.
const LAUNCHERS: [&str; 17] = [
    "npx", "npm", "pnpm", "yarn", "bun", "bunx", "deno", "uv", "uvx", "poetry", "pipenv", "pdm",
    "hatch", "cargo", "go", "bundle", "dotnet",
];
const PROJECT_FILES: [&str; 15] = [
    "package.json",
    "deno.json",
    "pyproject.toml",
    "Pipfile",
    ".venv",
    "Cargo.toml",
    "go.mod",
    "Gemfile",
    ".tool-versions",
    "mise.toml",
    ".mise.toml",
    ".python-version",
    ".node-version",
    ".java-version",
    ".ruby-version",
];
const SCRIPT_RUNNERS: [&str; 4] = ["npm", "pnpm", "yarn", "bun"];
const QUIET_FLAGS: [&str; 5] = ["-s", "--silent", "-q", "--quiet", "--loglevel=silent"];

/// A program's name without its folder, version and `.exe` or `.cmd`, such as `python`.
pub(super) fn program_name(program: &Path) -> String {
    let name = program
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    let name = name.trim_end_matches(".exe").trim_end_matches(".cmd");
    name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.')
        .to_owned()
}

/// The launcher that a command starts with, or an empty text. Some systems also take `NPX.CMD`.
fn launcher_name(words: &[String]) -> &'static str {
    let stem = words.first().and_then(|word| Path::new(word).file_stem());
    let is_it = |name: &&str| stem.is_some_and(|stem| stem.eq_ignore_ascii_case(name));
    LAUNCHERS.into_iter().find(is_it).unwrap_or_default()
}

pub(super) fn is_launcher(words: &[String]) -> bool {
    !launcher_name(words).is_empty()
}

/// Whether which program runs could depend on the working directory. Only a path to a native
/// program is safe from launchers, version managers' shims and wrapper scripts.
pub(super) fn may_search(words: &[String]) -> bool {
    let Some(program) = words.first().map(Path::new) else {
        return false;
    };
    !program.is_absolute() || platform::is_script(program) || is_launcher(words)
}

pub(super) fn is_in_project(folder: &Path) -> bool {
    folder
        .ancestors()
        .any(|folder| PROJECT_FILES.iter().any(|name| folder.join(name).exists()))
}

/// A script of a `package.json`, split into the commands that it runs.
pub(super) struct PackageScript {
    /// The folder of the `package.json`.
    pub(super) root: PathBuf,
    /// Shell commands that come before it, such as a build.
    pub(super) preparations: Vec<String>,
    pub(super) variables: Vec<(String, String)>,
    pub(super) words: Vec<String>,
}

#[derive(Deserialize)]
struct Package {
    #[serde(default)]
    scripts: BTreeMap<String, String>,
}

impl PackageScript {
    /// Nothing, if the command runs no such script.
    pub(super) fn of(words: &[String], folders: &[PathBuf]) -> Result<Option<Self>> {
        let Some(call) = ScriptCall::read(words) else {
            return Ok(None);
        };
        let files = folders
            .iter()
            .flat_map(|it| it.ancestors())
            .map(|it| it.join("package.json"));
        for file in files.filter(|file| file.is_file()) {
            let package: Package = serde_json::from_str(&read_text(&file)?).at(file.display())?;
            if package.scripts.contains_key(call.name) {
                return Self::read(&package, &call, &file).map(Some);
            }
        }
        match launcher_name(words) {
            "npm" => Err(SetupError::new(format!(
                "no package.json here has a script `{}`",
                call.name
            ))),
            // The others also run files and installed programs this way.
            _ => Ok(None),
        }
    }

    fn read(package: &Package, call: &ScriptCall, file: &Path) -> Result<Self> {
        let place = format!("{}: the script `{}`", file.display(), call.name);
        let mut steps: Vec<_> = package.scripts[call.name]
            .split(" && ")
            .map(str::to_owned)
            .collect();
        let last = steps.pop().unwrap_or_default();
        let changes_the_shell = |step: &String| {
            ["cd ", "export ", "source ", ". "]
                .iter()
                .any(|it| step.trim().starts_with(it))
        };
        if last.contains(platform::SHELL_MARKS) || steps.iter().any(changes_the_shell) {
            return Err(SetupError::at(
                place,
                format!("it needs a shell, and would run outside each trial's folder. {REMEDY}"),
            ));
        }
        let mut words = platform::split_words(&last).at(&place)?;
        let assignment = |word: &String| {
            let (name, value) = word.split_once('=')?;
            name.chars()
                .all(|c| c.is_ascii_alphanumeric() || c == '_')
                .then(|| (name.to_owned(), value.to_owned()))
        };
        let variables: Vec<_> = words.iter().map_while(assignment).collect();
        words.drain(..variables.len());
        words.extend(call.arguments.iter().cloned());
        let before = package.scripts.get(&format!("pre{}", call.name)).cloned();
        Ok(Self {
            root: file.parent().unwrap_or(file).to_owned(),
            preparations: before.into_iter().chain(steps).collect(),
            variables,
            words,
        })
    }

    /// The `PATH` that a package manager gives a script.
    pub(super) fn search_path(&self, old: Option<OsString>) -> Result<OsString> {
        let own = self
            .root
            .ancestors()
            .map(|folder| folder.join("node_modules").join(".bin"));
        let old = old.iter().flat_map(std::env::split_paths);
        std::env::join_paths(own.filter(|folder| folder.is_dir()).chain(old)).at("PATH")
    }
}

const REMEDY: &str = "Give the command that starts the executor, such as `node dist/cli.js`";

struct ScriptCall<'a> {
    name: &'a str,
    arguments: &'a [String],
}

impl<'a> ScriptCall<'a> {
    fn read(words: &'a [String]) -> Option<Self> {
        let runner = launcher_name(words);
        let skip_flags = |words: &'a [String]| {
            &words[words
                .iter()
                .take_while(|word| QUIET_FLAGS.contains(&word.as_str()))
                .count()..]
        };
        let rest = skip_flags(
            words
                .get(1..)
                .filter(|_| SCRIPT_RUNNERS.contains(&runner))?,
        );
        let rest = match rest.first()?.as_str() {
            "run" | "run-script" => skip_flags(&rest[1..]),
            "start" | "test" => rest,
            _ if runner != "npm" => rest,
            _ => return None,
        };
        let (name, rest) = rest
            .split_first()
            .filter(|(name, _)| !name.starts_with('-'))?;
        let rest = skip_flags(rest);
        let arguments = match rest.split_first() {
            Some((first, after)) if first == "--" => after,
            // Up to `--`, npm takes every flag for its own.
            _ if runner == "npm" && rest.iter().any(|word| word.starts_with('-')) => return None,
            _ => rest,
        };
        Some(Self { name, arguments })
    }
}

/// Refuses a launcher that would move to another folder, where it finds no file of the case and
/// writes over the project's.
pub(super) fn check_keeps_folder(words: &[String]) -> Result<()> {
    let own: Vec<_> = words
        .iter()
        .take_while(|word| *word != "--")
        .filter_map(|it| it.split('=').next())
        .collect();
    let has_any = |wanted: &[&str]| own.iter().any(|word| wanted.contains(word));
    let moves = match launcher_name(words) {
        "npm" => !has_any(&["exec", "x"]) || has_any(&["-w", "--workspace"]),
        "npx" => has_any(&["-w", "--workspace"]),
        "pnpm" | "yarn" | "bun" => {
            has_any(&["-C", "--dir", "--cwd", "-F", "--filter", "workspace"])
        }
        "uv" | "poetry" | "go" | "cargo" => has_any(&["-C", "--directory"]),
        "deno" => has_any(&["task"]),
        _ => false,
    };
    match moves {
        true => Err(SetupError::new(format!(
            "`{}` would run outside each trial's folder. {REMEDY}",
            words.join(" ")
        ))),
        false => Ok(()),
    }
}

/// Runs a step that comes before a package's script, such as its build.
pub(super) fn prepare(folder: &Path, step: &str, env: &BTreeMap<String, OsString>) -> Result<()> {
    let place = format!("{}: `{step}`", folder.display());
    let shell = platform::shell(step);
    let words = [shell.get_program()].into_iter().chain(shell.get_args());
    let invocation = Invocation {
        words: words
            .map(|word| word.to_string_lossy().into_owned())
            .collect(),
        env: env
            .iter()
            .map(|(name, value)| (name.clone(), Some(value.clone())))
            .collect(),
        directory: folder.to_owned(),
        watchdog: platform::Watchdog::start(None, None).at(&place)?,
    };
    // On a thread of its own, since the caller's may already be driving a runtime.
    let run = || {
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()?;
        runtime.block_on(async {
            invocation
                .run(FIRST_START_LIMIT, platform::interruption()?)
                .await
        })
    };
    let outcome = std::thread::scope(|scope| scope.spawn(run).join())
        .map_err(|_| "the thread that ran it panicked")
        .at(&place)?
        .at(&place)?;
    let said = String::from_utf8_lossy(&[outcome.stdout, outcome.stderr].concat()).into_owned();
    match outcome.ending {
        Ending::Exited(0) => Ok(()),
        Ending::Stopped => Err(SetupError::interrupted()),
        Ending::TimedOut(limit) => Err(SetupError::at(
            place,
            format!("it did not end within {limit:?}\n{said}"),
        )),
        _ => Err(SetupError::at(place, format!("it failed\n{said}"))),
    }
}

//! Reads the executor's name, language and likely commands from the files in the current folder.

use std::cmp::Reverse;
use std::env::consts::EXE_SUFFIX;
use std::path::Path;

use serde_json::Value;

use crate::error::{At, Result};
use crate::files::read_text;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Toolchain {
    Python,
    Jvm,
    Rust,
    Go,
    Node,
}

#[derive(Default)]
pub(super) struct Project {
    pub(super) name: Option<String>,
    pub(super) version: Option<String>,
    pub(super) toolchain: Option<Toolchain>,
    /// The most likely one comes first.
    pub(super) candidates: Vec<Candidate>,
}

/// A command that may start the executor.
pub(super) struct Candidate {
    pub(super) command: Vec<String>,
    /// What `init` must run first.
    pub(super) build: Option<Vec<String>>,
}

impl Toolchain {
    pub(super) fn language(self) -> &'static str {
        match self {
            Self::Python => "python",
            Self::Jvm => "jvm",
            Self::Rust => "rust",
            Self::Go => "go",
            Self::Node => "javascript",
        }
    }
}

impl Candidate {
    pub(super) fn new(words: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            command: words.into_iter().map(Into::into).collect(),
            build: None,
        }
    }
}

impl Project {
    /// A Python or JVM project often has a package.json too, for its tools, so that one comes last.
    pub(super) fn detect() -> Result<Self> {
        let mut found = Vec::new();
        for detect in [python, jvm, rust, go, node] {
            found.extend(detect()?);
        }
        let likeliest = found.iter().position(|it| !it.candidates.is_empty());
        let chosen = found.into_iter().nth(likeliest.unwrap_or(0));
        Ok(chosen.unwrap_or_default())
    }

    fn new(toolchain: Toolchain, table: &Value, candidates: Vec<Candidate>) -> Self {
        let text = |key: &str| table[key].as_str().map(str::to_owned);
        Self {
            name: text("name"),
            version: text("version"),
            toolchain: Some(toolchain),
            candidates,
        }
    }
}

/// A JSON or TOML file, if it exists.
pub(super) fn read_table(path: &Path) -> Result<Option<Value>> {
    match path.extension() {
        _ if !path.is_file() => return Ok(None),
        Some(extension) if extension == "json" => {
            serde_json::from_str(&read_text(path)?).at(path.display())
        }
        _ => toml::from_str(&read_text(path)?).at(path.display()),
    }
    .map(Some)
}

pub(super) fn exists(path: &str) -> bool {
    Path::new(path).exists()
}

fn names_in(folder: &str) -> Vec<String> {
    let entries = Path::new(folder).read_dir().into_iter().flatten().flatten();
    let mut names: Vec<_> = entries
        .filter_map(|entry| entry.file_name().into_string().ok())
        .collect();
    names.sort();
    names
}

fn node() -> Result<Option<Project>> {
    Ok(read_table(Path::new("package.json"))?.map(|package| {
        let named = package["bin"].as_object().into_iter().flatten();
        let files = named.map(|(_, file)| file).chain([&package["bin"]]);
        let commands = files.filter_map(|file| Some(Candidate::new(["node", file.as_str()?])));
        Project::new(Toolchain::Node, &package, commands.collect())
    }))
}

fn python() -> Result<Option<Project>> {
    let Some(file) = read_table(Path::new("pyproject.toml"))? else {
        return Ok(None);
    };
    let (launcher, pythons): (&[&str], _) = match ["uv.lock", "poetry.lock"].map(exists) {
        [true, _] => (&["uv", "run"], vec![]),
        [_, true] => (&["poetry", "run"], vec![]),
        _ => (&[], vec![".venv/bin/python", "venv/bin/python"]),
    };
    let pythons = pythons.into_iter().filter(|it| exists(it));
    let pythons: Vec<_> = pythons.chain(["python3", "python"]).collect();
    let runnable = |parent: &str| {
        let mut names = names_in(parent);
        names.retain(|name| exists(&format!("{parent}/{name}/__main__.py")));
        names
    };
    let packages = [runnable("."), runnable("src")].concat();
    let modules = (packages.iter()).flat_map(|name| pythons.iter().map(|it| vec![it, "-m", name]));
    let scripts = file["project"]["scripts"].as_object().into_iter().flatten();
    let commands = modules
        .chain(scripts.map(|(name, _)| vec![name.as_str()]))
        .map(|command| Candidate::new(launcher.iter().copied().chain(command)));
    let project = Project::new(Toolchain::Python, &file["project"], commands.collect());
    Ok(Some(project))
}

pub(super) fn uses_gradle() -> bool {
    exists("build.gradle.kts") || exists("build.gradle")
}

fn jvm() -> Result<Option<Project>> {
    let output = match (uses_gradle(), exists("pom.xml")) {
        (true, _) => "build/libs",
        (_, true) => "target",
        _ => return Ok(None),
    };
    let jars = names_in(output).into_iter();
    let jars = jars.filter(|name| name.ends_with(".jar"));
    let mut jars: Vec<_> = jars.map(|name| format!("{output}/{name}")).collect();
    // The one that contains its dependencies is the largest.
    jars.sort_by_key(|jar| Reverse(Path::new(jar).metadata().map_or(0, |it| it.len())));
    let commands = jars.iter().map(|jar| Candidate::new(["java", "-jar", jar]));
    let project = Project::new(Toolchain::Jvm, &Value::Null, commands.collect());
    Ok(Some(project))
}

fn rust() -> Result<Option<Project>> {
    Ok(read_table(Path::new("Cargo.toml"))?.map(|file| {
        let command = Candidate::new(["cargo", "run", "-q", "--"]);
        Project::new(Toolchain::Rust, &file["package"], vec![command])
    }))
}

/// The Go package for the program with this name.
pub(super) fn go_package(program: &str) -> String {
    let commands = names_in("cmd");
    let is_main = |name: &String| {
        let has_main = |text: String| text.lines().any(|it| it.starts_with("package main"));
        name.ends_with(".go") && read_text(Path::new(name)).is_ok_and(has_main)
    };
    let named = commands.iter().find(|name| *name == program);
    let only = || {
        commands
            .first()
            .filter(|_| !names_in(".").iter().any(is_main))
    };
    let command = named.or_else(only);
    command.map_or(".".to_owned(), |name| format!("./cmd/{name}"))
}

/// `go run` would turn every failing exit code into 1, so the program is built.
fn go() -> Result<Option<Project>> {
    Ok(exists("go.mod").then(|| {
        let program = "bin/lace-executor";
        let (output, package) = (
            format!("{program}{EXE_SUFFIX}"),
            go_package("lace-executor"),
        );
        let build = ["go", "build", "-o", &output, &package].map(str::to_owned);
        let candidate = Candidate {
            build: Some(build.into()),
            ..Candidate::new([program])
        };
        Project::new(Toolchain::Go, &Value::Null, vec![candidate])
    }))
}

//! The steps that make the executor's command work in a fresh checkout, on a GitHub runner.

use std::path::Path;

use serde_json::Value;

use super::project::{Project, Toolchain, exists, go_package, read_table, uses_gradle};
use super::repository::{Repository, above};
use crate::error::Result;

const NODE_LOCK_FILES: [&str; 5] = [
    "package-lock.json",
    "pnpm-lock.yaml",
    "yarn.lock",
    "bun.lock",
    "bun.lockb",
];

pub(super) struct Job {
    pub(super) runner: &'static str,
    pub(super) steps: Vec<Step>,
}

pub(super) enum Step {
    /// An action, and its inputs.
    Uses(&'static str, Vec<(&'static str, String)>),
    /// A command, and how many levels above the executor's folder it runs.
    Run(Vec<String>, usize),
}

fn run(words: &[&str]) -> Step {
    run_above(0, words)
}

fn run_above(levels: usize, words: &[&str]) -> Step {
    Step::Run(words.iter().map(|it| it.to_string()).collect(), levels)
}

/// The command decides, since a project may have files of several languages.
pub(super) fn for_command(
    command: &[String],
    project: &Project,
    repository: &Repository,
) -> Result<Job> {
    let program = command.first().map_or("", |it| it).replace('\\', "/");
    let steps = match toolchain_of(&program).or(project.toolchain) {
        Some(Toolchain::Python) => python(&program, repository)?,
        Some(Toolchain::Jvm) => jvm(command, repository),
        Some(Toolchain::Rust) => rust(&program, command),
        Some(Toolchain::Go) => go(&program, repository),
        Some(Toolchain::Node) => node(&program, repository)?,
        None => other(&program),
    };
    let is_for_windows = program.contains("/Scripts/") || program.ends_with(".exe");
    let runner = match is_for_windows {
        true => "windows-latest",
        false => "ubuntu-latest",
    };
    Ok(Job { runner, steps })
}

fn name_of(program: &str) -> &str {
    let name = program.rsplit('/').next().unwrap_or(program);
    name.trim_end_matches(".exe")
}

fn toolchain_of(program: &str) -> Option<Toolchain> {
    Some(match name_of(program) {
        "uv" | "poetry" => Toolchain::Python,
        name if name.starts_with("python") || venv_of(program).is_some() => Toolchain::Python,
        "java" => Toolchain::Jvm,
        "cargo" => Toolchain::Rust,
        "go" => Toolchain::Go,
        "node" | "npx" | "npm" | "pnpm" | "yarn" | "bun" => Toolchain::Node,
        _ if program.contains("node_modules/") => Toolchain::Node,
        _ if program.contains("build/install/") => Toolchain::Jvm,
        _ if cargo_output(program).is_some() => Toolchain::Rust,
        _ => return None,
    })
}

/// The virtual environment that contains the program.
fn venv_of(program: &str) -> Option<&str> {
    let venv = program.rsplitn(3, '/').nth(2)?;
    let has_usual_name = [".venv", "venv"].contains(&name_of(venv));
    (has_usual_name || exists(&format!("{venv}/pyvenv.cfg"))).then_some(venv)
}

fn python(program: &str, repository: &Repository) -> Result<Vec<Step>> {
    let venv = venv_of(program);
    let is_in_dot_venv = venv.is_some_and(|it| Path::new(it).ends_with(".venv"));
    let is_managed_by = |tool: &str| {
        name_of(program) == tool
            || (is_in_dot_venv && repository.find_above(&format!("{tool}.lock")).is_some())
    };
    let version = ("python-version", "3.x".to_owned());
    let mut steps = vec![Step::Uses("actions/setup-python@v7", vec![version])];
    if is_managed_by("uv") {
        steps.extend([run(&["pipx", "install", "uv"]), run(&["uv", "sync"])]);
        return Ok(steps);
    }
    steps.extend(venv.map(|venv| run(&["python", "-m", "venv", venv])));
    if is_managed_by("poetry") {
        // Poetry uses the project's .venv if there is one.
        steps.push(run(&["pipx", "install", "poetry"]));
        steps.push(run(&["poetry", "install"]));
        return Ok(steps);
    }
    let python = match (venv, program.rsplit_once('/')) {
        (Some(_), Some((programs, _))) => format!("{programs}/python"),
        _ => "python".to_owned(),
    };
    let install = [&python, "-m", "pip", "install"];
    if exists("requirements.txt") {
        steps.push(run(&[&install[..], &["-r", "requirements.txt"]].concat()));
    }
    // A pyproject.toml may have nothing but the settings of tools.
    let file = read_table(Path::new("pyproject.toml"))?.unwrap_or_default();
    if exists("setup.py") || file["project"].is_object() || file["build-system"].is_object() {
        steps.push(run(&[&install[..], &["."]].concat()));
    }
    Ok(steps)
}

fn node(program: &str, repository: &Repository) -> Result<Vec<Step>> {
    let package_at = |levels| read_table(Path::new(&above(levels, "package.json")));
    // Packages are installed from the nearest folder with a lock file or a list of workspaces.
    let mut top = 0;
    for levels in (0..=repository.depth()).rev() {
        let has_workspaces = package_at(levels)?.is_some_and(|it| !it["workspaces"].is_null());
        let has_own_lock = levels == 0 && NODE_LOCK_FILES.into_iter().any(exists);
        if has_workspaces || has_own_lock || exists(&above(levels, "pnpm-workspace.yaml")) {
            top = levels;
        }
    }
    let has = |name: &str| exists(&above(top, name));
    let mut steps = vec![Step::Uses("actions/setup-node@v7", Vec::new())];
    let Some(package) = package_at(0)? else {
        return Ok(steps);
    };
    let pinned = package_at(top)?.unwrap_or_default()["packageManager"].take();
    let pins = |tool: &str| pinned.as_str().is_some_and(|it| it.starts_with(tool));
    let is_used = |tool, lock| has(lock) || pins(tool) || name_of(program) == tool;
    let own_build = |tool| match &package["scripts"]["build"] {
        Value::Null => None,
        _ => Some(run(&[tool, "run", "build"])),
    };

    if is_used("pnpm", "pnpm-lock.yaml") || has("pnpm-workspace.yaml") {
        // The pinned version may end in `+` and a checksum.
        let version = pinned.as_str().and_then(|it| it.split('+').next());
        let pnpm = version.filter(|_| pins("pnpm")).unwrap_or("pnpm");
        steps.push(run(&["npm", "install", "--global", pnpm]));
        steps.push(run_above(top, &["pnpm", "install"]));
        // This package, after the workspace's packages that it depends on.
        let with_dependencies = ["pnpm", "--filter", "{.}...", "--if-present", "run", "build"];
        steps.extend(match top {
            0 => own_build("pnpm"),
            _ => Some(run(&with_dependencies)),
        });
    } else if is_used("yarn", "yarn.lock") {
        steps.extend(pins("yarn").then(|| run(&["corepack", "enable"])));
        steps.push(run_above(top, &["yarn", "install"]));
        steps.extend(own_build("yarn"));
    } else if is_used("bun", "bun.lock") || has("bun.lockb") {
        steps.push(Step::Uses("oven-sh/setup-bun@v2", Vec::new()));
        steps.push(run_above(top, &["bun", "install"]));
        steps.extend(own_build("bun"));
    } else {
        let install = match has("package-lock.json") {
            true => "ci",
            false => "install",
        };
        steps.push(run_above(top, &["npm", install]));
        steps.extend(match top {
            0 => own_build("npm"),
            _ => Some(run_above(
                top,
                &["npm", "run", "build", "--workspaces", "--if-present"],
            )),
        });
    }
    Ok(steps)
}

fn jvm(command: &[String], repository: &Repository) -> Vec<Step> {
    let inputs = vec![
        ("distribution", "temurin".to_owned()),
        ("java-version", "21".to_owned()),
    ];
    let wrapper_or = |wrapper: &str, tool: &str| match repository.find_above(wrapper) {
        Some(0) => format!("./{wrapper}"),
        Some(levels) => above(levels, wrapper),
        None => tool.to_owned(),
    };
    let names = |part: &str| command.iter().any(|word| word.contains(part));
    let build = if uses_gradle() || repository.find_above("gradlew").is_some() {
        let task = match [names("build/install/"), names("-all.jar")] {
            [true, _] => "installDist",
            [_, true] => "shadowJar",
            _ => "assemble",
        };
        vec![run(&[&wrapper_or("gradlew", "gradle"), task])]
    } else if exists("pom.xml") {
        // A module is built from its parent, along with the other modules.
        let has_pom = |levels: &usize| exists(&above(*levels, "pom.xml"));
        let top = (1..=repository.depth()).take_while(has_pom).count();
        let (maven, pom) = (wrapper_or("mvnw", "mvn"), above(top, "pom.xml"));
        vec![run(&[
            &maven,
            "--batch-mode",
            "-f",
            &pom,
            "-DskipTests",
            "package",
        ])]
    } else {
        other("")
    };
    let setup = Step::Uses("actions/setup-java@v5", inputs);
    [setup].into_iter().chain(build).collect()
}

/// For a program under Cargo's `target`: the manifest beside that folder, and the path inside it.
fn cargo_output(program: &str) -> Option<(String, Vec<&str>)> {
    let (before, inside) = program.rsplit_once("target/")?;
    let manifest = format!("{before}Cargo.toml");
    exists(&manifest).then(|| (manifest, inside.split('/').collect()))
}

fn rust(program: &str, command: &[String]) -> Vec<Step> {
    let mut build = vec!["cargo", "build"];
    let Some((manifest, parts)) = cargo_output(program) else {
        // `cargo run` takes the flags of `cargo build`.
        let words = command.iter().map(String::as_str);
        let flags = words.skip_while(|it| *it != "run").skip(1);
        build.extend(flags.take_while(|it| *it != "--"));
        return vec![run(&build)];
    };
    let (folders, kind) = match &parts[..] {
        [folders @ .., "examples", _] => (folders, "--example"),
        all => (&all[..all.len() - 1], "--bin"),
    };
    let mut steps = Vec::new();
    if let [triple, _] = folders {
        steps.push(run(&["rustup", "target", "add", triple]));
        build.extend(["--target", triple]);
    }
    match folders.last() {
        None | Some(&"debug") => {}
        Some(&"release") => build.push("--release"),
        Some(profile) => build.extend(["--profile", profile]),
    }
    if !["Cargo.toml", "./Cargo.toml"].contains(&&*manifest) {
        build.extend(["--manifest-path", &manifest]);
    }
    build.extend(["--workspace", kind, name_of(program)]);
    steps.push(run(&build));
    steps
}

fn go(program: &str, repository: &Repository) -> Vec<Step> {
    let module = repository.folder(repository.find_above("go.mod").unwrap_or(0));
    let version = ("go-version-file", format!("{module}/go.mod"));
    let setup = Step::Uses("actions/setup-go@v6", vec![version]);
    let package = go_package(name_of(program));
    let build = match name_of(program) {
        "go" => return vec![setup],
        _ if program.contains('/') => run(&["go", "build", "-o", program, &package]),
        _ => run(&["go", "install", &package]),
    };
    vec![setup, build]
}

fn other(program: &str) -> Vec<Step> {
    let folder = program.trim_start_matches("./").split_once('/');
    match folder {
        Some((build, _)) if exists("CMakeLists.txt") => vec![
            run(&["cmake", "-B", build]),
            run(&["cmake", "--build", build]),
        ],
        _ if exists("Makefile") => vec![run(&["make"])],
        _ => vec![run(&[
            "echo",
            "Replace this step with the executor's build.",
        ])],
    }
}

//! What a project's own files say of its executor.

use std::path::Path;

use serde_json::Value;

use crate::error::{At, Result};
use crate::files::read_text;

#[derive(Default)]
pub(super) struct Project {
    pub(super) name: Option<String>,
    pub(super) version: Option<String>,
    pub(super) language: Option<&'static str>,
    /// Commands that may start it, likeliest first.
    pub(super) commands: Vec<Vec<String>>,
    /// The steps of a GitHub job that make those work.
    pub(super) build_steps: Vec<&'static str>,
}

impl Project {
    /// A Python or JVM project often has a package.json too, for its tools, so that one comes last.
    pub(super) fn detect(folder: &Path) -> Result<Self> {
        let mut found = Vec::new();
        for detect in [python, jvm, rust, go, node] {
            found.extend(detect(folder)?);
        }
        let likeliest = found
            .iter()
            .position(|it| !it.commands.is_empty())
            .unwrap_or(0);
        let unknown = || Self {
            build_steps: vec!["run: echo Build the executor here"],
            ..Self::default()
        };
        Ok(found.into_iter().nth(likeliest).unwrap_or_else(unknown))
    }

    fn named_by(table: &Value, language: &'static str) -> Self {
        let text = |key: &str| table[key].as_str().map(str::to_owned);
        Self {
            name: text("name"),
            version: text("version"),
            language: Some(language),
            ..Self::default()
        }
    }
}

fn read(path: &Path) -> Result<Option<Value>> {
    match path.extension() {
        _ if !path.is_file() => return Ok(None),
        Some(extension) if extension == "json" => {
            serde_json::from_str(&read_text(path)?).at(path.display())
        }
        _ => toml::from_str(&read_text(path)?).at(path.display()),
    }
    .map(Some)
}

fn words<'a>(parts: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    parts.into_iter().map(str::to_owned).collect()
}

fn names_in(folder: &Path) -> Vec<String> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut names: Vec<_> = entries
        .filter_map(|entry| entry.file_name().into_string().ok())
        .collect();
    names.sort();
    names
}

fn node(folder: &Path) -> Result<Option<Project>> {
    let Some(package) = read(&folder.join("package.json"))? else {
        return Ok(None);
    };
    let programs = package["bin"]
        .as_object()
        .into_iter()
        .flat_map(|it| it.values())
        .chain([&package["bin"]]);
    let install = if folder.join("package-lock.json").exists() {
        "run: npm ci"
    } else {
        "run: npm install"
    };
    Ok(Some(Project {
        commands: programs
            .filter_map(Value::as_str)
            .map(|file| words(["node", file]))
            .collect(),
        build_steps: vec![
            "uses: actions/setup-node@v7",
            install,
            "run: npm run build --if-present",
        ],
        ..Project::named_by(&package, "javascript")
    }))
}

fn python(folder: &Path) -> Result<Option<Project>> {
    let Some(file) = read(&folder.join("pyproject.toml"))? else {
        return Ok(None);
    };
    let (launcher, build_steps): (&[&str], _) =
        match ["uv.lock", "poetry.lock"].map(|name| folder.join(name).exists()) {
            [true, _] => (&["uv", "run"], vec!["run: pipx install uv"]),
            [_, true] => (
                &["poetry", "run"],
                vec!["run: pipx install poetry && poetry install"],
            ),
            _ => (
                &[],
                vec![
                    "uses: actions/setup-python@v7\n        with: { python-version: 3.x }",
                    "run: pip install .",
                ],
            ),
        };
    let runnable = |parent: &Path| {
        names_in(parent)
            .into_iter()
            .filter(|name| parent.join(name).join("__main__.py").is_file())
            .collect::<Vec<_>>()
    };
    let packages = [runnable(folder), runnable(&folder.join("src"))].concat();
    let modules = packages
        .iter()
        .flat_map(|name| ["python3", "python"].map(|python| vec![python, "-m", name]));
    let scripts = file["project"]["scripts"]
        .as_object()
        .into_iter()
        .flat_map(|it| it.keys())
        .map(|name| vec![name.as_str()]);
    Ok(Some(Project {
        commands: modules
            .chain(scripts)
            .map(|command| words(launcher.iter().copied().chain(command)))
            .collect(),
        build_steps,
        ..Project::named_by(&file["project"], "python")
    }))
}

fn jvm(folder: &Path) -> Result<Option<Project>> {
    let has = |name: &str| folder.join(name).exists();
    let (output, build) = match (
        has("build.gradle.kts") || has("build.gradle"),
        has("pom.xml"),
    ) {
        (true, _) => ("build/libs", "run: ./gradlew assemble"),
        (_, true) => ("target", "run: mvn --batch-mode -DskipTests package"),
        _ => return Ok(None),
    };
    let mut jars: Vec<_> = names_in(&folder.join(output))
        .into_iter()
        .filter(|it| it.ends_with(".jar"))
        .collect();
    // The one that holds its dependencies is the largest.
    jars.sort_by_key(|name| {
        std::cmp::Reverse(
            folder
                .join(output)
                .join(name)
                .metadata()
                .map_or(0, |it| it.len()),
        )
    });
    Ok(Some(Project {
        language: Some("jvm"),
        commands: jars
            .iter()
            .map(|jar| words(["java", "-jar", &format!("{output}/{jar}")]))
            .collect(),
        build_steps: vec![
            "uses: actions/setup-java@v5\n        with: { distribution: temurin, java-version: 21 }",
            build,
        ],
        ..Project::default()
    }))
}

fn rust(folder: &Path) -> Result<Option<Project>> {
    Ok(read(&folder.join("Cargo.toml"))?.map(|file| Project {
        commands: vec![words(["cargo", "run", "-q", "--"])],
        ..Project::named_by(&file["package"], "rust")
    }))
}

fn go(folder: &Path) -> Result<Option<Project>> {
    Ok(folder.join("go.mod").exists().then(|| Project {
        language: Some("go"),
        commands: vec![words(["go", "run", "."])],
        build_steps: vec!["uses: actions/setup-go@v6\n        with: { go-version-file: go.mod }"],
        ..Project::default()
    }))
}

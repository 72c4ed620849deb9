//! Finds and reads `lace.config` (§11).

use std::path::{Path, PathBuf};

use lace_extensions::check::Project;
use lace_extensions::registry::Request;
use lace_extensions::toml_text::{self, MAX_FILE_BYTES};
use lace_language::value::{Map, Value};

use crate::omissions::Omissions;
use crate::output;

const KNOWN_KEYS: [(&str, &[&str]); 5] = [
    ("", &["executor", "result", "extensions", "lace"]),
    ("lace", &["config"]),
    (
        "executor",
        &["extensions", "maxRedirects", "maxTimeoutMs", "user_agent"],
    ),
    ("result", &["path", "bodies"]),
    ("result.bodies", &["dir"]),
];

/// The flags that choose and extend the configuration.
#[derive(clap::Args)]
pub struct ConfigArguments {
    /// Read the settings from this file [default: lace.config in the script's folder, or else in
    /// the working directory]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Apply the settings for one environment, which are in the [lace.config.NAME] section of the
    /// config file
    #[arg(long, value_name = "NAME", env = "LACE_ENV")]
    env: Option<String>,
    /// Turn on the extension with this name. You can repeat this flag
    #[arg(long, value_name = "NAME")]
    enable_extension: Vec<String>,
}

#[derive(Clone, Copy)]
pub struct Limits {
    pub max_redirects: u64,
    pub max_timeout_ms: u64,
}

/// A path to write to, or `false`.
#[derive(Clone)]
pub enum Destination {
    Nowhere,
    Path(PathBuf),
}

impl From<PathBuf> for Destination {
    fn from(path: PathBuf) -> Self {
        if path.as_os_str() == "false" {
            Self::Nowhere
        } else {
            Self::Path(path)
        }
    }
}

pub struct Config {
    pub limits: Limits,
    pub user_agent: Option<String>,
    pub result_path: Option<Destination>,
    pub bodies_dir: Option<Destination>,
}

impl ConfigArguments {
    /// The settings, and the extensions to activate.
    pub(crate) fn load(
        &self,
        script: &Path,
        omitted: Omissions,
    ) -> Result<(Config, Vec<Request>), String> {
        let usual = || {
            [script.with_file_name("lace.config"), "lace.config".into()]
                .into_iter()
                .find(|path| path.is_file())
        };
        let file = match self.config.clone().or_else(usual) {
            Some(path) => File::read(path, self.env.as_deref())?,
            None => File {
                path: PathBuf::new(),
                settings: Value::Null,
            },
        };
        let config = Config {
            limits: Limits {
                max_redirects: file.number("executor.maxRedirects", 0)?.unwrap_or(10),
                max_timeout_ms: file.number("executor.maxTimeoutMs", 1)?.unwrap_or(300_000),
            },
            user_agent: file.text("executor.user_agent")?,
            result_path: file.destination("result.path")?,
            bodies_dir: file.destination("result.bodies.dir")?,
        };
        let listed = file.get(
            "executor.extensions",
            "a list of names",
            Value::into_strings,
        )?;
        let mut names: Vec<&str> = Vec::new();
        for name in listed
            .iter()
            .flat_map(Vec::<String>::as_slice)
            .chain(&self.enable_extension)
        {
            if !names.contains(&name.as_str()) {
                names.push(name);
            }
        }
        if omitted.extensions && !names.is_empty() {
            output::warn(&format!(
                "LACE_OMIT turns extensions off, so these are not loaded: {}",
                names.join(", ")
            ));
            names.clear();
        }
        let requests = names.into_iter().map(|name| file.extension(name));
        Ok((config, requests.collect::<Result<_, _>>()?))
    }
}

/// What `lace.config` says about extensions, in any environment. Without `given`, that is the
/// file beside `extension` or in a folder above it, or else the one in the working directory.
pub(crate) fn project(given: Option<&Path>, extension: &Path) -> Result<Project, String> {
    let absolute = std::path::absolute(extension).unwrap_or_default();
    let folders = absolute.ancestors().skip(1).chain([Path::new("")]);
    let mut nearest = folders
        .map(|folder| folder.join("lace.config"))
        .filter(|path| path.is_file());
    let Some(path) = given.map(Path::to_owned).or_else(|| nearest.next()) else {
        return Ok(Project::default());
    };
    let file = File::read(path, None)?;
    let environments = file
        .raw("lace.config")
        .as_object()
        .into_iter()
        .flat_map(Map::values);
    let mut project = Project {
        base: file.path.parent().map(Path::to_owned).unwrap_or_default(),
        ..Project::default()
    };
    for section in environments.chain([&file.settings]) {
        let active = section["executor"]["extensions"].clone().into_strings();
        project.active.extend(active.into_iter().flatten());
        if let tables @ Value::Object(_) = &section["extensions"] {
            merge(&mut project.settings, tables.clone());
        }
    }
    // A path that names an unset environment variable is reported when it is opened.
    for name in &project.active {
        let _ = substitute(&mut project.settings[name]["laceext"]);
    }
    Ok(project)
}

struct File {
    path: PathBuf,
    settings: Value,
}

impl File {
    fn read(path: PathBuf, environment: Option<&str>) -> Result<Self, String> {
        let text = lace_text::read(&path, MAX_FILE_BYTES).map_err(|error| error.to_string())?;
        let mut settings = toml_text::to_value(
            toml_text::parse::<toml::Table>(&path.display().to_string(), &text)?.into(),
        );
        if let Some(section @ Value::Object(_)) =
            environment.map(|name| settings["lace"]["config"][name].clone())
        {
            merge(&mut settings, section);
        }
        let file = Self { path, settings };
        file.check_keys()?;
        Ok(file)
    }

    fn check_keys(&self) -> Result<(), String> {
        let path = self.path.display();
        for (section, known) in KNOWN_KEYS {
            let table = self.raw(section);
            if !matches!(table, Value::Null | Value::Object(_)) {
                return Err(format!("{path}: {section} must be a table"));
            }
            let keys = table.as_object().into_iter().flat_map(Map::keys);
            for key in keys.filter(|key| !known.contains(&key.as_str())) {
                let dot = if section.is_empty() { "" } else { "." };
                let hint = known.iter().find(|name| letters(name) == letters(key));
                let hint = hint
                    .map(|name| format!("; write {name}"))
                    .unwrap_or_default();
                output::warn(&format!(
                    "{path}: the unknown key {section}{dot}{key} is ignored{hint}"
                ));
            }
        }
        Ok(())
    }

    fn raw(&self, key: &str) -> &Value {
        key.split_terminator('.')
            .fold(&self.settings, |table, name| &table[name])
    }

    /// `env:` is resolved only in what is read, so an inactive section cannot stop a run.
    fn get<T>(
        &self,
        key: &str,
        wanted: &str,
        convert: impl FnOnce(Value) -> Option<T>,
    ) -> Result<Option<T>, String> {
        let mut value = self.raw(key).clone();
        if value.is_null() {
            return Ok(None);
        }
        substitute(&mut value)
            .map_err(|cause| format!("{}: {key}: {cause}", self.path.display()))?;
        convert(value)
            .map(Some)
            .ok_or_else(|| format!("{}: {key} must be {wanted}", self.path.display()))
    }

    fn number(&self, key: &str, least: u64) -> Result<Option<u64>, String> {
        self.get(key, &format!("a whole number, at least {least}"), |value| {
            value
                .as_u64()
                .or_else(|| value.as_str()?.parse().ok())
                .filter(|&number| number >= least)
        })
    }

    fn text(&self, key: &str) -> Result<Option<String>, String> {
        self.get(key, "a string", |value| value.as_str().map(str::to_owned))
    }

    fn destination(&self, key: &str) -> Result<Option<Destination>, String> {
        self.get(key, "a path or false", |value| match value {
            Value::Bool(false) => Some(Destination::Nowhere),
            Value::String(path) => Some(PathBuf::from(path).into()),
            _ => None,
        })
    }

    fn extension(&self, name: &str) -> Result<Request, String> {
        let table = self.get(&format!("extensions.{name}"), "a table", Value::into_object)?;
        let mut overrides = table.unwrap_or_default();
        overrides.shift_remove("laceext");
        Ok(Request {
            name: name.to_owned(),
            location: self.text(&format!("extensions.{name}.laceext"))?,
            base: self.path.parent().map(Path::to_owned).unwrap_or_default(),
            overrides,
        })
    }
}

/// A key without its letter case and its separators.
fn letters(key: &str) -> String {
    key.replace(['_', '-', ' '], "").to_lowercase()
}

fn merge(base: &mut Value, overlay: Value) {
    match (base, overlay) {
        (Value::Object(base), Value::Object(overlay)) => {
            for (key, value) in overlay {
                merge(base.entry(key).or_insert(Value::Null), value);
            }
        }
        (base, overlay) => *base = overlay,
    }
}

/// Replaces each `env:NAME` and `env:NAME:default`.
fn substitute(value: &mut Value) -> Result<(), String> {
    match value {
        Value::Array(items) => items.iter_mut().try_for_each(substitute),
        Value::Object(table) => table.values_mut().try_for_each(substitute),
        Value::String(text) => {
            let Some(reference) = text.strip_prefix("env:") else {
                return Ok(());
            };
            let (name, default) = reference
                .split_once(':')
                .map_or((reference, None), |(name, rest)| (name, Some(rest)));
            let set = std::env::var_os(name).map(|set| set.to_string_lossy().into_owned());
            *text = set.or(default.map(str::to_owned)).ok_or_else(|| {
                format!("the environment variable {name} is not set; set it, or write env:{name}:DEFAULT")
            })?;
            Ok(())
        }
        _ => Ok(()),
    }
}

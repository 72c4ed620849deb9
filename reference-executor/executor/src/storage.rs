//! Saves the result and response bodies (§9.4, §11).

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use lace_language::value::Value;
use lace_validate::config::{Config, Destination};
use lace_validate::output;

#[derive(clap::Args)]
pub(crate) struct StorageArguments {
    /// Save the result in this folder or file. Pass `false` to turn saving off [default: the
    /// working directory]
    #[arg(long, value_name = "PATH")]
    save_to: Option<PathBuf>,
    /// Save the body of each HTTP response in the same folder as the result
    #[arg(long)]
    save_body: bool,
    /// Save the body of each HTTP response in this folder
    #[arg(long, value_name = "DIR")]
    bodies_dir: Option<PathBuf>,
}

pub(crate) struct Storage {
    result: Option<PathBuf>,
    pub(crate) bodies: Option<PathBuf>,
}

impl StorageArguments {
    /// Flags win over `lace.config`. The environment only replaces the defaults.
    pub(crate) fn resolve(&self, config: &Config) -> Storage {
        let choose =
            |flag: Option<PathBuf>, configured: &Option<Destination>, variable: &str, default| {
                let from_environment = std::env::var_os(variable)
                    .filter(|path| !path.is_empty())
                    .map(PathBuf::from);
                let chosen = flag
                    .map(Destination::from)
                    .or(configured.clone())
                    .or(from_environment.map(Destination::from));
                match chosen {
                    Some(Destination::Path(path)) => Some(path),
                    Some(Destination::Nowhere) => None,
                    None => default,
                }
            };
        let result = choose(
            self.save_to.clone(),
            &config.result_path,
            "LACE_RESULT_PATH",
            Some(".".into()),
        );
        let beside_result = result
            .as_deref()
            .filter(|_| self.save_body)
            .map(|path| folder_of(path).to_owned());
        let temporary = self
            .save_body
            .then(|| std::env::temp_dir().join(format!("lace-bodies-{}", std::process::id())));
        let bodies = choose(
            self.bodies_dir.clone().or(beside_result),
            &config.bodies_dir,
            "LACE_BODIES_DIR",
            None,
        );
        Storage {
            result,
            bodies: bodies.or(temporary),
        }
    }
}

impl Storage {
    pub(crate) fn save_result(&self, result: &Value) -> Result<(), String> {
        let Some(path) = &self.result else {
            return Ok(());
        };
        let save = || {
            fs::create_dir_all(folder_of(path))?;
            let started_at = result["startedAt"].as_str().unwrap_or_default();
            let file = if is_folder(path) {
                create_dated(path, started_at)?
            } else {
                File::create(path)?
            };
            output::write_json(file, result, true)
        };
        save().map_err(|cause| format!("{}: cannot save the result: {cause}", path.display()))
    }
}

/// Writes a body into `folder`, and returns the file's absolute path, without Windows' `\\?\`.
pub(crate) fn save_body(
    folder: &Path,
    index: usize,
    media_type: &str,
    body: &[u8],
) -> Result<String, String> {
    let extension = match media_type.rsplit(['/', '+']).next().unwrap_or_default() {
        "plain" => "txt",
        "javascript" => "js",
        "jpeg" => "jpg",
        "x-www-form-urlencoded" => "form",
        known @ ("json" | "xml" | "html" | "css" | "csv" | "pdf" | "png" | "gif") => known,
        _ => "bin",
    };
    let path = folder.join(format!("call_{index}_response.{extension}"));
    let saved = fs::create_dir_all(folder)
        .and_then(|()| fs::write(&path, body))
        .and_then(|()| std::path::absolute(&path));
    saved
        .map(|path| dunce::simplified(&path).display().to_string())
        .map_err(|cause| format!("{}: cannot save the body: {cause}", path.display()))
}

/// A path that does not exist yet is a folder if it ends in a separator or has no extension.
fn is_folder(path: &Path) -> bool {
    let looks_like_one =
        path.extension().is_none() || path.to_string_lossy().ends_with(std::path::is_separator);
    path.metadata()
        .map_or(looks_like_one, |found| found.is_dir())
}

fn folder_of(path: &Path) -> &Path {
    let parent = path
        .parent()
        .filter(|parent| !parent.as_os_str().is_empty());
    if is_folder(path) {
        path
    } else {
        parent.unwrap_or(Path::new("."))
    }
}

/// A second run within the same second gets a suffix, so that no result is overwritten.
fn create_dated(folder: &Path, timestamp: &str) -> io::Result<File> {
    let stem = timestamp
        .split('.')
        .next()
        .unwrap_or_default()
        .replace('T', "_")
        .replace(':', "-");
    let (mut name, mut count) = (format!("{stem}.json"), 0);
    loop {
        match File::create_new(folder.join(name)) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => count += 1,
            created => return created,
        }
        name = format!("{stem}_{count:03}.json");
    }
}

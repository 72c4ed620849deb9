//! Reads a JSON or YAML file into a value.

mod json;
mod yaml;

use std::path::{Path, PathBuf};

use crate::limits;
use crate::value::Value;

#[derive(Debug, thiserror::Error)]
pub(crate) enum InputError {
    #[error(transparent)]
    Unreadable(#[from] lace_text::ReadError),
    #[error("{}: {cause}", path.display())]
    Malformed { path: PathBuf, cause: String },
}

/// A file named `*.json` is JSON and `*.yaml` or `*.yml` is YAML. Any other may be either.
pub(crate) fn read(path: &Path) -> Result<Value, InputError> {
    let text = lace_text::read(path, limits::BYTES as u64)?;
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let value = match extension.to_str() {
        Some("json") => json::parse(&text),
        Some("yaml" | "yml") => yaml::parse(&text),
        _ => json::parse(&text).or_else(|_| yaml::parse(&text)),
    };
    value.map_err(|cause| InputError::Malformed {
        path: path.to_owned(),
        cause,
    })
}

fn too_deep() -> String {
    format!(
        "nesting is deeper than the limit of {} levels",
        limits::FILE_DEPTH
    )
}

fn repeated(key: &str) -> String {
    format!("the key `{key}` is repeated")
}

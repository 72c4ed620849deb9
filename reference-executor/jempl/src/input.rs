//! Reads a JSON or YAML file into a value.

mod json;
mod yaml;

use std::cell::Cell;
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
pub(crate) fn read(path: &Path, max_bytes: usize) -> Result<Value, InputError> {
    let text = lace_text::read(path, max_bytes as u64)?;
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let value = match extension.to_str() {
        Some("json") => json::parse(&text),
        Some("yaml" | "yml") => yaml::parse(&text, max_bytes),
        _ => json::parse(&text).or_else(|_| yaml::parse(&text, max_bytes)),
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

/// Adds one to the number of values that have been read.
fn count_value(count: &Cell<usize>) -> Result<(), String> {
    count.set(count.get() + 1);
    if count.get() > limits::FILE_VALUES {
        return Err(format!(
            "the file has more than the limit of {} values and keys",
            limits::FILE_VALUES
        ));
    }
    Ok(())
}

fn repeated(key: &str) -> String {
    format!("the key `{key}` is repeated")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_value_within_the_limit_is_accepted() {
        let count = Cell::new(limits::FILE_VALUES - 1);
        assert_eq!(count_value(&count), Ok(()));
        assert!(count_value(&count).unwrap_err().contains("10000000 values"));
    }
}

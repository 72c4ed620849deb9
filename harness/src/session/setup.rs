//! Describes the set-up that all shards of a run must share, in addition to their cases and flags.

use std::collections::BTreeMap;
use std::path::Path;

use super::settings::Settings;
use crate::digest;
use crate::error::Result;
use crate::executor::{Executor, ExecutorFiles, ExecutorSource};
use crate::files::read_text;
use crate::verdict::Report;

/// The keys complete "its … differs", and stored shards have them, so they never change.
pub(crate) fn describe_setup(
    settings: &Settings,
    executor: &Executor,
    build_id: Option<&str>,
) -> Result<BTreeMap<String, String>> {
    let build = match build_id {
        Some(id) => Some(format!("id {id}")),
        None => ExecutorFiles::of(executor).digest()?,
    };
    let manifest = match &settings.executor {
        ExecutorSource::Manifest(path) => Some(path.as_path()),
        // A command is the executor's name, which shards must share anyway.
        ExecutorSource::Command(_) | ExecutorSource::Reference => None,
    };
    let setup = [
        (Report::BUILD, build.unwrap_or_default()),
        ("manifest", digest_of_lines(manifest)?),
        ("timeout", executor.timeout.as_secs_f64().to_string()),
        (
            "list of known failures",
            digest_of_lines(settings.known_failures.as_deref())?,
        ),
    ];
    Ok(setup.map(|(key, value)| (key.to_owned(), value)).into())
}

/// A checkout on Windows may have other line ends.
fn digest_of_lines(file: Option<&Path>) -> Result<String> {
    let text = file.filter(|it| it.is_file()).map(read_text).transpose()?;
    let lines = Vec::from_iter(text.iter().flat_map(|text| text.lines()));
    Ok(format!("{:016x}", digest::hash(lines.join("\n"))))
}

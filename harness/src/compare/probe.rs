//! Finds a user's scripts, and prepares each with its variables and replies.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use lace_mock_server::Script;
use lace_validate::strings::{Piece, pieces};
use serde_json::{Map, Value};
use walkdir::{DirEntry, WalkDir};

use super::measured::Measured;
use super::replies::Replies;
use super::{derive, urls};
use crate::error::{At, Result, SetupError};
use crate::files::{parse_toml, read_text};
use crate::suite::SERVER_FILE;

pub(super) struct Probe {
    pub(super) path: PathBuf,
    /// With the mock server as its host.
    pub(super) script: String,
    pub(super) vars: Value,
    pub(super) replies: Replies,
    /// The names of the headers that its calls set, in lower case.
    pub(super) headers: BTreeSet<String>,
    pub(super) measured: Measured,
}

pub(super) fn find(paths: &[PathBuf]) -> Result<BTreeSet<PathBuf>> {
    let is_visible = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !name.starts_with('.') && name != "node_modules"
    };
    let mut scripts = BTreeSet::new();
    for path in paths {
        let mut found = Vec::new();
        for entry in WalkDir::new(path)
            .follow_links(true)
            .into_iter()
            .filter_entry(is_visible)
        {
            let entry = entry.at(path.display())?;
            let is_script = entry
                .path()
                .extension()
                .is_some_and(|it| it.eq_ignore_ascii_case("lace"));
            if entry.file_type().is_file() && (is_script || entry.depth() == 0) {
                found.push(entry.into_path());
            }
        }
        if found.is_empty() {
            return Err(SetupError::at(path.display(), "it has no .lace file"));
        }
        scripts.extend(found);
    }
    Ok(scripts)
}

impl Probe {
    /// The inner error is the reason for skipping the script.
    pub(super) fn read(
        path: &Path,
        vars_file: Option<&Path>,
    ) -> Result<std::result::Result<Self, String>> {
        let source = read_text(path)?;
        let read_vars = |file: &Path| {
            serde_json::from_str(&read_text(file)?).at(format!(
                "{}: not a JSON object of variables",
                file.display()
            ))
        };
        let vars = vars_file.map(read_vars).transpose()?.unwrap_or_default();
        let beside = [
            path.with_extension(SERVER_FILE),
            path.with_file_name(SERVER_FILE),
        ];
        let server = beside.iter().find(|it| it.is_file()).map(|file| {
            let text = read_text(file)?;
            Script::from_toml(&text).at(file.display())?;
            let mut table = toml::Value::Table(parse_toml(&text).at(file.display())?);
            dates_as_text(&mut table);
            table.try_into().at(file.display())
        });
        Ok(Self::prepare(path, &source, vars, server.transpose()?))
    }

    fn prepare(
        path: &Path,
        source: &str,
        mut vars: Map<String, Value>,
        server: Option<Map<String, Value>>,
    ) -> std::result::Result<Self, String> {
        let script = urls::rewrite(source, &mut vars)?;
        let calls = urls::parse(&script)?;
        let derived = derive::replies(&script, &calls, &mut vars);
        let replies = match server {
            Some(server) => Replies::given(
                server,
                &Vec::from_iter(calls.iter().flat_map(derive::fields_read)),
            ),
            None => Replies::derived(derived),
        };
        if replies.has_raw_head() {
            return Err(format!(
                "its {SERVER_FILE} has a `raw_head`, which could redirect anywhere"
            ));
        }
        if let Some(location) = replies.outside_location() {
            return Err(format!(
                "its {SERVER_FILE} redirects to {location:?}; start that with {{origin}}/ or /"
            ));
        }
        // Only the variables that the script names, since a saved case has them all.
        let named: BTreeSet<_> = pieces(&script)
            .filter_map(|piece| match piece {
                Piece::ScriptVar(name) => Some(name),
                _ => None,
            })
            .collect();
        vars.retain(|name, _| named.contains(name.as_str()));
        if let Some(address) = vars.values().find_map(urls::outside_reference) {
            return Err(format!(
                "an executor could fetch the schema {address:?}, which a variable refers to"
            ));
        }
        let probe = Self {
            path: path.to_owned(),
            headers: calls
                .iter()
                .flat_map(|call| call.config.iter().flat_map(|it| &it.headers))
                .flat_map(|fields| &fields.0)
                .map(|field| field.key.value.to_lowercase())
                .collect(),
            measured: Measured::of(&calls),
            script,
            vars: vars.into(),
            replies,
        };
        probe
            .replies
            .to_script()
            .map_err(|error| format!("the mock server cannot send what it expects: {error}"))?;
        Ok(probe)
    }
}

fn dates_as_text(value: &mut toml::Value) {
    match value {
        toml::Value::Datetime(date) => *value = date.to_string().into(),
        toml::Value::Array(items) => items.iter_mut().for_each(dates_as_text),
        toml::Value::Table(table) => table.iter_mut().for_each(|(_, it)| dates_as_text(it)),
        _ => {}
    }
}

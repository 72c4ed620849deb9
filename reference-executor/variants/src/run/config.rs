//! Lets a variant read and edit `lace.config` as JSON.

use std::path::{self, Path, PathBuf};

use serde_json::{Value, json};

use super::Run;
use super::arguments::read_text;
use crate::json::Json;

impl Run {
    /// The file that the reference would read (§11).
    pub(crate) fn config_path(&self) -> Option<PathBuf> {
        let found = [
            self.script_path.with_file_name("lace.config"),
            "lace.config".into(),
        ];
        let named = self.flag("--config").map(PathBuf::from);
        named.or_else(|| found.into_iter().find(|path| path.is_file()))
    }

    /// Empty without a file, and null if the file cannot be read or copied.
    pub(crate) fn config(&self) -> Value {
        self.config_path()
            .map_or(json!({}), |path| load_config(&path).unwrap_or_default())
    }

    pub(crate) fn edit_config(&mut self, edit: impl FnOnce(&mut Value)) {
        let before = self.config();
        if self.is("parse") || before.is_null() {
            return;
        }
        let mut after = before.clone();
        edit(&mut after);
        if after != before {
            self.replace_config(&after);
        }
    }

    pub(crate) fn replace_config(&mut self, config: &Value) {
        if let Ok(text) = toml::to_string(config) {
            let copy = self.stage("lace.config", &text);
            if let Some(original) = self.config_path() {
                self.disguise(&copy.to_string_lossy(), &original.to_string_lossy());
            }
            self.set_flag("--config", copy);
        }
    }

    /// Edits the text of each `.laceext` file that the config names.
    pub(crate) fn edit_extensions(&mut self, edit: impl Fn(&str) -> String) {
        let mut copies = Vec::new();
        let config = self.config();
        for (name, table) in config["extensions"].as_object().into_iter().flatten() {
            let before = read_text(table["laceext"].text().as_ref()).unwrap_or_default();
            let after = edit(&before);
            if after != before {
                copies.push((name, self.stage(&format!("{name}.laceext"), &after)));
            }
        }
        self.edit_config(|config| {
            for (name, copy) in copies {
                config["extensions"][name].set("/laceext", copy.to_string_lossy());
            }
        });
    }

    /// The name of the selected `[lace.config.NAME]` section.
    pub(super) fn environment(&self) -> Option<String> {
        let flag = self.flag("--env").map(|name| name.display().to_string());
        flag.or_else(|| std::env::var("LACE_ENV").ok())
    }

    /// Whether a rule may be watching, and so see what a change hides in the record.
    pub(crate) fn may_have_extensions(&self) -> bool {
        let config = self.config();
        let activates = |section: &Value| !section["executor"]["extensions"].list().is_empty();
        self.flag("--enable-extension").is_some()
            || config.is_null()
            || sections(&config).any(activates)
    }
}

/// The base of a config, and each `[lace.config.NAME]` section.
fn sections(config: &Value) -> impl Iterator<Item = &Value> {
    let named = config["lace"]["config"]
        .as_object()
        .into_iter()
        .flat_map(|all| all.values());
    std::iter::once(config).chain(named)
}

/// Makes each `laceext` path absolute, so that a copy elsewhere means the same.
pub(crate) fn load_config(file: &Path) -> Option<Value> {
    let mut config: Value = toml::from_str(&read_text(file)?).ok()?;
    let file = path::absolute(file).ok()?;
    config.walk(&mut |table| {
        if let Some(path) = table["laceext"].as_str().and_then(resolved)
            && !path.starts_with("builtin:")
        {
            table.set("/laceext", file.with_file_name(path).to_string_lossy());
        }
    });
    Some(config)
}

/// A config string with its `env:` reference resolved (§11).
pub(super) fn resolved(text: &str) -> Option<String> {
    let Some(reference) = text.strip_prefix("env:") else {
        return Some(text.into());
    };
    match reference.split_once(':') {
        Some((name, default)) => Some(std::env::var(name).unwrap_or_else(|_| default.into())),
        None => std::env::var(reference).ok(),
    }
}

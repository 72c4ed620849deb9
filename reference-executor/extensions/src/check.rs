//! Finds the mistakes in a `.laceext` file without running it.
//!
//! When a rule runs, a misspelt name is simply null, so the rule does nothing and gives no warning.
//! This module resolves each name ahead of time.

mod arguments;
mod bindings;
mod calls;
mod declarations;
mod emits;
mod findings;
mod lookups;
mod names;
mod shape;
mod walk;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use lace_language::value::Value;
use lace_language::version::SpecVersion;

use crate::extension::Extension;
use crate::registry::{LoadError, Registry, Request};
use crate::toml_text::MAX_FILE_BYTES;
use findings::Findings;
pub use findings::{Finding, Severity};

/// What `lace.config` says about extensions.
#[derive(Default)]
pub struct Project {
    /// The folder that a relative path starts from.
    pub base: PathBuf,
    pub active: Vec<String>,
    /// The `[extensions]` table.
    pub settings: Value,
}

/// The extension that is being checked, and all that its names can refer to.
struct Subject<'a> {
    extension: &'a Extension,
    /// The extension itself, its dependencies, and the other active extensions.
    registry: &'a Registry,
    config_keys: BTreeSet<&'a str>,
    spec: SpecVersion,
}

impl Subject<'_> {
    /// Whether a dependency was not found, so that an unknown type or function may be one of its own.
    fn lacks_a_dependency(&self) -> bool {
        self.extension
            .require
            .iter()
            .any(|name| self.registry.named(name).is_none())
    }
}

/// The findings in the order of their lines. An `Err` is a mistake that stops the file from loading.
pub fn check(path: &Path, project: &Project, spec: SpecVersion) -> Result<Vec<Finding>, LoadError> {
    let extension = Extension::read(path, spec, &mut Vec::new())?;
    let text = lace_text::read(path, MAX_FILE_BYTES).map_err(|error| error.to_string())?;
    let mut others: BTreeSet<&String> = project.active.iter().collect();
    others.extend(declarations::extensions_named_by(&extension));
    others.remove(&extension.name);
    let mut registry = Registry::default();
    for name in others {
        match locate(name, path, project).map(|it| Extension::load(it, spec, &mut Vec::new())) {
            Some(Ok(other)) => registry.extensions.push(other),
            Some(Err(error)) if extension.require.contains(name) => return Err(error),
            _ => {}
        }
    }
    registry.extensions.insert(0, extension);
    registry.check_recursion()?;

    let extension = &registry.extensions[0];
    let tables = [&extension.config, &project.settings[&extension.name]];
    let keys = tables
        .into_iter()
        .filter_map(Value::as_object)
        .flat_map(|table| table.keys());
    let subject = Subject {
        extension,
        registry: &registry,
        config_keys: keys
            .map(String::as_str)
            .filter(|key| *key != "laceext")
            .collect(),
        spec,
    };
    let mut findings = Findings::default();
    declarations::check(&subject, &text, &mut findings);
    walk::check(&subject, &mut findings);
    Ok(findings.finish(&text))
}

/// Another extension is where `lace.config` says, or beside the checked file, or bundled.
fn locate(name: &str, checked: &Path, project: &Project) -> Option<Request> {
    let file_name = format!("{name}.laceext");
    let (base, location) = match project.settings[name]["laceext"].as_str() {
        Some(configured) => (&*project.base, Some(configured.to_owned())),
        None if checked.with_file_name(&file_name).is_file() => {
            (checked.parent()?, Some(file_name))
        }
        None => crate::bundled::find(name).map(|_| (&*project.base, None))?,
    };
    Some(Request {
        name: name.to_owned(),
        location,
        base: base.to_owned(),
        overrides: Default::default(),
    })
}

//! Reads a `lace-executor.toml`.

use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::path::Path;
use std::time::Duration;

use serde::Deserialize;

use super::claim::Claim;
use super::paths::{Bases, Launch};
use super::{Commands, Executor};
use crate::error::{At, Result, SetupError};
use crate::files::{parse_toml, read_text};
use crate::platform::split_words;
use crate::suite::Suite;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Manifest {
    #[serde(default)]
    executor: Identity,
    adapter: Adapter,
    #[serde(default)]
    conformance: Conformance,
    warm: Option<Warm>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Warm {
    host: String,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Identity {
    name: Option<String>,
    version: Option<String>,
    #[serde(rename = "language")]
    _language: Option<String>,
    conforms_to: Option<String>,
}

#[derive(Deserialize)]
struct Adapter {
    timeout_seconds: Option<NonZeroU32>,
    #[serde(default)]
    env: BTreeMap<String, String>,
    #[serde(flatten)]
    commands: BTreeMap<String, toml::Value>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Conformance {
    omit: Vec<String>,
    /// Published validators list the kinds of vector that they take. It selects nothing, here or
    /// in the official harness, but it says that a command is missing on purpose.
    types: Option<Vec<String>>,
}

pub(super) fn read(path: &Path, suite: &Suite, is_spec_given: bool) -> Result<Executor> {
    let place = path.display().to_string();
    let Manifest {
        executor: identity,
        adapter,
        conformance,
        warm,
    } = parse_toml(&read_text(path)?).at(&place)?;
    suite.check_features(&conformance.omit).at(&place)?;
    let bases = Bases::new(Some(path), suite)?;
    let (commands, mut launch) = adapter.resolve(&bases, suite).at(&place)?;
    let host = warm.map(|warm| warm.resolve(&bases, &mut launch));

    let mut executor = Executor::new(
        identity.name(&place),
        &place,
        Commands::ByOperation(commands),
        suite,
    );
    executor.host = host.transpose().at(format!("{place}: warm.host"))?;
    executor.launch = launch;
    executor.omit = conformance.omit;
    executor.disowns_missing_commands = conformance.types.is_some();
    if let Some(seconds) = adapter.timeout_seconds {
        executor.timeout = Duration::from_secs(seconds.get().into());
    }
    match identity.conforms_to.map(|range| Claim::read(&range, suite)) {
        // `--spec` is the way around a range that cannot be used.
        Some(Err(_)) if is_spec_given => {}
        Some(claim) => executor.follow(claim.at(format!("{place}: conforms_to"))?, suite),
        None => {}
    }
    Ok(executor)
}

impl Identity {
    fn name(&self, fallback: &str) -> String {
        let name = self
            .name
            .as_deref()
            .filter(|name| !name.is_empty())
            .unwrap_or(fallback);
        self.version
            .as_ref()
            .map_or(name.to_owned(), |version| format!("{name} {version}"))
    }
}

impl Warm {
    fn resolve(&self, bases: &Bases, launch: &mut Launch) -> Result<Vec<String>> {
        match split_words(&self.host).map_err(SetupError::new)? {
            words if words.is_empty() => Err(SetupError::new("the command is empty")),
            words => bases.resolve_command(&words, launch),
        }
    }
}

impl Adapter {
    fn resolve(
        &self,
        bases: &Bases,
        suite: &Suite,
    ) -> Result<(BTreeMap<String, Vec<String>>, Launch)> {
        let mut launch = Launch::default();
        for (name, value) in &self.env {
            launch.set(
                name,
                bases
                    .resolve_value(name, value)
                    .at(format!("adapter.env.{name}"))?,
            );
        }
        let mut commands = BTreeMap::new();
        for (name, template) in &self.commands {
            let place = format!("adapter.{name}");
            let words = split_command(name, template, suite).at(&place)?;
            commands.insert(
                name.clone(),
                bases.resolve_command(&words, &mut launch).at(&place)?,
            );
        }
        match suite
            .operations
            .iter()
            .find(|it| !it.optional && !commands.contains_key(&it.name))
        {
            Some(missing) => Err(format!("it has no `{}` command", missing.name)).at("[adapter]"),
            None => Ok((commands, launch)),
        }
    }
}

fn split_command(
    name: &str,
    template: &toml::Value,
    suite: &Suite,
) -> std::result::Result<Vec<String>, String> {
    suite
        .operation_index(name)
        .map_err(|error| format!("unknown key: {error}"))?;
    let words = split_words(template.as_str().ok_or("a command must be a string")?)
        .map_err(|error| error.to_string())?;
    words
        .iter()
        .try_for_each(|word| suite.check_placeholders(word))?;
    if words.is_empty() {
        Err("the command is empty".into())
    } else {
        Ok(words)
    }
}

//! Reads a `lace-executor.toml`.

use std::collections::BTreeMap;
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

/// The keys that affect a run, so that a typo in one must not pass for an unknown key.
const IMPORTANT_KEYS: [&str; 6] = [
    "executor",
    "conforms_to",
    "conformance",
    "omit",
    "types",
    "warm",
];

#[derive(Deserialize)]
struct Manifest {
    #[serde(default)]
    executor: Identity,
    adapter: Adapter,
    #[serde(default)]
    conformance: Conformance,
    warm: Option<Warm>,
    #[serde(flatten)]
    unknown: toml::Table,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Warm {
    host: String,
}

#[derive(Default, Deserialize)]
struct Identity {
    name: Option<String>,
    version: Option<String>,
    conforms_to: Option<String>,
    #[serde(flatten)]
    unknown: toml::Table,
}

#[derive(Deserialize)]
struct Adapter {
    /// Zero means the default.
    #[serde(default)]
    timeout_seconds: u32,
    #[serde(default)]
    env: BTreeMap<String, String>,
    #[serde(flatten)]
    commands: BTreeMap<String, toml::Value>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Conformance {
    omit: Vec<String>,
    /// Published validators list the kinds of vector that they take. It selects nothing, here or
    /// in the official harness, but it says that a command is missing on purpose.
    types: Option<Vec<String>>,
    #[serde(flatten)]
    unknown: toml::Table,
}

pub(super) fn read(path: &Path, suite: &Suite, is_spec_given: bool) -> Result<Executor> {
    let place = path.display().to_string();
    let Manifest {
        executor: identity,
        adapter,
        conformance,
        warm,
        unknown,
    } = parse_toml(&read_text(path)?).at(&place)?;
    let mut unknown = [&unknown, &identity.unknown, &conformance.unknown]
        .into_iter()
        .flatten();
    unknown
        .try_for_each(|(key, _)| refuse_typo(key))
        .at(&place)?;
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
    if adapter.timeout_seconds > 0 {
        executor.timeout = Duration::from_secs(adapter.timeout_seconds.into());
    }
    match identity.conforms_to.map(|range| Claim::read(&range, suite)) {
        // `--spec` is the way around a range that cannot be used.
        Some(Err(_)) if is_spec_given => {}
        Some(claim) => executor.follow(claim.at(format!("{place}: conforms_to"))?, suite),
        None => {}
    }
    Ok(executor)
}

/// The official harness ignores every unknown key. So does this, unless the key is a likely mistake.
fn refuse_typo(key: &str) -> std::result::Result<(), String> {
    let is_close = |known: &&str| {
        let allowed = if known.len() > 5 { 2 } else { 1 };
        // `type = "cli"` is no attempt at `types`.
        key != "type" && strsim::damerau_levenshtein(&key.to_lowercase(), known) <= allowed
    };
    match IMPORTANT_KEYS.into_iter().find(is_close) {
        Some(known) if known == key => Err(format!("the key `{key}` is in the wrong table")),
        Some(known) => Err(format!("unknown key `{key}`; did you mean `{known}`?")),
        None => Ok(()),
    }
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

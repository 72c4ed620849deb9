//! Reads a `lace-executor.toml`.

use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::path::Path;
use std::time::Duration;

use semver::{Version, VersionReq};
use serde::Deserialize;

use super::paths::Bases;
use super::{Commands, Executor};
use crate::error::{At, Result};
use crate::files::read_text;
use crate::suite::Suite;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Manifest {
    #[serde(default)]
    executor: Identity,
    adapter: Adapter,
    #[serde(default)]
    conformance: Conformance,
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
}

pub(super) fn read(path: &Path, suite: &Suite, is_spec_given: bool) -> Result<Executor> {
    let place = path.display().to_string();
    let Manifest {
        executor: identity,
        adapter,
        conformance,
    } = toml::from_str(&read_text(path)?).at(&place)?;
    suite.check_features(&conformance.omit).at(&place)?;

    let bases = Bases::new(Some(path))?;
    let mut env = BTreeMap::new();
    for (name, value) in adapter.env {
        env.insert(name.clone(), bases.anchor_value(&name, &value).into());
    }
    let mut commands = BTreeMap::new();
    for (name, template) in adapter.commands {
        let words =
            split_command(&name, &template, suite).at(format!("{place}: adapter.{name}"))?;
        commands.insert(name, bases.anchor_command(&words, &mut env));
    }
    if let Some(missing) = suite
        .operations
        .iter()
        .find(|it| !it.optional && !commands.contains_key(&it.name))
    {
        return Err(format!("[adapter] has no `{}` command", missing.name)).at(&place);
    }

    let name = [
        identity
            .name
            .filter(|name| !name.is_empty())
            .or_else(|| Some(place.clone())),
        identity.version,
    ]
    .into_iter()
    .flatten()
    .collect::<Vec<_>>();
    let mut executor = Executor::new(
        name.join(" "),
        &place,
        Commands::ByOperation(commands),
        suite,
    );
    executor.env = env;
    executor.omit = conformance.omit;
    if let Some(seconds) = adapter.timeout_seconds {
        executor.timeout = Duration::from_secs(seconds.get().into());
    }
    if let Some(range) = identity.conforms_to.filter(|_| !is_spec_given) {
        executor.spec = lowest_version(&range, suite).at(format!("{place}: conforms_to"))?;
    }
    Ok(executor)
}

fn split_command(
    name: &str,
    template: &toml::Value,
    suite: &Suite,
) -> std::result::Result<Vec<String>, String> {
    suite
        .operation_index(name)
        .map_err(|error| format!("unknown key: {error}"))?;
    let words = shell_words::split(template.as_str().ok_or("a command must be a string")?)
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

/// Takes ranges as npm writes them, `>=0.9.2 <1 || 0.9.0`, and as Cargo does.
fn lowest_version(range: &str, suite: &Suite) -> std::result::Result<Version, String> {
    let mut alternatives = Vec::new();
    for alternative in range.split("||") {
        let mut text = String::new();
        for word in alternative
            .split([' ', ','])
            .filter(|word| !word.is_empty())
        {
            if text.ends_with(|c: char| c.is_alphanumeric() || c == '*') {
                text.push(',');
            }
            text.push_str(word);
        }
        alternatives.push(
            VersionReq::parse(&text)
                .map_err(|error| format!("`{range}` is not a version range: {error}"))?,
        );
    }
    let found = suite
        .versions
        .iter()
        .find(|version| alternatives.iter().any(|range| range.matches(version)));
    found.cloned().ok_or_else(|| {
        format!(
            "`{range}` holds no version of {}; name one with --spec",
            suite.version_range()
        )
    })
}

//! Select: which trials a run holds, and which of those apply to the executor.

mod known_failures;

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub(crate) use known_failures::KnownFailures;

use crate::case::Trial;
use crate::error::{Result, SetupError};
use crate::executor::Executor;

#[derive(Debug, Clone, Default)]
pub(crate) struct Filter {
    pub(crate) text: Option<String>,
    /// Whether the text must be a trial's or a case's whole name.
    pub(crate) exact: bool,
}

impl Filter {
    pub(crate) fn exactly(name: &str) -> Self {
        Self {
            text: Some(name.to_owned()),
            exact: true,
        }
    }

    /// Selecting nothing is an error, since it would prove nothing.
    pub(crate) fn apply(&self, trials: &[Arc<Trial>]) -> Result<Vec<Arc<Trial>>> {
        let selected: Vec<_> = trials
            .iter()
            .filter(|trial| self.keeps(trial))
            .cloned()
            .collect();
        match &self.text {
            _ if !selected.is_empty() => Ok(selected),
            Some(text) if !trials.is_empty() => Err(SetupError::new(format!(
                "no case matches `{text}`; `list` shows them all"
            ))),
            _ => Err(SetupError::new(
                "no case was found: a case is a folder with a case.toml, a vector a .json file",
            )),
        }
    }

    fn keeps(&self, trial: &Trial) -> bool {
        // The official harness filters on a vector's file name.
        let Some(text) = self
            .text
            .as_deref()
            .map(|text| text.trim_end_matches(".json"))
        else {
            return true;
        };
        let mut names = [&trial.name, &trial.case.name]
            .into_iter()
            .chain(&trial.case.alias);
        names.any(|name| {
            if self.exact {
                name == text
            } else {
                name.contains(text)
            }
        })
    }
}

/// One of `count` parts of a run, counted from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Shard {
    pub(crate) index: u32,
    pub(crate) count: u32,
}

impl Shard {
    /// Goes by the name alone, so that adding a case moves no other.
    pub(crate) fn holds(self, trial_name: &str) -> bool {
        (name_hash(trial_name) >> 32) % u64::from(self.count) + 1 == u64::from(self.index)
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let parse = || {
            let (index, count) = text.split_once('/')?;
            Some(Self {
                index: index.parse().ok()?,
                count: count.parse().ok()?,
            })
        };
        parse()
            .filter(|shard| (1..=shard.count).contains(&shard.index))
            .ok_or("expected I/N with I from 1 to N, such as 2/4")
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

/// FNV-1a, then mixed so that like names spread. Shards and stored reports rely on it, so unlike
/// the standard library's hasher it must never change.
fn name_hash(name: &str) -> u64 {
    let hash = name.bytes().fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    });
    (hash ^ (hash >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// Stands for a set of trials, in any order.
pub(crate) fn digest<'a>(names: impl Iterator<Item = &'a str>) -> String {
    format!("{:016x}", names.map(name_hash).fold(0, u64::wrapping_add))
}

/// Why a trial does not apply to an executor.
pub(crate) fn skip_reason(trial: &Trial, executor: &Executor) -> Option<String> {
    if let Some(feature) = trial
        .case
        .checks
        .requires
        .iter()
        .find(|feature| executor.omit.contains(feature))
    {
        Some(format!("omitted: {feature}"))
    } else if !trial.case.holds_for(&executor.spec) {
        Some(format!("not part of spec {}", executor.spec))
    } else if !executor.supports(trial.operation()) {
        Some(format!(
            "the manifest has no {} command",
            trial.operation().name
        ))
    } else {
        None
    }
}

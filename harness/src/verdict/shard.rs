//! Shards, which are the parts of a split run, and the hashes that show whether they belong to the
//! same run.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::digest;
use crate::suite::Trial;

/// One of `count` parts of a run, counted from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Shard {
    pub(crate) index: u32,
    pub(crate) count: u32,
}

impl Shard {
    /// Depends only on the name, so that adding a case does not move any other case to another
    /// shard.
    pub(crate) fn holds(self, trial_name: &str) -> bool {
        (digest::hash(trial_name) >> 32) % u64::from(self.count) + 1 == u64::from(self.index)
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

/// A hash of a set of trial names, regardless of their order.
pub(crate) fn names_digest<'a>(names: impl Iterator<Item = &'a str>) -> String {
    format!("{:016x}", digest::of_set(names.map(digest::hash)))
}

/// A hash of the inputs and expected results of some trials, and of their suite's rules.
pub(crate) fn content_digest(trials: &[Arc<Trial>]) -> String {
    let of_trial =
        |it: &Arc<Trial>| digest::named(&it.name, it.case.fingerprint ^ it.suite.fingerprint);
    format!("{:016x}", digest::of_set(trials.iter().map(of_trial)))
}

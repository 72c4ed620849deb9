//! The data of a finished run, from which every report is produced.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::outcome::{Status, TrialReport};
use super::shard::Shard;
use crate::suite::{Authority, GapHarm, Harm, Registry, Stage};

/// The reason for a stop that a signal caused.
pub(crate) const INTERRUPTED: &str = "interrupted";

/// This is also the stored JSON format: a field may be added, with a default, and never changed.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Report {
    pub(crate) executor: String,
    pub(crate) suite: String,
    pub(crate) spec: String,
    /// Why that version.
    #[serde(default)]
    pub(crate) spec_reason: String,
    /// Where the cases came from, such as `the bundled cases`.
    #[serde(default)]
    pub(crate) cases: String,
    #[serde(default)]
    pub(crate) is_bundled: bool,
    pub(crate) selection: Selection,
    /// The shards that this report contains. Empty means the whole run.
    pub(crate) shards: Vec<Shard>,
    /// Why it is unfinished.
    pub(crate) stopped: Option<String>,
    /// Entries of the known-failures file that match no case.
    pub(crate) unmatched_known_failures: Vec<String>,
    pub(crate) requirements: BTreeMap<String, Statement>,
    /// The paths in the output that say whether something passed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) verdicts: Vec<String>,
    /// The suite's order for building an executor.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) stages: Vec<Stage>,
    /// The gaps that its open points are about.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) gaps: BTreeMap<String, GapStatement>,
    /// What shards of one run must agree on besides `selection`, such as the executor's build.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) setup: BTreeMap<String, String>,
    /// In order of name, and then the suite's checks that were broken.
    pub(crate) trials: Vec<TrialReport>,
}

/// What was asked for. Shards of one run agree on it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Selection {
    pub(crate) strict: bool,
    /// Whether trials may have shared a process.
    #[serde(default)]
    pub(crate) warm: bool,
    pub(crate) omit: Vec<String>,
    pub(crate) filter: Option<String>,
    #[serde(default)]
    pub(crate) skip: Vec<String>,
    /// Which trials were chosen from, when not all, such as `last failed`.
    #[serde(default)]
    pub(crate) among: Option<String>,
    /// The folder that was run, when it is a part of its suite.
    pub(crate) part: Option<String>,
    /// Versions that cases or checks are for, and that the suite does not have.
    #[serde(default)]
    pub(crate) unknown_versions: Vec<String>,
    /// A version later than any that was tested, which the executor, suite or vectors name.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) claimed: Option<String>,
    /// Operations that have trials and no command.
    pub(crate) missing_commands: Vec<String>,
    /// A hash of the names of the trials in all shards.
    pub(crate) digest: String,
    /// A hash of their files.
    #[serde(default)]
    pub(crate) content: String,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Statement {
    pub(crate) text: String,
    pub(crate) section: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) harm: Option<Harm>,
    /// What requires it, where that is not the prose of `section`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) authority: Option<Authority>,
    /// Says that the prose is silent, or what else it says.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) prose_note: Option<String>,
    /// Where to read what requires it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) links: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) value_at: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) presence_at: Vec<String>,
}

impl Statement {
    /// What really requires it, such as `spec §3.3` or `official vector body_path_populated`.
    pub(crate) fn source(&self) -> String {
        let authority = self.authority.as_ref();
        authority.map_or_else(|| self.section.clone(), Authority::to_string)
    }
}

/// The statements of the requirements that some trials name.
pub(crate) fn statements(
    trials: &[TrialReport],
    registry: &Registry,
) -> BTreeMap<String, Statement> {
    let named = trials
        .iter()
        .flat_map(|trial| [trial].into_iter().chain(trial.blocker.as_deref()))
        .flat_map(|trial| &trial.requirements)
        .filter_map(|id| registry.get(id));
    named
        .map(|it| {
            (
                it.id.clone(),
                Statement {
                    text: it.text.clone(),
                    section: it.section.clone(),
                    harm: it.harm,
                    authority: it.authority.clone(),
                    prose_note: it.prose_note(),
                    links: registry.links(it),
                    value_at: it.value_at.clone(),
                    presence_at: it.presence_at.clone(),
                },
            )
        })
        .collect()
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct GapStatement {
    pub(crate) topic: String,
    pub(crate) open: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) harm: Option<GapHarm>,
}

pub(crate) fn gap_statements(
    trials: &[TrialReport],
    registry: &Registry,
) -> BTreeMap<String, GapStatement> {
    let readings = trials.iter().flat_map(|trial| &trial.reading);
    readings
        .filter_map(|reading| registry.gap(&reading.gap))
        .map(|gap| {
            let statement = GapStatement {
                topic: gap.topic.clone(),
                open: gap.open.clone(),
                harm: gap.harm,
            };
            (gap.id.clone(), statement)
        })
        .collect()
}

impl Report {
    /// The key in `setup` for the executor's files.
    pub(crate) const BUILD: &str = "build of the executor";

    pub(crate) fn with_status(&self, status: Status) -> impl Iterator<Item = &TrialReport> {
        self.trials
            .iter()
            .filter(move |trial| trial.status == status)
    }

    /// The trials alone, without the suite's checks.
    pub(crate) fn own_trials(&self) -> impl Iterator<Item = &TrialReport> {
        self.trials.iter().filter(|trial| !trial.is_check())
    }
}

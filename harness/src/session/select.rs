//! Which trials a run holds, and which of those apply to the executor.

use std::sync::Arc;

use crate::error::{Result, SetupError};
use crate::executor::Executor;
use crate::suite::Trial;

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

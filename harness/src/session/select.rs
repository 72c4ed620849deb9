//! Selects the trials of a run, and decides which of them apply to the executor.

use std::collections::HashSet;
use std::sync::Arc;

use crate::error::{Result, SetupError};
use crate::executor::Executor;
use crate::suite::Trial;

#[derive(Debug, Clone, Default)]
pub(crate) struct Filter {
    /// A trial is selected if its name matches any of these. If the list is empty, all trials are
    /// selected.
    pub(crate) texts: Vec<String>,
    /// A trial is left out if its name matches any of these.
    pub(crate) skips: Vec<String>,
    /// Whether a text must be a trial's or a case's whole name.
    pub(crate) exact: bool,
    pub(crate) among: Option<Among>,
}

/// The trials to choose from, and what the label calls them.
#[derive(Debug, Clone)]
pub(crate) struct Among {
    pub(crate) title: &'static str,
    pub(crate) names: HashSet<String>,
}

impl Filter {
    /// A trial by its name, or a case's last trial by its name or by a part that no other case has.
    pub(crate) fn one_case(all: &[Arc<Trial>], name: &str) -> Result<Arc<Trial>> {
        let exact = Self {
            texts: vec![name.to_owned()],
            exact: true,
            ..Self::default()
        };
        let trials = exact.apply(all).or_else(|_| {
            Self {
                exact: false,
                ..exact.clone()
            }
            .apply(all)
        })?;
        let (first, last) = (&trials[0], &trials[trials.len() - 1]);
        if first.case.name != last.case.name {
            let names = format!("{} and {}", first.case.name, last.case.name);
            return Err(SetupError::new(format!(
                "`{name}` matches several cases, such as {names}"
            )));
        }
        Ok(last.clone())
    }

    pub(crate) fn selects_all(&self) -> bool {
        self.texts.is_empty() && self.skips.is_empty() && self.among.is_none()
    }

    /// Selecting nothing is an error, since the run would prove nothing. So is a filter that
    /// matches no trial.
    pub(crate) fn apply(&self, trials: &[Arc<Trial>]) -> Result<Vec<Arc<Trial>>> {
        if trials.is_empty() {
            return Err(SetupError::new(
                "no case was found: a case is a folder with a case.toml, a vector a .json file",
            ));
        }
        if let Some(text) = self
            .texts
            .iter()
            .find(|text| !trials.iter().any(|it| self.finds(text, it)))
        {
            return Err(SetupError::new(format!(
                "no case matches `{text}`; `list` shows them all, and --cases DIR uses those in a folder"
            )));
        }
        let selected: Vec<_> = trials
            .iter()
            .filter(|trial| self.keeps(trial))
            .cloned()
            .collect();
        match (&self.among, selected.is_empty()) {
            (_, false) => Ok(selected),
            (None, true) => Err(SetupError::new("--skip leaves no trial to run")),
            (Some(among), true) => Err(SetupError::new(format!(
                "none of the trials that {} is selected",
                among.title
            ))),
        }
    }

    pub(crate) fn keeps(&self, trial: &Trial) -> bool {
        (self.texts.is_empty() || self.texts.iter().any(|text| self.finds(text, trial)))
            && !self.skips.iter().any(|text| self.finds(text, trial))
            && self
                .among
                .as_ref()
                .is_none_or(|among| among.names.contains(&trial.name))
    }

    fn finds(&self, text: &str, trial: &Trial) -> bool {
        // The official harness filters on a vector's file name.
        let text = text.trim_end_matches(".json");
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
    let (checks, operation) = (&trial.case.checks, trial.operation());
    if let Some(cause) = &checks.unreadable {
        Some(format!("this release of the kit cannot read it: {cause}"))
    } else if let Some(feature) = checks.requires.iter().find(|it| executor.omit.contains(it)) {
        Some(format!("omitted: {feature}"))
    } else if let Some(feature) = checks
        .if_omitted
        .as_ref()
        .filter(|it| !executor.omit.contains(it))
    {
        Some(format!("only for an executor that omits {feature}"))
    } else if !trial.case.holds_for(&executor.spec) {
        let is_awaited = |it| executor.is_reference && trial.case.holds_for(it);
        Some(match executor.claimed.as_ref().is_some_and(is_awaited) {
            true => awaiting(executor),
            false if trial.case.since.as_ref() > Some(trial.suite.newest()) => {
                "for a version that `versions` in suite.toml does not list".to_owned()
            }
            false => format!("not part of spec {}", executor.spec),
        })
    } else if checks.if_disowned {
        let reason = format!(
            "only for a manifest with `types` and no {} command",
            operation.name
        );
        (!executor.declares_unsupported(operation, &trial.suite)).then_some(reason)
    } else if !executor.supports(operation) {
        Some(format!("the manifest has no {} command", operation.name))
    } else {
        None
    }
}

pub(super) fn awaiting(reference: &Executor) -> String {
    format!(
        "awaiting the reference, which knows spec {}",
        reference.spec
    )
}

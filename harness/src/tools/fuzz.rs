//! Compares a Lace executor with the reference on generated scripts.

mod dice;
mod expressions;
mod generator;
mod input;
mod oracle;
mod scripts;
mod syntax;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tokio::task::JoinSet;

use super::scaffold::write_case;
use crate::error::{At, Result};
use crate::session::{Schedule, Settings};
use crate::trial::Mismatch;
use input::Input;
use oracle::{Divergence, Oracle};

/// The most simpler inputs tried for one divergence.
const MAX_SHRINK_TRIES: usize = 300;

pub(crate) struct Search {
    pub(crate) seed: u64,
    pub(crate) count: u64,
    /// Each divergence becomes a case directory in here.
    pub(crate) output: PathBuf,
    pub(crate) schedule: Schedule,
}

pub(crate) enum Event<'a> {
    Trying {
        index: u64,
        operation: &'a str,
        script: String,
    },
    Found {
        folder: &'a Path,
        operation: &'a str,
        script: String,
        mismatches: &'a [Mismatch],
    },
}

/// A shrunk divergence, and how many inputs it accounts for.
struct Finding {
    words: BTreeSet<String>,
    places: BTreeSet<String>,
    inputs: usize,
}

impl Finding {
    /// Alike means: it uses all the language that this one needs, and goes wrong in one of its places.
    fn explains(&self, divergence: &Divergence) -> bool {
        self.words.is_subset(&divergence.input.words())
            && !self.places.is_disjoint(&divergence.places())
    }
}

impl Search {
    /// Gives, for each way of diverging, the number of inputs that do.
    pub(crate) async fn run(
        &self,
        settings: &Settings,
        tell: &impl Fn(Event),
    ) -> Result<Vec<usize>> {
        let oracle = Arc::new(Oracle::new(settings).await?);
        let mut findings = Vec::new();
        let batch = self.schedule.working() as u64;
        for first in (0..self.count).step_by(batch as usize) {
            let mut running = JoinSet::new();
            for index in first..self.count.min(first.saturating_add(batch)) {
                let (oracle, input) = (
                    oracle.clone(),
                    Input::generate(self.seed, index, &oracle.dialect),
                );
                tell(Event::Trying {
                    index,
                    operation: input.operation,
                    script: input.script(),
                });
                running.spawn(async move { (index, oracle.compare(input).await) });
            }
            let mut outcomes = running.join_all().await;
            outcomes.sort_by_key(|(index, _)| *index);
            for (index, outcome) in outcomes {
                if let Some(divergence) = outcome? {
                    self.file(index, divergence, &oracle, &mut findings, tell)
                        .await?;
                }
            }
        }
        Ok(findings.iter().map(|finding| finding.inputs).collect())
    }

    async fn file(
        &self,
        index: u64,
        mut divergence: Divergence,
        oracle: &Oracle,
        findings: &mut Vec<Finding>,
        tell: &impl Fn(Event),
    ) -> Result<()> {
        if !findings.iter().any(|finding| finding.explains(&divergence)) {
            divergence = shrink(divergence, oracle).await?;
        }
        if let Some(finding) = findings
            .iter_mut()
            .find(|finding| finding.explains(&divergence))
        {
            finding.inputs += 1;
            return Ok(());
        }
        let folder = self.free_folder(index)?;
        write_case(&folder, &divergence.files)?;
        let input = &divergence.input;
        tell(Event::Found {
            folder: &folder,
            operation: input.operation,
            script: input.script(),
            mismatches: &divergence.mismatches,
        });
        findings.push(Finding {
            words: input.words(),
            places: divergence.places(),
            inputs: 1,
        });
        Ok(())
    }

    fn free_folder(&self, index: u64) -> Result<PathBuf> {
        let name = format!("seed-{}-input-{index}", self.seed);
        let copies = (2..).map(|copy| format!("{name}-{copy}"));
        let mut folders = [name.clone()]
            .into_iter()
            .chain(copies)
            .map(|name| self.output.join(name));
        folders
            .find(|folder| !folder.exists())
            .ok_or("no free name")
            .at(self.output.display())
    }
}

/// Takes each simpler input that still goes wrong in one of the same places, until none does.
async fn shrink(mut best: Divergence, oracle: &Oracle) -> Result<Divergence> {
    let (mut position, mut has_shrunk) = (0, false);
    for _ in 0..MAX_SHRINK_TRIES {
        let Some(candidate) = best.input.simpler().into_iter().nth(position) else {
            if !has_shrunk {
                break;
            }
            (position, has_shrunk) = (0, false);
            continue;
        };
        match oracle.compare(candidate).await? {
            Some(smaller) if !smaller.places().is_disjoint(&best.places()) => {
                (best, has_shrunk) = (smaller, true)
            }
            _ => position += 1,
        }
    }
    Ok(best)
}

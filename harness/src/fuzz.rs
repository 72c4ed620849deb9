//! The fuzzer, which compares a Lace executor with the reference executor on generated inputs.

mod ability;
mod borderline;
mod bundled;
mod call;
mod chains;
mod comparer;
mod expectation;
mod expressions;
mod extension;
mod gap;
mod generator;
mod input;
mod redirects;
mod rng;
mod schemas;
mod scripts;
mod shrink;
mod subject;
mod syntax;
mod timeouts;
mod tls;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tokio::task::JoinSet;

use crate::error::{At, Result, SetupError};
use crate::session::{Schedule, Settings};
use crate::tools::scaffold::write_case;
use crate::trial::Mismatch;
use comparer::{Comparer, Comparison, Divergence};
pub(crate) use input::Kind;
use shrink::shrink;

pub(crate) struct Search {
    pub(crate) seed: u64,
    pub(crate) count: u64,
    /// With none, every kind is generated.
    pub(crate) kinds: Vec<Kind>,
    /// Each divergence becomes a case directory in here.
    pub(crate) output: PathBuf,
    pub(crate) schedule: Schedule,
}

pub(crate) enum Event<'a> {
    Trying {
        index: u64,
        operation: &'a str,
        input: String,
    },
    /// The executor lacks a feature that some inputs need. This is reported once for each feature.
    Lacks(String),
    Found {
        folder: &'a Path,
        operation: &'a str,
        source: String,
        mismatches: &'a [Mismatch],
    },
}

pub(crate) struct Tally {
    /// For each way of diverging, the number of inputs that do.
    pub(crate) ways: Vec<usize>,
    pub(crate) compared: u64,
}

/// A shrunk divergence, and how many inputs it accounts for.
struct Finding {
    words: BTreeSet<String>,
    places: BTreeSet<String>,
    inputs: usize,
}

impl Finding {
    /// Two divergences are alike if the other uses every language feature that this one needs, and
    /// differs at one of the same paths.
    fn explains(&self, divergence: &Divergence) -> bool {
        self.words.is_subset(&divergence.input.words())
            && !self.places.is_disjoint(&divergence.places())
    }
}

impl Search {
    pub(crate) async fn run(&self, settings: &Settings, notify: &impl Fn(Event)) -> Result<Tally> {
        let comparer = Arc::new(Comparer::new(settings).await?);
        let mut abilities = ability::Abilities::default();
        let (mut findings, mut compared) = (Vec::new(), 0);
        let batch = self.schedule.working() as u64;
        for first in (0..self.count).step_by(batch as usize) {
            let mut running = JoinSet::new();
            for index in first..self.count.min(first.saturating_add(batch)) {
                let input = generator::generate(self.seed, index, &self.kinds, &comparer.dialect);
                if !abilities.suffice_for(&input, &comparer, notify).await? {
                    continue;
                }
                notify(Event::Trying {
                    index,
                    operation: input.operation,
                    input: input.to_string(),
                });
                let comparer = comparer.clone();
                running.spawn(async move { (index, comparer.compare(input).await) });
            }
            let mut outcomes = running.join_all().await;
            outcomes.sort_by_key(|(index, _)| *index);
            for (index, outcome) in outcomes {
                compared += 1;
                match outcome? {
                    Comparison::Agrees => {}
                    Comparison::Unusable(cause) => {
                        return Err(SetupError::at(format!("input {index}"), cause));
                    }
                    Comparison::Diverges(divergence) => {
                        self.file(index, *divergence, &comparer, &mut findings, notify)
                            .await?;
                    }
                }
            }
        }
        if compared == 0 {
            let cause = "the executor supports none of the inputs; choose another --kind";
            return Err(SetupError::at("fuzz", cause));
        }
        let ways = findings.iter().map(|finding| finding.inputs).collect();
        Ok(Tally { ways, compared })
    }

    async fn file(
        &self,
        index: u64,
        mut divergence: Divergence,
        comparer: &Comparer,
        findings: &mut Vec<Finding>,
        notify: &impl Fn(Event),
    ) -> Result<()> {
        if !findings.iter().any(|finding| finding.explains(&divergence)) {
            divergence = shrink(divergence, comparer).await?;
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
        notify(Event::Found {
            folder: &folder,
            operation: input.operation,
            source: input.main_source(),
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

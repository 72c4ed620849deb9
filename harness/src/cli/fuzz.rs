//! `fuzz`

mod dice;
mod expressions;
mod input;
mod oracle;
mod scripts;
mod syntax;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use tokio::task::JoinSet;

use super::Build;
use super::flags::{ExecutorFlags, JobsFlag};
use super::new::write_case;
use crate::error::{At, Result};
use crate::output::print_line;
use crate::report::counted;
use crate::schedule::{INTERRUPTED_EXIT_CODE, run_until_interrupted};
use crate::settings::Sources;
use input::Input;
use oracle::{Divergence, Oracle};

/// The most simpler inputs tried for one divergence.
const MAX_SHRINK_TRIES: usize = 300;

/// Compare a Lace executor with the reference on generated scripts; exit 1 on a divergence
#[derive(Args)]
pub(super) struct Fuzz {
    /// The same seed always gives the same inputs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many inputs to try
    #[arg(long, value_name = "N", default_value_t = 200, value_parser = clap::value_parser!(u64).range(1..))]
    count: u64,
    /// Each divergence becomes a case directory in here
    #[arg(short, long, value_name = "DIR", default_value = "fuzz-cases")]
    output: PathBuf,
    /// Print each input's script
    #[arg(short, long)]
    verbose: bool,
    #[command(flatten)]
    jobs: JobsFlag,
    #[command(flatten)]
    executor: ExecutorFlags,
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

impl Fuzz {
    pub(super) fn run(self, build: Build) -> Result<u8> {
        build.require_reference("fuzz")?;
        let settings = self.executor.settings(Sources::default(), build)?;
        let mut findings = Vec::new();
        let finished = run_until_interrupted(async {
            self.search(Arc::new(Oracle::new(&settings)?), &mut findings)
                .await
        })?;
        if finished.is_none() {
            return Ok(INTERRUPTED_EXIT_CODE);
        }
        let diverging: usize = findings
            .iter()
            .map(|finding: &Finding| finding.inputs)
            .sum();
        print_line(&format!(
            "seed {}: {diverging} of {} inputs diverge, in {}",
            self.seed,
            self.count,
            counted(findings.len(), "way")
        ));
        Ok((!findings.is_empty()).into())
    }

    async fn search(&self, oracle: Arc<Oracle>, findings: &mut Vec<Finding>) -> Result<()> {
        let batch = self.jobs.schedule().working() as u64;
        for first in (0..self.count).step_by(batch as usize) {
            let mut running = JoinSet::new();
            for index in first..self.count.min(first.saturating_add(batch)) {
                let (oracle, input) = (
                    oracle.clone(),
                    Input::generate(self.seed, index, &oracle.dialect),
                );
                if self.verbose {
                    print_line(&format!(
                        "input {index}, {}:\n{}",
                        input.operation,
                        input.script()
                    ));
                }
                running.spawn(async move { (index, oracle.compare(input).await) });
            }
            let mut outcomes = running.join_all().await;
            outcomes.sort_by_key(|(index, _)| *index);
            for (index, outcome) in outcomes {
                if let Some(divergence) = outcome? {
                    self.file(index, divergence, &oracle, findings).await?;
                }
            }
        }
        Ok(())
    }

    async fn file(
        &self,
        index: u64,
        mut divergence: Divergence,
        oracle: &Oracle,
        findings: &mut Vec<Finding>,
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
        let name = format!("seed-{}-input-{index}", self.seed);
        let mut folders = (1..).map(|copy| {
            self.output.join(if copy == 1 {
                name.clone()
            } else {
                format!("{name}-{copy}")
            })
        });
        let folder = folders
            .find(|folder| !folder.exists())
            .ok_or("no free name")
            .at(self.output.display())?;
        write_case(&folder, &divergence.files)?;
        print_line(&format!(
            "{} ({})",
            folder.display(),
            divergence.input.operation
        ));
        divergence
            .input
            .script()
            .lines()
            .for_each(|line| print_line(&format!("  | {line}")));
        divergence
            .mismatches
            .iter()
            .for_each(|mismatch| print_line(&format!("  {mismatch}")));
        findings.push(Finding {
            words: divergence.input.words(),
            places: divergence.places(),
            inputs: 1,
        });
        Ok(())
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

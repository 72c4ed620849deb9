//! `bless`

use clap::Args;
use serde_json::Value;

use super::Build;
use super::flags::{ExecutorFlags, FilterFlags, TreeFlags};
use crate::case::Trial;
use crate::error::{Result, SetupError};
use crate::invoke::Ending;
use crate::judge::{self, Observation};
use crate::output::{self, print_line};
use crate::pattern::{self, Recorder};
use crate::report::text::{coloured_diff, one_line};
use crate::run::Run;
use crate::schedule::{INTERRUPTED_EXIT_CODE, run_until_interrupted};
use crate::select::skip_reason;

/// Record an executor's output in expected files, keeping their matchers and placeholders
#[derive(Args)]
pub(super) struct Bless {
    #[command(flatten)]
    tree: TreeFlags,
    /// Show the diffs and write nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    filter: FilterFlags,
    #[command(flatten)]
    executor: ExecutorFlags,
}

#[derive(Default)]
struct Tally {
    recorded: usize,
    failing: usize,
}

impl Bless {
    pub(super) fn run(self, build: Build) -> Result<u8> {
        let sources = self.tree.sources();
        if sources.cases.is_none() {
            return Err(SetupError::new("name the folder of the cases to record"));
        }
        let run = Run::prepare(
            &self.executor.settings(sources, build)?,
            self.filter.filter(),
        )?;
        let mut tally = Tally::default();
        let finished = run_until_interrupted(async {
            for trial in run
                .trials
                .iter()
                .filter(|trial| skip_reason(trial, &run.runner.executor).is_none())
            {
                self.bless(trial, &run.runner.observe(trial, None).await?, &mut tally)?;
            }
            Ok(())
        })?;
        let verb = if self.dry_run {
            "to record"
        } else {
            "recorded"
        };
        print_line(&format!(
            "{} {verb}, {} refused or still failing",
            tally.recorded, tally.failing
        ));
        if tally.recorded > 0 {
            print_line(
                "A recording is a draft: read it against the spec, and cut what the case is not about.",
            );
        }
        Ok(finished.map_or(INTERRUPTED_EXIT_CODE, |()| (tally.failing > 0).into()))
    }

    fn bless(&self, trial: &Trial, observation: &Observation, tally: &mut Tally) -> Result<()> {
        if !trial.is_draft() && judge::judge(trial, observation)?.mismatches.is_empty() {
            return Ok(());
        }
        let expected = match record(trial, observation) {
            Ok(expected) => expected,
            Err(why) => {
                tally.failing += 1;
                print_line(&one_line(&format!("refused {}: {why}", trial.name)));
                return Ok(());
            }
        };
        if let Some(directory) = trial
            .case
            .directory
            .as_ref()
            .filter(|_| expected != trial.expected)
        {
            let (path, text) = (
                directory.join(&trial.operation().expected),
                format!("{expected:#}\n"),
            );
            print_line(&path.display().to_string());
            output::print(
                &(coloured_diff(&judge::unified(&format!("{:#}\n", trial.expected), &text)) + "\n"),
            );
            if !self.dry_run {
                output::write_atomically(&path, &text)?;
            }
            tally.recorded += 1;
        }
        let blessed = Trial {
            expected,
            ..trial.clone()
        };
        if let Some(mismatch) = judge::judge(&blessed, observation)?.mismatches.first() {
            tally.failing += 1;
            print_line(&one_line(&format!(
                "{} still fails, on what only you can change: {mismatch}",
                trial.name
            )));
        }
        Ok(())
    }
}

/// The trial's new pattern, or why it must not have one.
fn record(trial: &Trial, observation: &Observation) -> std::result::Result<Value, String> {
    if !matches!(observation.process.ending, Ending::Exited(code) if trial.suite.exit_codes.contains(&code))
    {
        return Err("the executor crashed or timed out".into());
    }
    let output = judge::answer(&observation.process).map_err(|mismatch| mismatch.to_string())?;
    let operation = trial.operation();
    let mut recorder = Recorder::new(
        operation.rules(),
        &operation.record_as,
        &observation.placeholders,
    );
    if trial.is_draft() {
        return Ok(recorder.record(&output));
    }
    let rejects = |document| pattern::matches(&operation.rejects, document);
    match (rejects(&trial.expected), rejects(&output)) {
        (false, true) => Err(
            "the executor rejects and the case does not say so; if that is right, edit the case"
                .into(),
        ),
        (true, false) => {
            Err("the case rejects and the executor accepts; if that is right, edit the case".into())
        }
        _ => Ok(recorder.update(&trial.expected, &output, false)),
    }
}

//! Records an executor's output in expected files.

use std::path::PathBuf;

use serde_json::Value;

use crate::error::Result;
use crate::executor::Ending;
use crate::files::write_atomically;
use crate::pattern::{self, Recorder};
use crate::session::{Run, skip_reason};
use crate::suite::Trial;
use crate::trial::{Mismatch, Observation, judge};

/// What became of a trial that did not pass as it stood.
pub(crate) enum Blessing {
    Recorded { file: PathBuf, diff: String },
    Refused { trial: String, why: String },
    StillFails { trial: String, mismatch: Mismatch },
}

pub(crate) async fn bless(run: &Run, is_dry: bool, mut tell: impl FnMut(Blessing)) -> Result<()> {
    for trial in &run.trials {
        if skip_reason(trial, &run.runner.executor).is_none() {
            bless_one(
                trial,
                &run.runner.observe(trial, None).await?,
                is_dry,
                &mut tell,
            )?;
        }
    }
    Ok(())
}

fn bless_one(
    trial: &Trial,
    observation: &Observation,
    is_dry: bool,
    tell: &mut impl FnMut(Blessing),
) -> Result<()> {
    if !trial.is_draft() && judge::judge(trial, observation)?.mismatches.is_empty() {
        return Ok(());
    }
    let name = trial.name.clone();
    let expected = match record(trial, observation) {
        Ok(expected) => expected,
        Err(why) => {
            tell(Blessing::Refused { trial: name, why });
            return Ok(());
        }
    };
    if let Some(directory) = trial
        .case
        .directory
        .as_ref()
        .filter(|_| expected != trial.expected)
    {
        let (file, text) = (
            directory.join(&trial.operation().expected),
            format!("{expected:#}\n"),
        );
        if !is_dry {
            write_atomically(&file, &text)?;
        }
        let diff = judge::unified(&format!("{:#}\n", trial.expected), &text);
        tell(Blessing::Recorded { file, diff });
    }
    let blessed = Trial {
        expected,
        ..trial.clone()
    };
    if let Some(mismatch) = judge::judge(&blessed, observation)?
        .mismatches
        .into_iter()
        .next()
    {
        tell(Blessing::StillFails {
            trial: name,
            mismatch,
        });
    }
    Ok(())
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

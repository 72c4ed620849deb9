//! Records an executor's output in expected files.

use std::path::PathBuf;

use serde_json::{Map, Value};

use crate::error::Result;
use crate::files::write_atomically;
use crate::pattern::{self, EXACT, LongIntegers, PathGlob, Recorder};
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
        if skip_reason(trial, &run.runner.rig.executor).is_none() {
            bless_one(
                trial,
                &run.runner.rig.observe(trial, None).await?,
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
    let printed = LongIntegers::of(&String::from_utf8_lossy(&observation.process.stdout));
    let text = printed.restore_in(&trial.long_integers.restore_in(&format!("{expected:#}\n")));
    let old_text = trial
        .long_integers
        .restore_in(&format!("{:#}\n", trial.expected));
    if let Some(directory) = trial.case.directory().filter(|_| text != old_text) {
        let file = directory.join(&trial.operation().expected);
        if !is_dry {
            write_atomically(&file, &text)?;
        }
        tell(Blessing::Recorded {
            file,
            diff: judge::unified(&old_text, &text),
        });
    }
    let blessed = Trial {
        expected,
        long_integers: LongIntegers::of(&text),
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
    let answer = judge::answer(&observation.process);
    if judge::breakdown(trial, observation, answer.as_ref().ok()).is_some() {
        return Err("the executor crashed or timed out".into());
    }
    let output = answer.map_err(|mismatch| mismatch.to_string())?;
    let operation = trial.operation();
    let mut recorder = Recorder::new(
        operation.rules(),
        &operation.record_as,
        &observation.placeholders,
    );
    if trial.is_draft() {
        return Ok(recorder.record(&output));
    }
    let case_rejects = pattern::top_objects(&trial.expected)
        .into_iter()
        .any(|fields| operation.rejects(&fields.clone().into()));
    let updated = recorder.update(&trial.expected, &output, false);
    let (old, new) = (without_exact(&trial.expected), without_exact(&updated));
    let flips = |place: &PathGlob| {
        let kept = place.find(&new);
        !place
            .find(&old)
            .iter()
            .all(|verdict| kept.contains(verdict))
    };
    let lost = old
        .as_object()
        .into_iter()
        .flat_map(Map::keys)
        .find(|key| new.get(key).is_none());
    let why = match (case_rejects, operation.rejects(&output)) {
        (false, true) => "the executor rejects and the case does not say so",
        (true, false) => "the case rejects and the executor accepts",
        _ if operation.verdicts.iter().any(flips) => {
            "the executor gives another verdict than the case"
        }
        _ if lost.is_some() => &format!(
            "the executor prints no `{}`",
            lost.map_or("", String::as_str)
        ),
        _ => return Ok(updated),
    };
    Err(format!("{why}; if that is right, edit the case"))
}

fn without_exact(pattern: &Value) -> Value {
    match pattern {
        Value::Object(fields) => match fields.get(EXACT) {
            Some(inner) => without_exact(inner),
            None => fields
                .iter()
                .map(|(key, value)| (key, without_exact(value)))
                .collect(),
        },
        Value::Array(items) => items.iter().map(without_exact).collect(),
        scalar => scalar.clone(),
    }
}

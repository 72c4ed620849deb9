//! Records an executor's output in expected files, and its requests in `server.toml`.

mod output;
mod requests;
mod tally;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Value, json};

use crate::error::Result;
use crate::files::{read_text, write_atomically};
use crate::pattern::LongIntegers;
use crate::session::{Run, skip_reason};
use crate::suite::{SERVER_FILE, Trial};
use crate::trial::{Mismatch, Observation, Start, judge};
pub(crate) use tally::Tally;

/// What became of a trial that did not pass as it stood.
pub(crate) enum Blessing {
    Recorded { file: PathBuf, diff: String },
    Refused { trial: String, why: String },
    StillFails { trial: String, mismatch: Mismatch },
}

/// A file of a case, before and after.
struct Change {
    name: String,
    old: String,
    new: String,
}

pub(crate) async fn bless(
    run: &Run,
    trials: &[Arc<Trial>],
    is_dry: bool,
    mut notify: impl FnMut(Blessing),
) -> Result<()> {
    let driver = &run.runner.driver;
    for trial in trials {
        if skip_reason(trial, &driver.executor).is_some() || trial.case.checks.open_point.is_some()
        {
            continue;
        }
        let first = driver.observe(trial, None).await?;
        if !trial.is_draft() && judge::judge(trial, &first)?.mismatches.is_empty() {
            continue;
        }
        let expected = match output::record(trial, &first) {
            Ok(expected) => expected,
            Err(why) => {
                let trial = trial.name.clone();
                notify(Blessing::Refused { trial, why });
                continue;
            }
        };
        // A second run shows what varies, which must not be recorded as a plain value.
        let runs = [first, driver.observe_from(Start::Cold, trial, None).await?];
        let expected = output::without_measurements(expected, trial, &runs);
        save(trial, expected, &runs, is_dry, &mut notify)?;
    }
    Ok(())
}

fn save(
    trial: &Trial,
    expected: Value,
    runs: &[Observation; 2],
    is_dry: bool,
    notify: &mut impl FnMut(Blessing),
) -> Result<()> {
    let as_text = |pattern: &Value| trial.long_integers.restore_in(&format!("{pattern:#}\n"));
    let printed = LongIntegers::of(&String::from_utf8_lossy(&runs[0].process.stdout));
    let text = printed.restore_in(&as_text(&expected));
    let mut blessed = Trial {
        long_integers: LongIntegers::of(&text),
        expected,
        ..trial.clone()
    };
    let mut changes = vec![Change {
        name: trial.operation().expected.clone(),
        old: as_text(&trial.expected),
        new: text,
    }];
    let folder = trial.case.directory();
    // A server.toml that comes from `include` serves other cases too.
    let has_own_server = folder.iter().any(|it| it.join(SERVER_FILE).is_file());
    if trial.is_draft()
        && has_own_server
        && let Some((new, script)) = requests::record(trial, runs)
    {
        Arc::make_mut(&mut blessed.case).inputs.server = script;
        changes.push(Change {
            name: SERVER_FILE.to_owned(),
            old: trial.case.server_source.clone().unwrap_or_default(),
            new,
        });
    }
    changes.retain(|change| change.old != change.new);

    if let Some(folder) = folder {
        if let Some(change) = changes.iter().find(|it| was_edited(trial, &folder, it)) {
            notify(Blessing::Refused {
                trial: trial.name.clone(),
                why: format!(
                    "{} was edited during the run, or is not in the case's folder",
                    change.name
                ),
            });
            return Ok(());
        }
        for change in changes {
            let file = folder.join(&change.name);
            if !is_dry {
                write_atomically(&file, &change.new)?;
            }
            let diff = judge::unified(&change.old, &change.new);
            notify(Blessing::Recorded { file, diff });
        }
    }
    for observation in runs {
        let mismatches = judge::judge(&blessed, observation)?.mismatches;
        if let Some(mismatch) = mismatches.into_iter().next() {
            let trial = trial.name.clone();
            notify(Blessing::StillFails { trial, mismatch });
            break;
        }
    }
    Ok(())
}

fn was_edited(trial: &Trial, folder: &Path, change: &Change) -> bool {
    let Ok(current) = read_text(&folder.join(&change.name)) else {
        return true;
    };
    match change.name.as_str() {
        SERVER_FILE => current != change.old,
        _ if current.trim().is_empty() => trial.expected != json!({}),
        _ => serde_json::from_str::<Value>(&current).ok().as_ref() != Some(&trial.expected),
    }
}

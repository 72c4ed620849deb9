//! Runs one probe, with one set of replies, on both executors.

use std::sync::Arc;

use serde_json::Value;

use super::differences::{self, Difference, Side};
use super::probe::Probe;
use super::replies::Replies;
use crate::error::{At, Result, SetupError};
use crate::executor::ExecutorSource;
use crate::pattern;
use crate::session::Settings;
use crate::suite::{Inputs, Library, Sources, Suite, Trial};
use crate::trial::{Driver, Start, judge, request_patterns};

const OPERATION: &str = "run";

pub(super) struct Pair {
    drivers: [Driver; 2],
    suite: Arc<Suite>,
}

pub(super) struct Runs {
    pub(super) trial: Trial,
    pub(super) sides: [Side; 2],
}

impl Pair {
    pub(super) async fn new([mut first, second]: [Settings; 2]) -> Result<Self> {
        let suite = Library::open(&Sources::default())?.suite;
        let start = async |settings: &Settings| {
            let mut driver = settings.driver(&suite)?;
            if !driver
                .executor
                .supports(&suite.operations[suite.operation_index(OPERATION)?])
            {
                return Err(SetupError::at(
                    &driver.executor.defined_in,
                    "it has no `run` command",
                ));
            }
            driver.first_start().await.map(|()| driver)
        };
        let second = start(&second).await?;
        // Otherwise what a later spec changed would seem to be a difference.
        if matches!(first.executor, ExecutorSource::Reference) {
            first.overrides.spec = Some(second.executor.spec.to_string());
        }
        Ok(Self {
            drivers: [start(&first).await?, second],
            suite,
        })
    }

    pub(super) fn names(&self) -> [String; 2] {
        let [first, second] = self.drivers.each_ref().map(|it| &it.executor);
        match first.name == second.name && first.defined_in != second.defined_in {
            true => [first, second].map(|it| it.defined_in.clone()),
            false => [first, second].map(|it| it.name.clone()),
        }
    }

    pub(super) async fn run(&self, probe: &Probe, replies: &Replies, start: Start) -> Result<Runs> {
        let script = self.suite.script[0].clone();
        let files = [
            (script.clone(), probe.script.clone().into_bytes()),
            (
                "vars.json".to_owned(),
                format!("{:#}\n", probe.vars).into_bytes(),
            ),
        ];
        let inputs = Inputs {
            script,
            files: files.into(),
            server: replies.to_script().at(probe.path.display())?,
            ..Inputs::default()
        };
        let name = probe.path.display().to_string();
        let trial = Trial::of_inputs(
            name,
            &self.suite,
            self.suite.operation_index(OPERATION)?,
            inputs,
        );
        let has_actions = self
            .drivers
            .iter()
            .all(|it| it.executor.omit.iter().all(|it| it != "actions"));
        let side = async |driver: &Driver| {
            let seen = Box::pin(driver.observe_from(start, &trial, None)).await?;
            let answer = judge::answer(&seen.process);
            let crash = judge::abnormal_end(&trial, &seen, answer.as_ref().ok());
            let restore = |it: Value| {
                pattern::map_strings(&it, &|text| seen.placeholders.restore(text).into())
            };
            let mut result = crash
                .map_or(answer, Err)
                .map(restore)
                .map_err(|it| it.actual);
            if let (false, Ok(Value::Object(fields))) = (has_actions, &mut result) {
                fields.remove("actions");
            }
            Ok::<_, SetupError>(Side {
                result,
                requests: request_patterns(&seen, |name| probe.headers.contains(name)),
                faults: seen.traffic.faults.clone(),
            })
        };
        let sides = [side(&self.drivers[0]).await?, side(&self.drivers[1]).await?];
        Ok(Runs { trial, sides })
    }
}

impl Runs {
    pub(super) fn differences(&self, probe: &Probe) -> Vec<Difference> {
        differences::between(&self.sides, &probe.measured)
    }

    pub(super) fn messages_differ(&self) -> bool {
        let messages = |side: &Side| -> Vec<Value> {
            let places = self.trial.operation().remarks.iter();
            places
                .flat_map(|place| place.find(side.output()))
                .map(|(_, it)| it.clone())
                .collect()
        };
        messages(&self.sides[0]) != messages(&self.sides[1])
    }

    pub(super) fn has_no_calls(&self) -> bool {
        self.sides.iter().all(|it| it.calls().is_empty())
    }

    /// Why some calls were compared on neither executor.
    pub(super) fn unreached_calls(&self) -> Option<String> {
        let reached = |side: &Side| {
            side.calls()
                .iter()
                .take_while(|it| it["outcome"] != "skipped")
                .count()
        };
        let all = self
            .sides
            .iter()
            .map(|it| it.calls().len())
            .max()
            .unwrap_or(0);
        match self.sides.iter().map(reached).max().unwrap_or(0) {
            0 => Some(format!(
                "neither executor runs it: {}",
                self.sides[0].summary()
            )),
            count if count < all => Some(format!(
                "call {count} fails with the replies that it gets, so the later calls were not compared; \
                 give it --vars or a server.toml"
            )),
            _ => None,
        }
    }
}

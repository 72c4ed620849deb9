//! Runs a script's calls in order, with the failure cascade (§7).

mod call;
mod chain;

use std::cell::RefCell;
use std::collections::HashMap;

use lace_extensions::hook::{Block, Hook};
use lace_extensions::session::Session;
use lace_language::budget::Budget;
use lace_language::value::{NULL, Value, object};
use lace_validate::ast::Call;
use lace_validate::output;

use crate::clock::Clock;
use crate::cookies::Jar;
use crate::evaluate::Evaluator;
use crate::http::Client;
use crate::inputs::Inputs;
use crate::record::{self, CallRecord, Outcome, Stored};

/// For everything that a run builds and records.
const MAX_VALUE_MEBIBYTES: usize = 96;

struct Runner<'a> {
    inputs: Inputs<'a>,
    client: Client,
    clock: Clock,
    extensions: Session<'a>,
    jars: HashMap<String, Jar>,
    stored: Stored,
    budget: Budget,
    /// The warnings for the current call's record.
    warnings: RefCell<Vec<String>>,
}

pub(crate) fn run(calls: &[Call], inputs: Inputs) -> Result<(Outcome, Value), String> {
    let runner = Runner {
        inputs,
        client: Client::new()?,
        clock: Clock::start(),
        extensions: Session::new(&inputs.setup.extensions, inputs.prev),
        jars: HashMap::new(),
        stored: Stored::default(),
        budget: Budget::new(MAX_VALUE_MEBIBYTES),
        warnings: RefCell::default(),
    };
    Ok(runner.script(calls))
}

impl Runner<'_> {
    fn script(mut self, calls: &[Call]) -> (Outcome, Value) {
        let mut script = object([
            ("callCount", calls.len().into()),
            ("startedAt", self.clock.after(0).into()),
        ]);
        self.fire(Hook::Before(Block::Script), &NULL, || {
            object([("script", script.clone())])
        });
        let (mut outcome, mut last_made) = (Outcome::Success, 0);
        let mut records = Vec::new();
        for (index, call) in calls.iter().enumerate() {
            if outcome == Outcome::Success {
                let record;
                (outcome, record) = self.call(index, call);
                records.push(record);
                last_made = index;
            } else {
                records.push(CallRecord::skipped(index).into_json());
            }
        }
        let mut result = record::result(
            outcome,
            &self.clock,
            records,
            std::mem::take(&mut self.stored),
        );
        script["endedAt"] = result["endedAt"].clone();
        self.fire(Hook::After(Block::Script), &NULL, || {
            object([("script", script), ("result", result.clone())])
        });
        if let Value::Array(records) = &mut result["calls"] {
            record::add_warnings(&mut records[last_made], self.warnings.take());
        }
        self.extensions.add_to(&mut result);
        self.extensions
            .into_notices()
            .iter()
            .for_each(|notice| output::warn(notice));
        self.client.close();
        (outcome, result)
    }

    fn fire(&mut self, hook: Hook, this: &Value, names: impl FnOnce() -> Value) {
        let warnings = self.extensions.fire(hook, this, names);
        self.warnings.get_mut().extend(warnings);
    }

    fn evaluator<'e>(&'e self, this: &'e Value) -> Evaluator<'e> {
        let Self {
            inputs,
            stored,
            budget,
            warnings,
            ..
        } = self;
        Evaluator {
            inputs: *inputs,
            run_vars: &stored.run_vars,
            this,
            budget,
            warnings,
            interpolates: true,
        }
    }
}

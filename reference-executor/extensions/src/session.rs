//! Fires the hooks of one run, and keeps what their rules emit.

use std::cell::RefCell;
use std::collections::HashSet;

use lace_language::value::Value;

use crate::emitted::Output;
use crate::hook::Hook;
use crate::interpreter::{Context, Interpreter};
use crate::registry::Registry;
use crate::schedule::RuleId;

pub struct Session<'a> {
    registry: &'a Registry,
    prev: &'a Value,
    output: RefCell<Output>,
    /// Rules that passed a limit, and do not run again.
    stopped: HashSet<RuleId>,
}

impl<'a> Session<'a> {
    pub fn new(registry: &'a Registry, prev: &'a Value) -> Self {
        Self {
            registry,
            prev,
            output: RefCell::new(Output::new()),
            stopped: HashSet::new(),
        }
    }

    /// Runs the hook's rules and returns their warnings. `names` builds the hook's context
    /// object, and is called only if a rule listens.
    pub fn fire(&mut self, hook: Hook, this: &Value, names: impl FnOnce() -> Value) -> Vec<String> {
        let Some(rules) = self.registry.schedule.get(&hook) else {
            return Vec::new();
        };
        let mut names = names();
        for id in rules {
            if self.stopped.contains(id) {
                continue;
            }
            if names.get("result").is_some() {
                self.add_to(&mut names["result"]);
            }
            let owner = &self.registry.extensions[id.extension];
            let rule = &owner.rules[id.rule];
            let context = Context {
                hook,
                names: &names,
                this,
                prev: self.prev,
            };
            if let Err(error) =
                Interpreter::new(self.registry, context, &self.output).run(owner, &rule.body)
            {
                if error.is_limit {
                    self.stopped.insert(*id);
                }
                let warning = format!(
                    "{}: rule `{}` stopped: {}",
                    error.place, rule.name, error.message
                );
                self.output.get_mut().warnings.push(warning);
            }
        }
        std::mem::take(&mut self.output.get_mut().warnings)
    }

    /// Adds what was emitted so far to a result's `runVars` and `actions`.
    pub fn add_to(&self, result: &mut Value) {
        let output = self.output.borrow();
        for (section, emitted) in [("runVars", &output.run_vars), ("actions", &output.actions)] {
            for (key, value) in emitted {
                result[section][key] = value.clone();
            }
        }
    }

    /// What has no place in the result, for standard error.
    pub fn into_notices(self) -> Vec<String> {
        self.output.into_inner().notices
    }
}

//! The extensions' side of one run: fires hooks and keeps what rules emit.

use std::cell::RefCell;
use std::collections::HashSet;

use serde_json::{Map, Value};

use crate::budget::{Budget, Exhausted};
use crate::extension::Extension;
use crate::hook::{Block, Hook};
use crate::interpreter::{Context, Interpreter};
use crate::registry::Registry;
use crate::schedule::RuleId;

const MAX_EMITTED_MEBIBYTES: usize = 64;

pub struct Session<'a> {
    registry: &'a Registry,
    prev: &'a Value,
    output: RefCell<Output>,
    /// Rules that passed a limit, and do not run again.
    stopped: HashSet<RuleId>,
}

impl<'a> Session<'a> {
    pub fn new(registry: &'a Registry, prev: &'a Value) -> Self {
        let output = Output {
            actions: Map::new(),
            run_vars: Map::new(),
            warnings: Vec::new(),
            notices: Vec::new(),
            budget: Budget::new(MAX_EMITTED_MEBIBYTES),
        };
        Self {
            registry,
            prev,
            output: RefCell::new(output),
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
            if let Some(result) = names.get_mut("result") {
                self.add_to(result);
            }
            let owner = &self.registry.extensions[id.extension];
            let rule = &owner.rules[id.rule];
            let context = Context {
                hook,
                names: &names,
                this,
                prev: self.prev,
            };
            if let Err(fault) =
                Interpreter::new(self.registry, context, &self.output).run(owner, &rule.body)
            {
                if fault.is_limit {
                    self.stopped.insert(*id);
                }
                let warning = format!(
                    "{}: rule `{}` stopped: {}",
                    fault.place, rule.name, fault.message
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

pub(crate) struct Output {
    actions: Map<String, Value>,
    run_vars: Map<String, Value>,
    warnings: Vec<String>,
    notices: Vec<String>,
    budget: Budget,
}

impl Output {
    /// Carries out an `emit` (§10), or rejects it with a warning. `target` is the path after `result`.
    pub(crate) fn emit(
        &mut self,
        owner: &Extension,
        hook: Hook,
        target: &[String],
        fields: Value,
    ) -> Result<(), Exhausted> {
        self.budget.spend_on(&fields)?;
        let refusal = match (target, fields) {
            ([section], Value::Object(fields)) if section == "runVars" => {
                self.merge_run_vars(owner, hook, fields);
                return Ok(());
            }
            ([section, key], fields) if section == "actions" && key != "variables" => {
                match self.append(owner, key, fields) {
                    Ok(()) => return Ok(()),
                    Err(refusal) => refusal,
                }
            }
            _ => "it is not a target for extensions",
        };
        let (name, target) = (&owner.name, target.join("."));
        self.warnings.push(format!(
            "EXT_EMIT_FORBIDDEN_TARGET: {name} cannot emit to result.{target}: {refusal}"
        ));
        Ok(())
    }

    fn append(&mut self, owner: &Extension, key: &str, entry: Value) -> Result<(), &'static str> {
        let declared = owner
            .actions
            .get(key)
            .ok_or("its [result] section does not declare it")?;
        let item = owner
            .types
            .item_of(declared)
            .ok_or("it is not declared as an array")?;
        if !owner.types.accepts(item, &entry) {
            return Err("the fields do not conform to the declared type");
        }
        if let Value::Array(entries) = self
            .actions
            .entry(key)
            .or_insert_with(|| Value::Array(Vec::new()))
        {
            entries.push(entry);
        }
        Ok(())
    }

    fn merge_run_vars(&mut self, owner: &Extension, hook: Hook, fields: Map<String, Value>) {
        let name = &owner.name;
        let Some(key) = fields.keys().find(|key| !is_owned_by(key, name)) else {
            return self.run_vars.extend(fields);
        };
        let warning = format!(
            "EXT_RUN_VAR_NAMESPACE: {name} cannot emit `{key}`: keys must start with `{name}.`"
        );
        // The official vector extension_emit_namespace_rejected wants no warning from this one hook.
        let list = if hook == Hook::After(Block::Call) {
            &mut self.notices
        } else {
            &mut self.warnings
        };
        list.push(warning);
    }

    /// The value of `require` for one extension (§9.1).
    pub(crate) fn required_by(&self, reader: &Extension) -> Value {
        let variables_of = |name: &String| {
            let owned = self
                .run_vars
                .iter()
                .filter(|(key, _)| is_owned_by(key, name));
            let variables: Map<_, _> = owned
                .map(|(key, value)| (key.clone(), value.clone()))
                .collect();
            (
                name.clone(),
                if variables.is_empty() {
                    Value::Null
                } else {
                    variables.into()
                },
            )
        };
        reader.require.iter().map(variables_of).collect()
    }
}

fn is_owned_by(key: &str, extension: &str) -> bool {
    key.strip_prefix(extension)
        .is_some_and(|rest| rest.starts_with('.'))
}

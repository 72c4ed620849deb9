//! Collects what rules emit, and rejects what they may not emit (§10).

use lace_language::budget::{Budget, Exhausted};
use lace_language::value::{Map, Value};

use crate::extension::Extension;
use crate::hook::{Block, Hook};

const MAX_EMITTED_MEBIBYTES: usize = 64;

pub(crate) struct Output {
    pub(crate) actions: Map,
    pub(crate) run_vars: Map,
    pub(crate) warnings: Vec<String>,
    pub(crate) notices: Vec<String>,
    budget: Budget,
}

impl Output {
    pub(crate) fn new() -> Self {
        Self {
            actions: Map::new(),
            run_vars: Map::new(),
            warnings: Vec::new(),
            notices: Vec::new(),
            budget: Budget::new(MAX_EMITTED_MEBIBYTES),
        }
    }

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
            .entry(key.to_owned())
            .or_insert_with(|| Value::Array(Vec::new()))
        {
            entries.push(entry);
        }
        Ok(())
    }

    fn merge_run_vars(&mut self, owner: &Extension, hook: Hook, fields: Map) {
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
            let variables: Map = owned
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

pub(crate) fn is_owned_by(key: &str, extension: &str) -> bool {
    key.strip_prefix(extension)
        .is_some_and(|rest| rest.starts_with('.'))
}

//! The active extensions, checked against one another.

use std::collections::HashMap;
use std::sync::LazyLock;

use lace_language::value::Value;
use lace_language::version::SpecVersion;

use crate::extension::Extension;
use crate::graph::find_cycle;
use crate::hook::{Block, Hook};
pub use crate::manifest::Target;
pub use crate::request::{LoadError, Request};
use crate::schedule::{self, RuleId};
use crate::{bundled, types};

#[derive(Default)]
pub struct Registry {
    pub(crate) extensions: Vec<Extension>,
    pub(crate) schedule: HashMap<Hook, Vec<RuleId>>,
    /// What loading ignored, for standard error.
    pub notices: Vec<String>,
}

impl Registry {
    pub fn load(requests: Vec<Request>, spec: SpecVersion) -> Result<Self, LoadError> {
        let mut registry = Self::default();
        for request in requests {
            registry
                .extensions
                .push(Extension::load(request, spec, &mut registry.notices)?);
        }
        registry.check_dependencies()?;
        registry.check_recursion()?;
        for hook in Block::ALL
            .into_iter()
            .flat_map(|block| [Hook::Before(block), Hook::After(block)])
        {
            let rules = schedule::order(&registry.extensions, hook)?;
            if !rules.is_empty() {
                registry.schedule.insert(hook, rules);
            }
        }
        Ok(registry)
    }

    /// Whether an active extension registers the field.
    pub fn registers(&self, target: Target, field: &str) -> bool {
        self.extensions
            .iter()
            .any(|extension| registers(extension, target, field))
    }

    /// The fields that must be given, each with the name of the extension that says so.
    pub fn required(&self, target: Target) -> impl Iterator<Item = (&str, &str)> {
        self.extensions.iter().flat_map(move |extension| {
            let fields = extension.fields.get(&target).into_iter().flatten();
            fields
                .filter(|(_, field)| field.required)
                .map(|(name, _)| (name.as_str(), extension.name.as_str()))
        })
    }

    /// Calls the tag constructor of that name, if an active extension declares one.
    pub fn construct(&self, tag: &str, arguments: Vec<Value>) -> Option<Value> {
        let fields = self
            .extensions
            .iter()
            .find_map(|extension| extension.types.variant(tag))?;
        Some(types::construct(tag, fields, arguments))
    }

    pub(crate) fn named(&self, name: &str) -> Option<&Extension> {
        self.extensions
            .iter()
            .find(|extension| extension.name == name)
    }

    fn check_dependencies(&self) -> Result<(), String> {
        for Extension {
            name,
            file,
            require,
            ..
        } in &self.extensions
        {
            if let Some(missing) = require
                .iter()
                .find(|required| self.named(required).is_none())
            {
                return Err(format!(
                    "{file}: `{name}` requires `{missing}`, which is not active; \
                     add it to executor.extensions or pass --enable-extension {missing}"
                ));
            }
        }
        Ok(())
    }

    pub(crate) fn check_recursion(&self) -> Result<(), String> {
        let functions: Vec<_> = (self.extensions.iter())
            .flat_map(|owner| {
                owner
                    .functions
                    .iter()
                    .map(move |(name, function)| (owner, name, &function.body))
            })
            .collect();
        let nodes: HashMap<_, _> = functions
            .iter()
            .enumerate()
            .map(|(node, &(owner, name, _))| ((&owner.name, name), node))
            .collect();
        let edges: Vec<Vec<usize>> = (functions.iter())
            .map(|(owner, _, body)| {
                let keys = body
                    .callees
                    .iter()
                    .map(|to| (to.extension.as_ref().unwrap_or(&owner.name), &to.name));
                keys.filter_map(|key| nodes.get(&key).copied()).collect()
            })
            .collect();
        let Some(cycle) = find_cycle(&edges) else {
            return Ok(());
        };
        let chain: Vec<_> = cycle
            .iter()
            .map(|&n| format!("{}.{}", functions[n].0.name, functions[n].1))
            .collect();
        let (owner, name, body) = functions[cycle[0]];
        Err(format!(
            "{}:{}: function `{name}` is recursive: {}",
            owner.file,
            body.first_line,
            chain.join(" -> ")
        ))
    }
}

/// Whether one of the standard bundled extensions, active or not, registers the field.
pub fn bundled_registers(target: Target, field: &str) -> bool {
    static STANDARD: LazyLock<Vec<Extension>> = LazyLock::new(|| {
        bundled::STANDARD
            .iter()
            .filter_map(|bundled| Extension::bundled(bundled, SpecVersion::NEWEST).ok())
            .collect()
    });
    STANDARD
        .iter()
        .any(|extension| registers(extension, target, field))
}

fn registers(extension: &Extension, target: Target, field: &str) -> bool {
    extension
        .fields
        .get(&target)
        .is_some_and(|fields| fields.contains_key(field))
}

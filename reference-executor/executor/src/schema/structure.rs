//! Walks a schema's own structure: whether its references end, and which fields it declares.

use std::cell::RefCell;
use std::collections::HashMap;

use jsonschema::Validator;
use referencing::{Draft, Registry, Resolver};
use serde_json::{Value, json};

// Bounds on the schemas that apply to one value, since each costs the validator stack and time.
const MAX_REFERENCE_DEPTH: usize = 32;
const MAX_APPLIED: usize = 10_000;
const BASE_URI: &str = "json-schema:///";

/// A schema whose references all end.
pub(super) struct Structure {
    registry: Registry<'static>,
    draft: Draft,
    patterns: RefCell<HashMap<String, Option<Validator>>>,
}

/// A subschema, with what its references are relative to.
#[derive(Clone)]
struct Node<'s> {
    schema: &'s Value,
    resolver: Resolver<'s>,
    draft: Draft,
}

/// Which subschemas a walk follows.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Applies {
    /// Those under `allOf` and references.
    Always,
    /// Also those under `anyOf`, `oneOf`, `if` and the like, which depend on the value.
    Possibly,
}

impl Structure {
    /// Refuses references to other documents, and those that loop without descending into the
    /// body, which would overflow the validator's stack.
    pub(super) fn new(schema: &Value, draft: Draft) -> Result<Self, String> {
        let registry = Registry::new()
            .draft(draft)
            .add(BASE_URI, draft.create_resource(schema.clone()))
            .and_then(|builder| builder.prepare());
        let structure = Self {
            registry: registry.map_err(|cause| cause.to_string())?,
            draft,
            patterns: RefCell::default(),
        };
        let mut pending = Vec::from_iter(structure.root());
        while let Some(node) = pending.pop() {
            node.collect_applied(Applies::Possibly, &mut Vec::new(), 0).ok_or_else(|| {
                format!("its references loop, or exceed {MAX_REFERENCE_DEPTH} levels or {MAX_APPLIED} subschemas")
            })?;
            let fields = node
                .schema
                .as_object()
                .into_iter()
                .flat_map(|fields| fields.values());
            pending.extend(
                fields
                    .chain(node.schema.as_array().into_iter().flatten())
                    .map(|inner| node.enter(inner)),
            );
        }
        Ok(structure)
    }

    /// The path of the first field, at any level, that no applicable schema declares.
    pub(super) fn undeclared_field(&self, body: &Value) -> Option<String> {
        self.search(&[self.root()?], body)
    }

    /// The path of the first field, at any level, that is listed under `properties` but absent.
    /// §4.5.1 requires each of them, although JSON Schema requires only those under `required`.
    pub(super) fn missing_field(&self, body: &Value) -> Option<String> {
        self.first_missing(&[self.root()?], body)
    }

    fn first_missing(&self, declared: &[Node], value: &Value) -> Option<String> {
        if declared.is_empty() || !(value.is_object() || value.is_array()) {
            return None;
        }
        let mut nodes = Vec::new();
        for node in declared {
            node.collect_applied(Applies::Always, &mut nodes, 0);
        }
        let Value::Object(fields) = value else {
            return value
                .as_array()?
                .iter()
                .enumerate()
                .find_map(|(index, item)| {
                    let declared: Vec<_> =
                        nodes.iter().filter_map(|node| node.item(index)).collect();
                    Some(format!("[{index}]{}", self.first_missing(&declared, item)?))
                });
        };
        let mut listed = nodes
            .iter()
            .filter_map(|node| node.schema["properties"].as_object())
            .flatten();
        // The schema `false` forbids its field.
        if let Some((name, _)) =
            listed.find(|(name, inner)| **inner != false && !fields.contains_key(*name))
        {
            return Some(format!(".{name}"));
        }
        fields.iter().find_map(|(name, field)| {
            let declared: Vec<_> = nodes
                .iter()
                .flat_map(|node| self.declarations(node, name))
                .collect();
            Some(format!(".{name}{}", self.first_missing(&declared, field)?))
        })
    }

    fn root(&self) -> Option<Node<'_>> {
        let (schema, resolver, _) = self
            .registry
            .resolver(referencing::uri::from_str(BASE_URI).ok()?)
            .lookup("#")
            .ok()?
            .into_inner();
        Some(
            Node {
                schema,
                resolver,
                draft: self.draft,
            }
            .enter(schema),
        )
    }

    fn search(&self, declared: &[Node], value: &Value) -> Option<String> {
        let mut nodes = Vec::new();
        for node in declared {
            node.collect_applied(Applies::Possibly, &mut nodes, 0);
        }
        match value {
            Value::Object(fields) => fields.iter().find_map(|(name, field)| {
                let declared: Vec<_> = nodes
                    .iter()
                    .flat_map(|node| self.declarations(node, name))
                    .collect();
                let below = if declared.is_empty() {
                    String::new()
                } else {
                    self.search(&declared, field)?
                };
                Some(format!(".{name}{below}"))
            }),
            Value::Array(items) => items.iter().enumerate().find_map(|(index, item)| {
                let declared: Vec<_> = nodes.iter().filter_map(|node| node.item(index)).collect();
                // An array that says nothing of its items leaves them open, as `additionalProperties` would.
                let below = if declared.is_empty() {
                    None
                } else {
                    self.search(&declared, item)
                };
                Some(format!("[{index}]{}", below?))
            }),
            _ => None,
        }
    }

    fn declarations<'s>(&self, node: &Node<'s>, name: &str) -> Vec<Node<'s>> {
        let patterns = node.schema["patternProperties"]
            .as_object()
            .into_iter()
            .flatten();
        let matching = patterns
            .filter(|(pattern, _)| self.matches(pattern, name))
            .map(|(_, inner)| inner);
        let mut found: Vec<_> = node.schema["properties"]
            .get(name)
            .into_iter()
            .chain(matching)
            .collect();
        if found.is_empty() {
            found.extend(
                node.schema
                    .get("additionalProperties")
                    .filter(|rest| rest.is_object()),
            );
        }
        found.into_iter().map(|inner| node.enter(inner)).collect()
    }

    fn matches(&self, pattern: &str, name: &str) -> bool {
        let compile = || jsonschema::validator_for(&json!({ "pattern": pattern })).ok();
        let mut patterns = self.patterns.borrow_mut();
        let compiled = patterns.entry(pattern.to_owned()).or_insert_with(compile);
        compiled
            .as_ref()
            .is_some_and(|compiled| compiled.is_valid(&name.into()))
    }
}

impl<'s> Node<'s> {
    fn enter(&self, schema: &'s Value) -> Self {
        let resolver = self
            .resolver
            .in_subresource(self.draft.create_resource_ref(schema));
        Self {
            schema,
            resolver: resolver.unwrap_or_else(|_| self.resolver.clone()),
            draft: self.draft,
        }
    }

    /// Collects this schema and those that apply to the same value through it. `None` past a limit.
    fn collect_applied(&self, applies: Applies, found: &mut Vec<Self>, depth: usize) -> Option<()> {
        if depth > MAX_REFERENCE_DEPTH || found.len() > MAX_APPLIED {
            return None;
        }
        let schema = self.schema;
        // Up to draft 7, the keywords beside `$ref` are ignored.
        let is_only_reference = applies == Applies::Always
            && schema.get("$ref").is_some()
            && matches!(self.draft, Draft::Draft4 | Draft::Draft6 | Draft::Draft7);
        if !is_only_reference {
            found.push(self.clone());
        }
        let is_followed = |keyword: &&str| {
            !is_only_reference && (applies == Applies::Possibly || *keyword == "allOf")
        };
        let listed = ["allOf", "anyOf", "oneOf"]
            .into_iter()
            .filter(is_followed)
            .filter_map(|keyword| schema[keyword].as_array())
            .flatten();
        let single = ["if", "then", "else", "not"]
            .into_iter()
            .filter(is_followed)
            .filter_map(|keyword| schema.get(keyword));
        let dependent = ["dependentSchemas", "dependencies"]
            .into_iter()
            .filter(is_followed)
            .filter_map(|keyword| schema[keyword].as_object());
        let inline = listed
            .chain(single)
            .chain(dependent.flat_map(|by_field| by_field.values()));
        let referenced = ["$ref", "$dynamicRef", "$recursiveRef"]
            .into_iter()
            .filter_map(|keyword| {
                let (schema, resolver, draft) = self
                    .resolver
                    .lookup(schema[keyword].as_str()?)
                    .ok()?
                    .into_inner();
                Some(Self {
                    schema,
                    resolver,
                    draft,
                })
            });
        inline
            .map(|inner| self.enter(inner))
            .chain(referenced)
            .try_for_each(|node| node.collect_applied(applies, found, depth + 1))
    }

    fn item(&self, index: usize) -> Option<Self> {
        let schema = self.schema;
        let positional = schema["prefixItems"]
            .get(index)
            .or(schema["items"].get(index));
        let general = schema
            .get("items")
            .filter(|items| items.is_object())
            .or(schema.get("additionalItems"));
        positional.or(general).map(|inner| self.enter(inner))
    }
}

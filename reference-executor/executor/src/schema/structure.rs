//! Walks a schema's own structure: which fields it declares, and whether its references end.

use std::cell::RefCell;
use std::collections::HashMap;

use jsonschema::Validator;
use serde_json::{Value, json};

/// Bounds on the schemas that apply to one value, since each costs the validator stack and time.
const MAX_REFERENCE_DEPTH: usize = 32;
const MAX_APPLIED: usize = 10_000;

/// Refuses references that loop without descending into the body, which no validator can finish.
pub(super) fn check_references(root: &Value) -> Result<(), String> {
    let mut pending = vec![root];
    while let Some(node) = pending.pop() {
        applied(root, node, &mut Vec::new(), 0).ok_or_else(|| {
            format!("its references loop, or pass {MAX_REFERENCE_DEPTH} levels or {MAX_APPLIED} subschemas")
        })?;
        pending.extend(node.as_object().into_iter().flat_map(|fields| fields.values()));
        pending.extend(node.as_array().into_iter().flatten());
    }
    Ok(())
}

/// Collects `schema` and those that apply to the same value through it.
fn applied<'s>(root: &'s Value, schema: &'s Value, found: &mut Vec<&'s Value>, depth: usize) -> Option<()> {
    if depth > MAX_REFERENCE_DEPTH || found.len() > MAX_APPLIED {
        return None;
    }
    found.push(schema);
    let referenced = schema["$ref"].as_str().and_then(|target| root.pointer(target.strip_prefix('#')?));
    let listed = ["allOf", "anyOf", "oneOf"].into_iter().filter_map(|keyword| schema[keyword].as_array()).flatten();
    let single = ["if", "then", "else", "not"].into_iter().filter_map(|keyword| schema.get(keyword));
    listed.chain(single).chain(referenced).try_for_each(|inner| applied(root, inner, found, depth + 1))
}

/// The path of the first field, at any level, that no applicable schema declares.
pub(super) fn undeclared_field(root: &Value, body: &Value) -> Option<String> {
    Strict { root, patterns: RefCell::default() }.search(&[root], body)
}

struct Strict<'s> {
    root: &'s Value,
    patterns: RefCell<HashMap<&'s str, Option<Validator>>>,
}

impl<'s> Strict<'s> {
    fn search(&self, declared: &[&'s Value], value: &Value) -> Option<String> {
        let mut schemas = Vec::new();
        for schema in declared {
            applied(self.root, schema, &mut schemas, 0);
        }
        match value {
            Value::Object(fields) => fields.iter().find_map(|(name, field)| {
                let declared: Vec<_> = schemas.iter().flat_map(|schema| self.declarations(schema, name)).collect();
                let below = if declared.is_empty() { String::new() } else { self.search(&declared, field)? };
                Some(format!(".{name}{below}"))
            }),
            Value::Array(items) => items.iter().enumerate().find_map(|(index, item)| {
                let declared: Vec<_> = schemas.iter().filter_map(|schema| item_schema(schema, index)).collect();
                // An array that says nothing of its items leaves them open, as `additionalProperties` would.
                let below = if declared.is_empty() { None } else { self.search(&declared, item) };
                Some(format!("[{index}]{}", below?))
            }),
            _ => None,
        }
    }

    fn declarations(&self, schema: &'s Value, name: &str) -> Vec<&'s Value> {
        let patterns = schema["patternProperties"].as_object().into_iter().flatten();
        let matching = patterns.filter(|(pattern, _)| self.matches(pattern, name)).map(|(_, inner)| inner);
        let mut found: Vec<_> = schema["properties"].get(name).into_iter().chain(matching).collect();
        if found.is_empty() {
            found.extend(schema.get("additionalProperties").filter(|rest| rest.is_object()));
        }
        found
    }

    fn matches(&self, pattern: &'s str, name: &str) -> bool {
        let compile = || jsonschema::validator_for(&json!({ "pattern": pattern })).ok();
        let mut patterns = self.patterns.borrow_mut();
        patterns.entry(pattern).or_insert_with(compile).as_ref().is_some_and(|compiled| compiled.is_valid(&name.into()))
    }
}

fn item_schema(schema: &Value, index: usize) -> Option<&Value> {
    let positional = schema["prefixItems"].get(index).or(schema["items"].get(index));
    positional.or(schema.get("items").filter(|items| items.is_object())).or(schema.get("additionalItems"))
}

//! The JSON Schema of an operation's output.

mod patterns;

use boon::{Compiler, ErrorKind, SchemaIndex, Schemas, SchemeUrlLoader, ValidationError};
use serde_json::Value;

const LOCATION: &str = "schema:///output.json";

pub(crate) struct Schema(Validator);

/// boon builds in a quarter of jsonschema's time, which every `cargo test` user would pay.
enum Validator {
    Compiled(Schemas, SchemaIndex),
    /// A document with a pattern that boon cannot read. It is compiled again for each value.
    PerValue(Value),
}

/// One way in which a value breaks a schema.
pub(crate) struct Violation {
    /// A JSON pointer into the value.
    pub(crate) pointer: String,
    pub(crate) message: String,
}

impl Schema {
    pub(super) fn compile(document: &Value) -> Result<Self, String> {
        Self::compile_as_it_is(document).or_else(|_| {
            Self::compile_as_it_is(&patterns::resolved_for(document, &Value::Null))?;
            Ok(Self(Validator::PerValue(document.clone())))
        })
    }

    fn compile_as_it_is(document: &Value) -> Result<Self, String> {
        let (mut compiler, mut schemas) = (Compiler::new(), Schemas::new());
        // A `$ref` reads no file.
        compiler.use_loader(Box::new(SchemeUrlLoader::new()));
        let added = compiler.add_resource(LOCATION, document.clone());
        added.map_err(|error| format!("{error:#}"))?;
        let index = compiler.compile(LOCATION, &mut schemas);
        let index = index.map_err(|error| format!("{error:#}"))?;
        Ok(Self(Validator::Compiled(schemas, index)))
    }

    /// In order of place.
    pub(crate) fn violations(&self, value: &Value) -> Vec<Violation> {
        let mut found = Vec::new();
        match &self.0 {
            Validator::Compiled(schemas, index) => {
                if let Err(error) = schemas.validate(value, *index) {
                    add_causes(&error, value, &mut found);
                }
            }
            Validator::PerValue(document) => {
                match Self::compile_as_it_is(&patterns::resolved_for(document, value)) {
                    Ok(schema) => return schema.violations(value),
                    Err(message) => found.push(Violation {
                        pointer: String::new(),
                        message,
                    }),
                }
            }
        }
        found.sort_by(|a, b| (&a.pointer, &a.message).cmp(&(&b.pointer, &b.message)));
        found
    }
}

/// Stops at `anyOf` and `oneOf`, where no single alternative's errors are the cause.
fn add_causes(error: &ValidationError, value: &Value, found: &mut Vec<Violation>) {
    let only_groups = matches!(
        error.kind,
        ErrorKind::Group
            | ErrorKind::Schema { .. }
            | ErrorKind::Reference { .. }
            | ErrorKind::AllOf
    );
    if only_groups && !error.causes.is_empty() {
        return error
            .causes
            .iter()
            .for_each(|it| add_causes(it, value, found));
    }
    let pointer = error.instance_location.to_string();
    let scalar = value
        .pointer(&pointer)
        .filter(|it| !it.is_object() && !it.is_array());
    let cause = match &error.kind {
        ErrorKind::Pattern { want, .. } => {
            format!("does not match the pattern {}", patterns::as_written(want))
        }
        kind => kind.to_string(),
    };
    found.push(Violation {
        message: match scalar {
            Some(scalar) => format!("{scalar} ({cause})"),
            None => cause,
        },
        pointer,
    });
}

impl std::fmt::Debug for Schema {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Schema").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn pointers(schema: &Value, value: &Value) -> Vec<String> {
        let violations = Schema::compile(schema).unwrap().violations(value);
        violations.into_iter().map(|it| it.pointer).collect()
    }

    #[test]
    fn each_violation_has_its_own_place() {
        let schema = json!({
            "$defs": { "count": { "type": "integer", "minimum": 0 } },
            "allOf": [{ "required": ["c"] }],
            "properties": {
                "a": { "items": { "$ref": "#/$defs/count" } },
                "b": { "anyOf": [{ "type": "null" }, { "properties": { "x": false } }] },
            },
        });
        let value = json!({ "a": [1.0, -1, "x"], "b": { "x": 1 } });
        assert_eq!(pointers(&schema, &value), ["", "/a/1", "/a/2", "/b"]);
    }

    #[test]
    fn a_pattern_may_look_around_and_refer_back() {
        let schema = json!({ "items": { "pattern": "^(?!x)" } });
        let value = json!(["a.", "x", "", "xa.", "a".repeat(1 << 20)]);
        assert_eq!(pointers(&schema, &value), ["/1", "/3"]);
        let violations = Schema::compile(&schema).unwrap().violations(&value);
        assert!(violations[0].message.ends_with("the pattern ^(?!x))"));

        let by_key = json!({ r"^(.)\1$": { "type": "null" }, "(?<=z)z": { "maximum": 0 } });
        let schema = json!({ "patternProperties": by_key });
        let value = json!({ "aa": 1, "ab": 1, "azz": 1, "zz": null });
        assert_eq!(pointers(&schema, &value), ["/aa", "/azz"]);
        assert!(Schema::compile(&json!({ "pattern": "(" })).is_err());
    }

    #[test]
    fn every_bundled_schema_is_compiled_only_once() {
        let files = ["lace", "jempl"]
            .into_iter()
            .flat_map(|it| lace_cases::files(it).unwrap());
        let schemas: Vec<_> = files
            .filter(|(path, _)| path.starts_with("schemas/"))
            .collect();
        assert!(schemas.len() >= 3);
        for (path, bytes) in schemas {
            let schema = Schema::compile(&serde_json::from_slice(bytes).unwrap()).unwrap();
            assert!(matches!(schema.0, Validator::Compiled(..)), "{path}");
        }
    }
}

//! The JSON Schema of an operation's output.

use boon::{Compiler, ErrorKind, SchemaIndex, Schemas, SchemeUrlLoader, ValidationError};
use serde_json::Value;

const LOCATION: &str = "schema:///output.json";

pub(crate) struct Schema(Validator);

/// boon compiles in a quarter of jsonschema's time, which every `cargo test` user would pay. But its
/// patterns cannot look around or refer back, so the command, which has both, still reads those.
enum Validator {
    Boon(Schemas, SchemaIndex),
    #[cfg(feature = "cli")]
    Jsonschema(Box<jsonschema::Validator>),
}

/// One way in which a value breaks a schema.
pub(crate) struct Violation {
    /// A JSON pointer into the value.
    pub(crate) pointer: String,
    pub(crate) message: String,
}

impl Schema {
    pub(super) fn compile(document: &Value) -> Result<Self, String> {
        let (mut compiler, mut schemas) = (Compiler::new(), Schemas::new());
        // A `$ref` reads no file.
        compiler.use_loader(Box::new(SchemeUrlLoader::new()));
        let added = compiler.add_resource(LOCATION, document.clone());
        added.map_err(|error| format!("{error:#}"))?;
        match compiler.compile(LOCATION, &mut schemas) {
            Ok(index) => Ok(Self(Validator::Boon(schemas, index))),
            #[cfg(feature = "cli")]
            Err(_) => jsonschema::validator_for(document)
                .map(|it| Self(Validator::Jsonschema(Box::new(it))))
                .map_err(|error| error.to_string()),
            #[cfg(not(feature = "cli"))]
            Err(error) => Err(format!(
                "{error:#}\nIf a pattern uses lookaround or a backreference, turn on the `cli` \
                 feature of lace-conformance"
            )),
        }
    }

    /// In order of place.
    pub(crate) fn violations(&self, value: &Value) -> Vec<Violation> {
        let mut found = Vec::new();
        match &self.0 {
            Validator::Boon(schemas, index) => {
                if let Err(error) = schemas.validate(value, *index) {
                    add_causes(&error, value, &mut found);
                }
            }
            #[cfg(feature = "cli")]
            Validator::Jsonschema(validator) => {
                found.extend(validator.iter_errors(value).map(|error| Violation {
                    pointer: error.instance_path().as_str().to_owned(),
                    message: error.to_string(),
                }));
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
    found.push(Violation {
        message: match scalar {
            Some(scalar) => format!("{scalar} ({})", error.kind),
            None => error.kind.to_string(),
        },
        pointer,
    });
}

impl std::fmt::Debug for Schema {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Schema").finish_non_exhaustive()
    }
}

#[cfg(all(test, feature = "cli"))]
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
    fn a_pattern_may_look_ahead() {
        let schema = json!({ "items": { "pattern": "^(?!x)" } });
        assert_eq!(pointers(&schema, &json!(["a", "x"])), ["/1"]);
    }

    #[test]
    fn no_bundled_schema_needs_the_cli_feature() {
        let files = ["lace", "jempl"]
            .into_iter()
            .flat_map(|it| lace_cases::files(it).unwrap());
        let schemas: Vec<_> = files
            .filter(|(path, _)| path.starts_with("schemas/"))
            .collect();
        assert!(schemas.len() >= 3);
        for (path, bytes) in schemas {
            let schema = Schema::compile(&serde_json::from_slice(bytes).unwrap()).unwrap();
            assert!(matches!(schema.0, Validator::Boon(..)), "{path}");
        }
    }
}

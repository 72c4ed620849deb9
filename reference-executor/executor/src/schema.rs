//! Validates a body against a JSON Schema (§4.5.1).

mod structure;

use std::borrow::Cow;

use jsonschema::error::{TypeKind, ValidationErrorKind};
use jsonschema::{Draft, ValidationError, Validator};
use lace_extensions::value::{text, type_name};
use lace_validate::input::parse_json;
use serde_json::{Value, json};

use structure::Structure;

const UNEXPECTED: &str = "unexpected field";

/// The first violation as `{ path, detail }`, if there is one. An `Err`, of the same shape, says
/// why nothing could be validated.
pub(crate) fn validate(
    schema: &Value,
    body: &str,
    is_strict: bool,
) -> Result<Option<Value>, Value> {
    let obstacle = |detail: String| violation("", &detail);
    let schema = match schema {
        Value::Null => return Err(obstacle("the schema is null".to_owned())),
        Value::String(text) => {
            Cow::Owned(parse_json(text).map_err(|cause| obstacle(format!("the schema: {cause}")))?)
        }
        document => Cow::Borrowed(document),
    };
    let (validator, structure) =
        compile(&schema).map_err(|cause| obstacle(format!("the schema is not usable: {cause}")))?;
    let body = parse_json(body).map_err(|cause| obstacle(format!("the body: {cause}")))?;
    Ok(match validator.validate(&body) {
        Err(error) => Some(describe(&error, &body)),
        Ok(()) if is_strict => structure
            .undeclared_field(&body)
            .map(|path| violation(&path, UNEXPECTED)),
        Ok(()) => None,
    })
}

/// Without `$schema`, the newest draft under which the document is a schema applies.
fn compile(schema: &Value) -> Result<(Validator, Structure), String> {
    let mut first_error = None;
    for default in [Draft::Draft202012, Draft::Draft7, Draft::Draft4] {
        let draft = default.detect(schema);
        if draft == Draft::Unknown {
            return Err(format!(
                "its $schema, {}, is no known draft",
                schema["$schema"]
            ));
        }
        let structure = Structure::new(schema, draft)?;
        match jsonschema::options().with_draft(draft).build(schema) {
            Ok(validator) => return Ok((validator, structure)),
            Err(error) => first_error.get_or_insert_with(|| error.to_string()),
        };
    }
    Err(first_error.unwrap_or_default())
}

fn describe(error: &ValidationError, body: &Value) -> Value {
    let mut path = String::new();
    let mut parent = body;
    for step in error.instance_path().as_str().split('/').skip(1) {
        let key = step.replace("~1", "/").replace("~0", "~");
        (path, parent) = match key.parse::<usize>() {
            Ok(index) if parent.is_array() => (format!("{path}[{index}]"), &parent[index]),
            _ => (format!("{path}.{key}"), &parent[&key]),
        };
    }
    let found = match type_name(error.instance()) {
        "int" => "integer",
        "float" => "number",
        "bool" => "boolean",
        other => other,
    };
    match error.kind() {
        ValidationErrorKind::Type {
            kind: TypeKind::Single(wanted),
        } => violation(&path, &format!("expected {wanted}, got {found}")),
        ValidationErrorKind::Required { property } => violation(
            &format!("{path}.{}", text(property)),
            "missing required field",
        ),
        ValidationErrorKind::AdditionalProperties { unexpected } if !unexpected.is_empty() => {
            violation(&format!("{path}.{}", unexpected[0]), UNEXPECTED)
        }
        _ => violation(&path, &error.masked().to_string()),
    }
}

fn violation(path: &str, detail: &str) -> Value {
    json!({ "path": if path.is_empty() { "." } else { path }, "detail": detail })
}

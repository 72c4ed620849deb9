//! Validates a body against a JSON Schema (§4.5.1).

mod patterns;
mod structure;

use jsonschema::error::{TypeKind, ValidationErrorKind};
use jsonschema::{Draft, ValidationError, ValidationOptions, Validator};
use lace_language::json;
use lace_language::value::{Value, object};

use patterns::Patterns;
use structure::Structure;

const MISSING: &str = "missing required field";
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
            json::parse(text).map_err(|cause| obstacle(format!("the schema: {cause}")))?
        }
        document => document.clone(),
    };
    let body = json::parse(body).map_err(|cause| obstacle(format!("the body: {cause}")))?;
    let (mut schema, body) = (schema.into_rounded_json(), body.into_rounded_json());
    let validated = Patterns::supervise(move |patterns| {
        patterns.translate(&mut schema, &body);
        let (validator, structure) = compile(&schema, &patterns)
            .map_err(|cause| format!("the schema is not usable: {cause}"))?;
        if let Err(error) = validator.validate(&body) {
            return Ok(Some(describe(&error, &body)));
        }
        let missing = structure
            .missing_field(&body)
            .map(|path| violation(&path, MISSING));
        Ok(missing.or_else(|| {
            let path = is_strict.then(|| structure.undeclared_field(&body))??;
            Some(violation(&path, UNEXPECTED))
        }))
    });
    validated.flatten().map_err(obstacle)
}

/// Without `$schema`, the newest draft under which the document is a schema applies.
fn compile(
    schema: &serde_json::Value,
    patterns: &Patterns,
) -> Result<(Validator, Structure), String> {
    let mut first_error = None;
    for default in [Draft::Draft202012, Draft::Draft7, Draft::Draft4] {
        let draft = default.detect(schema);
        if draft == Draft::Unknown {
            return Err(format!(
                "its $schema, {}, is not a known draft",
                schema["$schema"]
            ));
        }
        let structure = Structure::new(schema, draft)?;
        match patterns
            .add_keywords(options())
            .with_draft(draft)
            .build(schema)
        {
            Ok(validator) => return Ok((validator, structure)),
            Err(error) => first_error.get_or_insert_with(|| error.to_string()),
        };
    }
    Err(first_error.unwrap_or_default())
}

/// `format` and the `content` keywords only annotate, as 2020-12 says and the older drafts allow.
/// A verdict must not depend on which draft a schema happens to fit.
fn options() -> ValidationOptions<'static> {
    let options = jsonschema::options()
        .should_validate_formats(false)
        .without_content_media_type_support("application/json");
    ["base16", "base32", "base32hex", "base64", "base64url"]
        .into_iter()
        .fold(options, ValidationOptions::without_content_encoding_support)
}

fn describe(error: &ValidationError, body: &serde_json::Value) -> Value {
    let mut path = String::new();
    let mut parent = body;
    for step in error.instance_path().as_str().split('/').skip(1) {
        let key = step.replace("~1", "/").replace("~0", "~");
        (path, parent) = match key.parse::<usize>() {
            Ok(index) if parent.is_array() => (format!("{path}[{index}]"), &parent[index]),
            _ => (format!("{path}.{key}"), &parent[&key]),
        };
    }
    let found = match Value::from(error.instance().clone().into_owned()).type_name() {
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
            &format!("{path}.{}", property.as_str().unwrap_or_default()),
            MISSING,
        ),
        ValidationErrorKind::AdditionalProperties { unexpected } if !unexpected.is_empty() => {
            violation(&format!("{path}.{}", unexpected[0]), UNEXPECTED)
        }
        _ => violation(&path, &error.masked().to_string()),
    }
}

fn violation(path: &str, detail: &str) -> Value {
    let path = if path.is_empty() { "." } else { path };
    object([("path", path.into()), ("detail", detail.into())])
}

//! A JSON Schema and the body that is validated against it.

use serde_json::{Map, Value, json};

use super::syntax::{with_one_fewer, with_one_simpler};

/// What a call's `schema()` is tried on.
#[derive(Clone)]
pub(super) struct Subject {
    pub(super) name: String,
    /// Whether the variable contains the schema's text.
    pub(super) is_text: bool,
    pub(super) shape: Shape,
}

/// A schema and a body in one, so that they shrink in step.
#[derive(Clone)]
pub(super) enum Shape {
    Leaf { schema: Value, body: Value },
    Array(Box<Shape>),
    Object(Vec<Field>, Vec<Modifier>),
}

#[derive(Clone)]
pub(super) struct Field {
    pub(super) name: &'static str,
    pub(super) shape: Shape,
    pub(super) is_in_body: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Modifier {
    ExtraField,
    NothingRequired,
    Closed,
    UnderAllOf,
}

impl Subject {
    pub(super) fn variable(&self) -> (String, Value) {
        let schema = self.shape.schema();
        let value = if self.is_text {
            schema.to_string().into()
        } else {
            schema
        };
        (self.name.clone(), value)
    }

    pub(super) fn reply(&self) -> Value {
        json!({ "headers": { "Content-Type": "application/json" }, "body": self.shape.body().to_string() })
    }

    pub(super) fn simpler(&self) -> Vec<Self> {
        let shapes = self.shape.simpler().into_iter();
        let structured = shapes.filter(|shape| !matches!(shape, Shape::Leaf { .. }));
        let as_object = self.is_text.then(|| Self {
            is_text: false,
            ..self.clone()
        });
        let with_shape = |shape| Self {
            shape,
            ..self.clone()
        };
        structured.map(with_shape).chain(as_object).collect()
    }
}

impl Shape {
    fn schema(&self) -> Value {
        let (fields, modifiers) = match self {
            Self::Leaf { schema, .. } => return schema.clone(),
            Self::Array(item) => return json!({ "type": "array", "items": item.schema() }),
            Self::Object(fields, modifiers) => (fields, modifiers),
        };
        let properties: Value = fields
            .iter()
            .map(|it| (it.name, it.shape.schema()))
            .collect();
        let mut schema = json!({ "type": "object", "properties": properties });
        if !modifiers.contains(&Modifier::NothingRequired) {
            schema["required"] = fields.iter().map(|it| it.name).collect();
        }
        if modifiers.contains(&Modifier::Closed) {
            schema["additionalProperties"] = false.into();
        }
        match modifiers.contains(&Modifier::UnderAllOf) {
            true => json!({ "allOf": [schema] }),
            false => schema,
        }
    }

    fn body(&self) -> Value {
        match self {
            Self::Leaf { body, .. } => body.clone(),
            Self::Array(item) => json!([item.body()]),
            Self::Object(fields, modifiers) => {
                let present = fields.iter().filter(|it| it.is_in_body);
                let mut body: Map<_, _> = present
                    .map(|it| (it.name.to_owned(), it.shape.body()))
                    .collect();
                body.extend(
                    modifiers
                        .contains(&Modifier::ExtraField)
                        .then(|| ("z".to_owned(), json!(0))),
                );
                body.into()
            }
        }
    }

    fn simpler(&self) -> Vec<Self> {
        let plainest = Self::Leaf {
            schema: json!({ "type": "integer" }),
            body: json!(0),
        };
        let mut options = vec![plainest];
        match self {
            Self::Leaf { schema, body } if *schema == options[0].schema() && *body == 0 => {
                options.clear()
            }
            Self::Leaf { .. } => {}
            Self::Array(item) => {
                options.push((**item).clone());
                options.extend(item.simpler().into_iter().map(Box::new).map(Self::Array));
            }
            Self::Object(fields, modifiers) => {
                options.extend(fields.iter().map(|it| it.shape.clone()));
                let smaller =
                    with_one_fewer(fields, 1).chain(with_one_simpler(fields, Field::simpler));
                options.extend(smaller.map(|fields| Self::Object(fields, modifiers.clone())));
                options.extend(
                    with_one_fewer(modifiers, 0).map(|it| Self::Object(fields.clone(), it)),
                );
            }
        }
        options
    }
}

impl Field {
    fn simpler(&self) -> Vec<Self> {
        let shapes = self.shape.simpler().into_iter();
        shapes.map(|shape| Self { shape, ..*self }).collect()
    }
}

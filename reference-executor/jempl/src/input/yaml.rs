//! One YAML 1.2 document under the core schema, built from the parser's events without recursion.

use std::cell::Cell;
use std::collections::HashMap;
use std::rc::Rc;

use saphyr_parser::{Event, Marker, Parser, ScalarStyle, Tag};

use super::{count_value, repeated, too_deep};
use crate::limits;
use crate::value::{Object, Value, parse_number};

pub(super) fn parse(text: &str, max_bytes: usize) -> Result<Value, String> {
    let located = |problem: &str, at: &Marker| {
        format!(
            "cannot read YAML: {problem} at line {} column {}",
            at.line(),
            at.col() + 1
        )
    };
    // The parser takes a NUL for the end of the file.
    if text.contains('\0') {
        return Err("cannot read YAML: the file contains a NUL character".into());
    }
    let mut builder = Builder {
        max_bytes,
        ..Builder::default()
    };
    for event in Parser::new_from_str(text) {
        let (event, span) = event.map_err(|error| located(error.info(), error.marker()))?;
        builder
            .take(event)
            .map_err(|problem| located(&problem, &span.start))?;
    }
    builder
        .document
        .ok_or_else(|| "cannot read YAML: the file contains no document".into())
}

#[derive(Default)]
struct Builder {
    max_bytes: usize,
    values: Cell<usize>,
    /// Unfinished collections, each with its anchor's id.
    open: Vec<(usize, Collection)>,
    anchors: HashMap<usize, Value>,
    document: Option<Value>,
}

enum Collection {
    Sequence(Vec<Value>),
    Mapping {
        object: Object,
        pending_key: Option<Rc<str>>,
    },
}

impl Builder {
    fn take(&mut self, event: Event) -> Result<(), String> {
        match event {
            Event::Scalar(text, style, anchor, tag) => {
                let is_text = is_tagged_text(tag.as_deref())?
                    || (style != ScalarStyle::Plain && tag.is_none());
                let is_key = matches!(
                    self.open.last(),
                    Some((
                        _,
                        Collection::Mapping {
                            pending_key: None,
                            ..
                        }
                    ))
                );
                self.add(
                    anchor,
                    if is_text || is_key {
                        text.as_ref().into()
                    } else {
                        resolve(&text)
                    },
                )
            }
            Event::Alias(anchor) => {
                let value = self
                    .anchors
                    .get(&anchor)
                    .ok_or("an alias is used inside its own anchor")?;
                self.add(0, value.clone())
            }
            Event::SequenceStart(anchor, tag) => {
                self.start(anchor, tag.as_deref(), Collection::Sequence(Vec::new()))
            }
            Event::MappingStart(anchor, tag) => {
                let mapping = Collection::Mapping {
                    object: Object::default(),
                    pending_key: None,
                };
                self.start(anchor, tag.as_deref(), mapping)
            }
            Event::SequenceEnd | Event::MappingEnd => match self.open.pop() {
                Some((anchor, Collection::Sequence(items))) => self.add(anchor, items.into()),
                Some((anchor, Collection::Mapping { object, .. })) => {
                    self.add(anchor, object.into())
                }
                None => Ok(()),
            },
            _ => Ok(()),
        }
    }

    fn start(
        &mut self,
        anchor: usize,
        tag: Option<&Tag>,
        collection: Collection,
    ) -> Result<(), String> {
        is_tagged_text(tag)?;
        if self.open.len() == limits::FILE_DEPTH {
            return Err(too_deep());
        }
        self.open.push((anchor, collection));
        Ok(())
    }

    fn add(&mut self, anchor: usize, value: Value) -> Result<(), String> {
        count_value(&self.values)?;
        let extent = value.extent();
        if self.open.len() + extent.depth > limits::FILE_DEPTH {
            return Err(too_deep());
        }
        if extent.bytes > self.max_bytes {
            return Err(format!(
                "aliases expand past the limit of {} bytes",
                self.max_bytes
            ));
        }
        if anchor != 0 {
            self.anchors.insert(anchor, value.clone());
        }
        match self.open.last_mut() {
            Some((_, Collection::Sequence(items))) => items.push(value),
            Some((
                _,
                Collection::Mapping {
                    object,
                    pending_key,
                },
            )) => match (pending_key.take(), value) {
                (Some(key), value) => object.set(key, value),
                (None, Value::Text(key)) if object.get(&key).is_some() => {
                    return Err(repeated(&key));
                }
                (None, Value::Text(key)) => *pending_key = Some(key),
                (None, key) => return Err(format!("a key must be a string, not {}", key.kind())),
            },
            None if self.document.is_none() => self.document = Some(value),
            None => return Err("a second document starts".into()),
        }
        Ok(())
    }
}

/// Refuses tags of the file's own: `$when: !done` would otherwise lose its condition.
fn is_tagged_text(tag: Option<&Tag>) -> Result<bool, String> {
    match tag {
        None => Ok(false),
        Some(tag) if tag.is_yaml_core_schema() => Ok(tag.suffix == "str"),
        Some(_) => Err("a value that starts with `!` is a tag; put it in quotes".into()),
    }
}

/// YAML 1.2 §10.3.2.
fn resolve(plain: &str) -> Value {
    let number = match plain {
        "" | "~" | "null" | "Null" | "NULL" => return Value::Null,
        "true" | "True" | "TRUE" => return Value::Bool(true),
        "false" | "False" | "FALSE" => return Value::Bool(false),
        ".nan" | ".NaN" | ".NAN" => Some(f64::NAN),
        ".inf" | ".Inf" | ".INF" | "+.inf" | "+.Inf" | "+.INF" => Some(f64::INFINITY),
        "-.inf" | "-.Inf" | "-.INF" => Some(f64::NEG_INFINITY),
        // Numbers to JavaScript, but not to YAML.
        _ if plain.ends_with("Infinity")
            || matches!(plain.as_bytes(), [b'0', b'b' | b'B' | b'O' | b'X', ..]) =>
        {
            None
        }
        _ => parse_number(plain),
    };
    number.map_or_else(|| plain.into(), Value::Number)
}

//! Writes the syntax tree in the form that `parse` prints. It is streamed, because a copy of the
//! tree as JSON values would take several times the memory.

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::{Node, Property};

impl Node {
    fn type_code(&self) -> u8 {
        match self {
            Self::Literal(_) => 0,
            Self::Variable(_) => 1,
            Self::Interpolation(_) => 2,
            Self::Function { .. } => 3,
            Self::Binary { .. } => 4,
            Self::Not(_) => 5,
            Self::Conditional { .. } => 6,
            Self::Loop(_) => 7,
            Self::Object { .. } => 8,
            Self::Array { .. } => 9,
            Self::Partial { .. } => 10,
            Self::PathReference(_) => 11,
        }
    }
}

impl Serialize for Node {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut node = serializer.serialize_map(None)?;
        macro_rules! fields {
            ($($key:literal: $value:expr),+) => {{ $(node.serialize_entry($key, &$value)?;)+ }};
        }
        fields!("type": self.type_code());
        match self {
            Self::Literal(value) => fields!("value": value),
            Self::Variable(path) => fields!("path": path.source()),
            Self::Interpolation(parts) => fields!("parts": List(parts.iter().map(Part))),
            Self::Function { name, args } => fields!("name": name, "args": args),
            Self::Binary { op, left, right } => {
                fields!("op": *op as u8, "left": left, "right": right)
            }
            Self::Not(operand) => fields!("op": 0, "operand": operand),
            Self::Conditional { branches, id } => fields!(
                "conditions": List(branches.iter().map(|branch| &branch.condition)),
                "bodies": List(branches.iter().map(|branch| &branch.body)),
                "id": id
            ),
            Self::Loop(each) => fields!(
                "itemVar": each.item_var,
                "indexVar": each.index_var,
                "iterable": each.iterable,
                "body": each.body,
                "flatten": each.flatten
            ),
            Self::Object {
                properties, fast, ..
            } => fields!("properties": properties, "fast": fast),
            Self::Array { items, fast } => fields!("items": items, "fast": fast),
            Self::Partial { name, data, .. } => fields!("name": name, "data": data),
            Self::PathReference(path) => fields!("path": path),
        }
        if let Self::Object {
            when: Some(when), ..
        }
        | Self::Partial {
            when: Some(when), ..
        } = self
        {
            fields!("whenCondition": when);
        }
        node.end()
    }
}

impl Serialize for Property {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut property = serializer.serialize_map(None)?;
        property.serialize_entry("key", &*self.key)?;
        if let Some(parsed_key) = &self.parsed_key {
            property.serialize_entry("parsedKey", parsed_key)?;
        }
        property.serialize_entry("value", &self.value)?;
        property.end()
    }
}

/// A part of an interpolation. A literal is written as a bare string.
struct Part<'a>(&'a Node);

impl Serialize for Part<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Node::Literal(text) => text.serialize(serializer),
            node => node.serialize(serializer),
        }
    }
}

struct List<I>(I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for List<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

//! JSON values that are cheap to copy and know how large they are.

mod coerce;
mod object;

use std::rc::Rc;

use serde::{Serialize, Serializer};

pub(crate) use coerce::parse_number;
pub(crate) use object::Object;

#[derive(Debug, Clone)]
pub(crate) enum Value {
    /// What a path that leads nowhere yields. Never stored in an array or an object.
    Missing,
    Null,
    Bool(bool),
    Number(f64),
    Text(Rc<str>),
    Array(Rc<Measured<Vec<Value>>>),
    Object(Rc<Measured<Object>>),
}

/// Values share their parts, so a small one in memory can be vast once written out. Keeping the
/// extent beside each collection lets a limit be checked without a walk.
#[derive(Debug)]
pub(crate) struct Measured<T> {
    pub(crate) content: T,
    extent: Extent,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Extent {
    /// Roughly the length as JSON.
    pub(crate) bytes: usize,
    pub(crate) depth: usize,
}

impl Extent {
    const EMPTY_COLLECTION: Self = Self { bytes: 2, depth: 1 };

    fn with_member(self, key: &str, value: &Value) -> Self {
        let member = value.extent();
        Self {
            bytes: self
                .bytes
                .saturating_add(member.bytes)
                .saturating_add(key.len() + 1),
            depth: self.depth.max(member.depth + 1),
        }
    }
}

impl Value {
    pub(crate) fn extent(&self) -> Extent {
        match self {
            Self::Array(array) => array.extent,
            Self::Object(object) => object.extent,
            Self::Text(text) => Extent {
                bytes: text.len() + 2,
                depth: 0,
            },
            _ => Extent { bytes: 4, depth: 0 },
        }
    }

    pub(crate) fn as_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    pub(crate) fn as_array(&self) -> Option<&[Self]> {
        match self {
            Self::Array(array) => Some(&array.content),
            _ => None,
        }
    }

    pub(crate) fn as_object(&self) -> Option<&Object> {
        match self {
            Self::Object(object) => Some(&object.content),
            _ => None,
        }
    }

    /// One step of a path: a key, an index, or the `length` of an array or string.
    pub(crate) fn member(&self, name: &str) -> Self {
        let found = match self {
            Self::Object(object) => object.content.get(name).cloned(),
            Self::Array(array) if name == "length" => Some(array.content.len().into()),
            Self::Text(text) if name == "length" => Some(text.encode_utf16().count().into()),
            Self::Array(array) => name
                .parse()
                .ok()
                .and_then(|at: usize| array.content.get(at).cloned()),
            Self::Text(text) => {
                let unit = name.parse().ok().and_then(|at| text.encode_utf16().nth(at));
                unit.map(|unit| String::from_utf16_lossy(&[unit]).as_str().into())
            }
            _ => None,
        };
        found.unwrap_or(Self::Missing)
    }

    /// The type, as an error message names it.
    pub(crate) fn kind(&self) -> &'static str {
        match self {
            Self::Missing => "a missing value",
            Self::Null => "null",
            Self::Bool(_) => "a boolean",
            Self::Number(_) => "a number",
            Self::Text(_) => "a string",
            Self::Array(_) => "an array",
            Self::Object(_) => "an object",
        }
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Self {
        Self::Number(count as f64)
    }
}

impl From<Vec<Value>> for Value {
    fn from(content: Vec<Value>) -> Self {
        let extent = content.iter().fold(Extent::EMPTY_COLLECTION, |sum, item| {
            sum.with_member("", item)
        });
        Self::Array(Rc::new(Measured { content, extent }))
    }
}

impl From<Object> for Value {
    fn from(content: Object) -> Self {
        let extent = content
            .iter()
            .fold(Extent::EMPTY_COLLECTION, |sum, (key, value)| {
                sum.with_member(key, value)
            });
        Self::Object(Rc::new(Measured { content, extent }))
    }
}

impl<const N: usize> From<[(&str, Value); N]> for Value {
    /// An object of the fields that are not missing.
    fn from(fields: [(&str, Value); N]) -> Self {
        let mut object = Object::with_capacity(N);
        for (key, value) in fields {
            object.set(key.into(), value);
        }
        object.into()
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        const EXACT_INTEGERS: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
        match self {
            Self::Missing | Self::Null => serializer.serialize_unit(),
            Self::Bool(flag) => serializer.serialize_bool(*flag),
            Self::Number(number) if number.fract() == 0.0 && number.abs() <= EXACT_INTEGERS => {
                serializer.serialize_i64(*number as i64)
            }
            Self::Number(number) => serializer.serialize_f64(*number),
            Self::Text(text) => serializer.serialize_str(text),
            Self::Array(array) => serializer.collect_seq(&array.content),
            Self::Object(object) => {
                serializer.collect_map(object.content.iter().map(|(key, value)| (&**key, value)))
            }
        }
    }
}

//! The values that scripts and extension rules work with: JSON, with exact numbers.

mod conversion;

use std::borrow::Cow;
use std::ops::{Index, IndexMut};

use crate::number::Number;

/// An object's fields, in the order in which they were added.
pub type Map = indexmap::IndexMap<String, Value>;

/// A null to borrow.
pub static NULL: Value = Value::Null;

/// It does not implement `Serialize`, because serde has no way to pass on an exact number.
/// Use [`crate::json`], or `to_string` for compact JSON.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Value {
    #[default]
    Null,
    Bool(bool),
    Number(Number),
    String(String),
    Array(Vec<Value>),
    Object(Map),
}

pub fn object<const N: usize>(fields: [(&str, Value); N]) -> Value {
    fields.into_iter().collect()
}

impl Value {
    /// The name that the AST and `type_of` give to the value's type.
    pub fn type_name(&self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Bool(_) => "bool",
            Self::Number(number) if number.is_integer() => "int",
            Self::Number(_) => "float",
            Self::String(_) => "string",
            Self::Array(_) => "array",
            Self::Object(_) => "object",
        }
    }

    /// A string as it is, and anything else as compact JSON.
    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Self::String(text) => Cow::Borrowed(text),
            other => Cow::Owned(other.to_string()),
        }
    }

    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }

    pub fn as_u64(&self) -> Option<u64> {
        match self {
            Self::Number(number) => number.native()?.as_u64(),
            _ => None,
        }
    }

    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::String(text) => Some(text),
            _ => None,
        }
    }

    pub fn as_array(&self) -> Option<&[Self]> {
        match self {
            Self::Array(items) => Some(items),
            _ => None,
        }
    }

    pub fn as_object(&self) -> Option<&Map> {
        match self {
            Self::Object(fields) => Some(fields),
            _ => None,
        }
    }

    pub fn into_object(self) -> Option<Map> {
        match self {
            Self::Object(fields) => Some(fields),
            _ => None,
        }
    }

    /// The items of an array that contains only strings.
    pub fn into_strings(self) -> Option<Vec<String>> {
        let owned = |item: &Self| item.as_str().map(str::to_owned);
        self.as_array()?.iter().map(owned).collect()
    }

    /// A field of an object.
    pub fn get(&self, key: &str) -> Option<&Self> {
        self.as_object()?.get(key)
    }

    /// An item of an array.
    pub fn item(&self, index: u64) -> Option<&Self> {
        self.as_array()?.get(usize::try_from(index).ok()?)
    }
}

/// A missing field, or a field of something that is not an object, is null (§5.4).
impl Index<&str> for Value {
    type Output = Self;

    fn index(&self, key: &str) -> &Self {
        self.get(key).unwrap_or(&NULL)
    }
}

/// Adds the field if it is missing. A value that is not an object becomes an empty one first.
impl IndexMut<&str> for Value {
    fn index_mut(&mut self, key: &str) -> &mut Self {
        match self {
            Self::Object(fields) => fields.entry(key.to_owned()).or_default(),
            other => {
                *other = Map::new().into();
                &mut other[key]
            }
        }
    }
}

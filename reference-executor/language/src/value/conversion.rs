//! Conversions between [`Value`] and Rust's and serde_json's types.

use std::borrow::Cow;

use super::{Map, Value};

macro_rules! from {
    ($($source:ty),+ => |$given:ident| $value:expr) => {$(
        impl From<$source> for Value {
            fn from($given: $source) -> Self {
                $value
            }
        }
    )+};
}

from!(bool => |flag| Self::Bool(flag));
from!(i64, u16, u64, usize => |integer| Self::Number(serde_json::Number::from(integer).into()));
// JSON has no infinity and no NaN, so those become null.
from!(f64 => |float| serde_json::Value::from(float).into());
from!(&str, Cow<'_, str> => |text| Self::String(text.into()));
from!(String => |text| Self::String(text));
from!(Map => |fields| Self::Object(fields));

impl<T: Into<Self>> From<Option<T>> for Value {
    fn from(optional: Option<T>) -> Self {
        optional.map_or(Self::Null, Into::into)
    }
}

impl<T: Into<Self>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        Self::Array(items.into_iter().map(Into::into).collect())
    }
}

impl FromIterator<Self> for Value {
    fn from_iter<I: IntoIterator<Item = Self>>(items: I) -> Self {
        Self::Array(items.into_iter().collect())
    }
}

impl<K: Into<String>, V: Into<Self>> FromIterator<(K, V)> for Value {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(fields: I) -> Self {
        let convert = |(key, value): (K, V)| (key.into(), value.into());
        Self::Object(fields.into_iter().map(convert).collect())
    }
}

impl From<serde_json::Value> for Value {
    fn from(json: serde_json::Value) -> Self {
        match json {
            serde_json::Value::Null => Self::Null,
            serde_json::Value::Bool(flag) => Self::Bool(flag),
            serde_json::Value::Number(number) => Self::Number(number.into()),
            serde_json::Value::String(text) => Self::String(text),
            serde_json::Value::Array(items) => items.into(),
            serde_json::Value::Object(fields) => fields.into_iter().collect(),
        }
    }
}

impl Value {
    /// Converts for a library that needs serde_json's type. A number that it cannot represent
    /// becomes the nearest finite double.
    pub fn into_rounded_json(self) -> serde_json::Value {
        match self {
            Self::Null => serde_json::Value::Null,
            Self::Bool(flag) => flag.into(),
            Self::Number(number) => match number.native() {
                Some(native) => native.clone().into(),
                None => number.to_f64().clamp(f64::MIN, f64::MAX).into(),
            },
            Self::String(text) => text.into(),
            Self::Array(items) => items.into_iter().map(Self::into_rounded_json).collect(),
            Self::Object(fields) => fields
                .into_iter()
                .map(|(key, field)| (key, field.into_rounded_json()))
                .collect(),
        }
    }
}

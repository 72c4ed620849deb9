//! Parses JSON within a limit. serde_json checks the syntax, and numbers are copied from the text.

use std::borrow::Cow;
use std::fmt;

use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::scanner::{Mark, marks};
use crate::number::Number;
use crate::value::{Map, Value};

/// Parsed JSON takes up to a hundred times the space of its text, so its values are counted first.
const MAX_VALUES: usize = 250_000;

#[derive(Debug, thiserror::Error)]
pub enum JsonError {
    #[error("not valid JSON: {0}")]
    Invalid(#[from] serde_json::Error),
    #[error("the JSON has more than the limit of {MAX_VALUES} values")]
    TooManyValues,
}

pub fn parse(text: &str) -> Result<Value, JsonError> {
    let masked = mask(text)?;
    let mut parser = serde_json::Deserializer::from_str(&masked);
    let mut numbers = marks(text).filter_map(|mark| match mark {
        Mark::Number(range) => Some(&text[range]),
        _ => None,
    });
    let value = Builder(&mut numbers).deserialize(&mut parser)?;
    parser.end()?;
    Ok(value)
}

/// Counts the values, and overwrites what RFC 8259 allows but serde_json refuses. A replacement
/// has the length of the original, so that errors still name the right column.
fn mask(text: &str) -> Result<Cow<'_, str>, JsonError> {
    let (mut masked, mut values, mut numbers) = (Cow::Borrowed(text), 0, 0);
    for mark in marks(text) {
        match mark {
            Mark::Separator if values == MAX_VALUES => return Err(JsonError::TooManyValues),
            Mark::Separator => values += 1,
            // With more numbers than values the text is not JSON, which the parser will report.
            Mark::Number(_) if numbers > values => break,
            Mark::Number(range) => {
                numbers += 1;
                if is_out_of_range(&text[range.clone()]) {
                    let zero = "0".to_owned() + &" ".repeat(range.len() - 1);
                    masked.to_mut().replace_range(range, &zero);
                }
            }
            Mark::LoneSurrogate(range) => masked.to_mut().replace_range(range, "\\ufffd"),
        }
    }
    Ok(masked)
}

fn is_out_of_range(number: &str) -> bool {
    number.parse::<serde_json::Number>().is_err()
        && serde_json::from_str::<IgnoredAny>(number).is_ok()
}

/// Builds one value. It holds the text of the numbers that the parser has not reached yet.
struct Builder<'b, 't>(&'b mut dyn Iterator<Item = &'t str>);

impl Builder<'_, '_> {
    fn number<E: de::Error>(self) -> Result<Value, E> {
        let text = self.0.next().ok_or_else(|| E::custom("invalid number"))?;
        Ok(Value::Number(Number::from_json(text)))
    }
}

impl<'de> DeserializeSeed<'de> for Builder<'_, '_> {
    type Value = Value;

    fn deserialize<D: de::Deserializer<'de>>(self, parser: D) -> Result<Value, D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Builder<'_, '_> {
    type Value = Value;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Value, E> {
        Ok(flag.into())
    }

    fn visit_i64<E: de::Error>(self, _: i64) -> Result<Value, E> {
        self.number()
    }

    fn visit_u64<E: de::Error>(self, _: u64) -> Result<Value, E> {
        self.number()
    }

    fn visit_f64<E: de::Error>(self, _: f64) -> Result<Value, E> {
        self.number()
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        Ok(text.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<Value, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = array.next_element_seed(Builder(self.0))? {
            items.push(item);
        }
        Ok(Value::Array(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Value, A::Error> {
        let mut fields = Map::new();
        while let Some(key) = object.next_key()? {
            fields.insert(key, object.next_value_seed(Builder(self.0))?);
        }
        Ok(fields.into())
    }
}

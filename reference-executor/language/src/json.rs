//! Reads and writes values as JSON text, keeping the digits of every number.

mod reader;
mod scanner;

use std::fmt;
use std::io::{self, Write};

use serde_json::ser::{CompactFormatter, Formatter, PrettyFormatter};

use crate::value::Value;
pub use reader::{JsonError, parse};

pub fn write(out: &mut impl Write, value: &Value, pretty: bool) -> io::Result<()> {
    if pretty {
        write_with(out, value, &mut PrettyFormatter::new())
    } else {
        write_with(out, value, &mut CompactFormatter)
    }
}

fn write_with(out: &mut impl Write, value: &Value, layout: &mut impl Formatter) -> io::Result<()> {
    match value {
        Value::Null => layout.write_null(out),
        Value::Bool(flag) => layout.write_bool(out, *flag),
        Value::Number(number) => write!(out, "{number}"),
        Value::String(text) => Ok(serde_json::to_writer(out, text)?),
        Value::Array(items) => {
            layout.begin_array(out)?;
            for (position, item) in items.iter().enumerate() {
                layout.begin_array_value(out, position == 0)?;
                write_with(out, item, layout)?;
                layout.end_array_value(out)?;
            }
            layout.end_array(out)
        }
        Value::Object(fields) => {
            layout.begin_object(out)?;
            for (position, (key, field)) in fields.iter().enumerate() {
                layout.begin_object_key(out, position == 0)?;
                serde_json::to_writer(&mut *out, key)?;
                layout.begin_object_value(out)?;
                write_with(out, field, layout)?;
                layout.end_object_value(out)?;
            }
            layout.end_object(out)
        }
    }
}

/// Compact JSON.
impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Vec::new();
        write(&mut text, self, false).map_err(|_| fmt::Error)?;
        out.write_str(&String::from_utf8_lossy(&text))
    }
}

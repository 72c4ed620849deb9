//! Writes JSON as serde_json does, with each verbatim number as it came.

use std::io::{self, Write};

use serde_json::Value;
use serde_json::ser::{CompactFormatter, Formatter};

use crate::number;

pub fn compact(value: &Value) -> String {
    let mut text = Vec::new();
    write(&mut text, value, &mut CompactFormatter).expect("memory takes every write");
    String::from_utf8(text).expect("JSON is UTF-8")
}

pub fn write(out: &mut impl Write, value: &Value, layout: &mut impl Formatter) -> io::Result<()> {
    if let Some(text) = number::written(value) {
        return out.write_all(text.as_bytes());
    }
    match value {
        Value::Array(items) => {
            layout.begin_array(out)?;
            for (position, item) in items.iter().enumerate() {
                layout.begin_array_value(out, position == 0)?;
                write(out, item, layout)?;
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
                write(out, field, layout)?;
                layout.end_object_value(out)?;
            }
            layout.end_object(out)
        }
        scalar => Ok(serde_json::to_writer(out, scalar)?),
    }
}

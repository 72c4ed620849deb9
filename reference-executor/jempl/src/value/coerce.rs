//! Conversions and comparisons. Jempl takes them from JavaScript (ECMA-262 §7.1, §7.2).

use std::cmp::Ordering;
use std::rc::Rc;

use super::Value;

impl Value {
    pub(crate) fn is_truthy(&self) -> bool {
        match self {
            Self::Missing | Self::Null => false,
            Self::Bool(flag) => *flag,
            Self::Number(number) => *number != 0.0 && !number.is_nan(),
            Self::Text(text) => !text.is_empty(),
            Self::Array(_) | Self::Object(_) => true,
        }
    }

    /// Appends the value as an interpolation shows it.
    pub(crate) fn write_text(&self, out: &mut String) {
        match self {
            Self::Missing | Self::Null => {}
            Self::Bool(flag) => out.push_str(if *flag { "true" } else { "false" }),
            Self::Number(number) => out.push_str(ryu_js::Buffer::new().format(*number)),
            Self::Text(text) => out.push_str(text),
            Self::Array(array) => {
                for (at, item) in array.content.iter().enumerate() {
                    if at > 0 {
                        out.push(',');
                    }
                    item.write_text(out);
                }
            }
            Self::Object(_) => out.push_str("[object Object]"),
        }
    }

    /// The value as a key shows it.
    pub(crate) fn to_text(&self) -> Rc<str> {
        match self {
            Self::Missing => "undefined".into(),
            Self::Null => "null".into(),
            Self::Text(text) => text.clone(),
            _ => {
                let mut text = String::new();
                self.write_text(&mut text);
                text.into()
            }
        }
    }

    /// Equality without conversion. An array or object equals only itself.
    pub(crate) fn is_identical(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Missing, Self::Missing) | (Self::Null, Self::Null) => true,
            (Self::Bool(left), Self::Bool(right)) => left == right,
            (Self::Number(left), Self::Number(right)) => left == right,
            (Self::Text(left), Self::Text(right)) => left == right,
            (Self::Array(left), Self::Array(right)) => Rc::ptr_eq(left, right),
            (Self::Object(left), Self::Object(right)) => Rc::ptr_eq(left, right),
            _ => false,
        }
    }

    pub(crate) fn loosely_equals(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Missing | Self::Null, Self::Missing | Self::Null) => true,
            (Self::Missing | Self::Null, _) | (_, Self::Missing | Self::Null) => false,
            (Self::Array(_) | Self::Object(_), Self::Array(_) | Self::Object(_)) => {
                self.is_identical(other)
            }
            _ => self.compare(other) == Some(Ordering::Equal),
        }
    }

    /// Two strings compare by UTF-16 code unit, anything else as numbers.
    pub(crate) fn compare(&self, other: &Self) -> Option<Ordering> {
        if self.converts_to_text() && other.converts_to_text() {
            Some(
                self.to_text()
                    .encode_utf16()
                    .cmp(other.to_text().encode_utf16()),
            )
        } else {
            self.to_number()?.partial_cmp(&other.to_number()?)
        }
    }

    fn converts_to_text(&self) -> bool {
        matches!(self, Self::Text(_) | Self::Array(_) | Self::Object(_))
    }

    fn to_number(&self) -> Option<f64> {
        match self {
            Self::Missing => None,
            Self::Null => Some(0.0),
            Self::Bool(flag) => Some(f64::from(*flag)),
            Self::Number(number) => Some(*number),
            _ => parse_number(&self.to_text()),
        }
    }
}

/// JavaScript's `Number(text)`, with `None` for NaN.
pub(crate) fn parse_number(text: &str) -> Option<f64> {
    let text = text.trim();
    let radix = match text.as_bytes() {
        [] => return Some(0.0),
        [b'0', b'x' | b'X', _, ..] => 16,
        [b'0', b'o' | b'O', _, ..] => 8,
        [b'0', b'b' | b'B', _, ..] => 2,
        _ => {
            // Rust also reads "inf" and "nan".
            let unsigned = text.trim_start_matches(['+', '-']);
            let is_word = unsigned.starts_with(char::is_alphabetic) && unsigned != "Infinity";
            return text.parse().ok().filter(|_| !is_word);
        }
    };
    text[2..].chars().try_fold(0.0, |sum, digit| {
        Some(sum * f64::from(radix) + f64::from(digit.to_digit(radix)?))
    })
}

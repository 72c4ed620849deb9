//! Detects two problems that an ordinary JSON parser ignores: a duplicate key, and a number that
//! loses digits when it is read as a float.

use std::fmt;
use std::sync::LazyLock;

use regex::bytes::{Captures, Regex};
use serde::de::{Deserialize, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

/// From this many digits on, neighbouring integers can share a float.
const LONG: usize = 16;
/// No float is larger than this power of ten.
const MAX_EXPONENT: i32 = 308;

static STRING_OR_NUMBER: LazyLock<Result<Regex, regex::Error>> =
    LazyLock::new(|| Regex::new(r#"(?s-u)"(?:[^"\\]|\\.)*(?:"|\\?\z)|(-?[0-9][0-9.eE+-]*)"#));

static ESCAPE: LazyLock<Result<Regex, regex::Error>> = LazyLock::new(|| {
    Regex::new(r"(?-u)\\u(?i:d[89ab])..\\u(?i:d[c-f])..|(\\u(?i:d[89a-f][0-9a-f]{2}))|\\.")
});

/// Replaces the two things that JSON allows and a `Value` cannot hold: a number beyond the range of
/// a float becomes the largest float, and half a surrogate pair becomes U+FFFD.
pub fn representable(json: &[u8]) -> Vec<u8> {
    let (Ok(tokens), Ok(escapes)) = (&*STRING_OR_NUMBER, &*ESCAPE) else {
        return json.to_owned();
    };
    let whole_character =
        |found: &Captures| found.get(1).map_or(&found[0], |_| br"\ufffd").to_owned();
    let replacement = |token: &Captures| match String::from_utf8_lossy(&token[0]).parse::<f64>() {
        Ok(number) if number.is_infinite() => {
            format!("{:e}", f64::MAX.copysign(number)).into_bytes()
        }
        _ => escapes.replace_all(&token[0], whole_character).into_owned(),
    };
    tokens.replace_all(json, replacement).into_owned()
}

/// A document in which no object has a duplicate key. JSON parsers disagree about which duplicate
/// wins.
pub struct Unambiguous(pub Value);

pub fn parse(json: &[u8]) -> Option<Value> {
    serde_json::from_slice(json)
        .ok()
        .map(|Unambiguous(value)| value)
}

impl<'de> Deserialize<'de> for Unambiguous {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Builder).map(Self)
    }
}

struct Builder;

macro_rules! scalars {
    ($($visit:ident: $kind:ty),*) => {
        $(fn $visit<E>(self, value: $kind) -> Result<Value, E> {
            Ok(value.into())
        })*
    };
}

impl<'de> Visitor<'de> for Builder {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("JSON")
    }

    scalars!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_f64: f64, visit_str: &str);

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Value, A::Error> {
        let mut items = Vec::new();
        while let Some(Unambiguous(item)) = access.next_element()? {
            items.push(item);
        }
        Ok(items.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Value, A::Error> {
        let mut fields = Map::new();
        while let Some((key, Unambiguous(value))) = access.next_entry::<String, _>()? {
            if fields.contains_key(&key) {
                return Err(Error::custom(format!(
                    "the key {key:?} twice in one object"
                )));
            }
            fields.insert(key, value);
        }
        // Another crate of the build may have turned on serde_json's `arbitrary_precision`, under
        // which a number arrives as an object that `Value` knows how to read.
        match fields.keys().next() {
            Some(key) if key.starts_with("$serde_json::") => {
                serde_json::from_value(fields.into()).map_err(Error::custom)
            }
            _ => Ok(fields.into()),
        }
    }
}

/// The long integers of an expected file, as written.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct LongIntegers(Vec<String>);

impl LongIntegers {
    pub fn of(json: &str) -> Self {
        let has_any = json
            .split(|c: char| !c.is_ascii_digit())
            .any(|digits| digits.len() >= LONG);
        if !has_any {
            return Self::default();
        }
        let is_long = |text: &&str| text.len() >= LONG && !text.contains(['.', 'e', 'E']);
        Self(
            numbers(json.as_bytes())
                .filter(is_long)
                .map(str::to_owned)
                .collect(),
        )
    }

    /// Puts their digits back into JSON that was written from floats.
    pub fn restore_in(&self, json: &str) -> String {
        let as_written = |integer: &&String, number: &[u8]| {
            serde_json::from_str::<Value>(integer)
                .is_ok_and(|it| it.to_string().as_bytes() == number)
        };
        let restore = |found: &Captures| {
            let integer = found
                .get(1)
                .and_then(|number| self.0.iter().find(|it| as_written(it, number.as_bytes())));
            integer.map_or(&found[0], |it| it.as_bytes()).to_owned()
        };
        let restored = STRING_OR_NUMBER
            .iter()
            .map(|it| it.replace_all(json.as_bytes(), restore))
            .next();
        restored.map_or(json.to_owned(), |it| {
            String::from_utf8_lossy(&it).into_owned()
        })
    }

    /// Finds a long integer for which `json` has a different number that rounds to the same float.
    /// Returns both.
    pub fn rounded_in<'a>(&'a self, json: &'a [u8]) -> Option<(&'a str, &'a str)> {
        self.0.iter().find_map(|integer| {
            let float = integer.parse::<f64>();
            let alike: Vec<_> = numbers(json).filter(|it| it.parse() == float).collect();
            let is_kept = alike.iter().any(|it| digits(it).as_ref() == Some(integer));
            Some((integer.as_str(), *alike.first().filter(|_| !is_kept)?))
        })
    }
}

fn numbers(json: &[u8]) -> impl Iterator<Item = &str> {
    let found = STRING_OR_NUMBER
        .iter()
        .flat_map(move |it| it.captures_iter(json));
    found.filter_map(|it| std::str::from_utf8(it.get(1)?.as_bytes()).ok())
}

/// A whole number as plain digits, such as `1200` for `1.2e3`.
fn digits(number: &str) -> Option<String> {
    let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let fraction = fraction.trim_end_matches('0');
    let exponent = exponent
        .parse::<i32>()
        .ok()
        .filter(|it| *it <= MAX_EXPONENT)?;
    let zeros = usize::try_from(exponent)
        .ok()?
        .checked_sub(fraction.len())?;
    Some(format!("{whole}{fraction}{}", "0".repeat(zeros)))
}

//! Numbers that a 64-bit integer or a double would not write back as they came.
//!
//! serde_json keeps such a number only under `arbitrary_precision`, a feature that would reach
//! every crate in a user's build. So it travels as an object with one field, which holds its text.
//! The field's name is drawn at random by each process, so no input can pose as a number.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

use serde_json::{Map, Number, Value};

static KEY: LazyLock<String> =
    LazyLock::new(|| format!("number-{:016x}", RandomState::new().hash_one(())));

/// Printing a double takes at most so many digits. A decimal with more was not made from one.
const DOUBLE_DIGITS: usize = 17;

/// Keeps `text`, which must be a JSON number, as it is written.
pub fn verbatim(text: &str) -> Value {
    Map::from_iter([(KEY.clone(), text.into())]).into()
}

/// The text of a number that [`verbatim`] made.
pub fn written(value: &Value) -> Option<&str> {
    let (key, text) = value.as_object()?.iter().next()?;
    text.as_str().filter(|_| *key == *KEY)
}

/// Whether serde_json would write the JSON number `text` back unchanged.
pub fn survives(text: &str) -> bool {
    text.parse::<Number>()
        .is_ok_and(|number| number.to_string() == text)
}

/// The number that a script's literal names, kept verbatim only if its value needs that.
pub fn literal(text: &str) -> Value {
    let text = text.trim_start_matches('0');
    let zero = if text.is_empty() || text.starts_with('.') {
        "0"
    } else {
        ""
    };
    let text = format!("{zero}{text}");
    let exact = verbatim(&text);
    match text.parse().map(Value::Number) {
        Ok(plain)
            if is_integer(&plain) == is_integer(&exact)
                && order(&plain, &exact) == Some(Ordering::Equal) =>
        {
            plain
        }
        _ => exact,
    }
}

/// The fields of a true object.
pub fn fields(value: &Value) -> Option<&Map<String, Value>> {
    value.as_object().filter(|_| written(value).is_none())
}

pub fn is_number(value: &Value) -> bool {
    value.is_number() || written(value).is_some()
}

pub fn is_integer(value: &Value) -> bool {
    written(value).map_or(value.is_i64() || value.is_u64(), |text| !has_fraction(text))
}

fn has_fraction(text: &str) -> bool {
    text.contains(['.', 'e', 'E'])
}

/// The nearest double, which may be infinite.
pub fn approximate(value: &Value) -> Option<f64> {
    written(value).map_or(value.as_f64(), |text| text.parse().ok())
}

/// Replaces each verbatim number by the nearest finite double, for code that knows only serde_json.
pub fn approximate_all(value: &mut Value) {
    match (written(value).and(approximate(value)), value) {
        (Some(nearest), value) => *value = nearest.clamp(f64::MIN, f64::MAX).into(),
        (_, Value::Array(items)) => items.iter_mut().for_each(approximate_all),
        (_, Value::Object(fields)) => fields.values_mut().for_each(approximate_all),
        _ => {}
    }
}

/// `None` unless both are numbers.
pub fn order(left: &Value, right: &Value) -> Option<Ordering> {
    if let (Value::Number(left), Value::Number(right)) = (left, right) {
        return match (left.as_i128(), right.as_i128()) {
            (Some(left), Some(right)) => Some(left.cmp(&right)),
            _ => left.as_f64()?.partial_cmp(&right.as_f64()?),
        };
    }
    let (left, right) = (Decimal::of(left)?, Decimal::of(right)?);
    let by_size = (left.exponent, &left.digits).cmp(&(right.exponent, &right.digits));
    Some(left.sign.cmp(&right.sign).then(if left.sign < 0 {
        by_size.reverse()
    } else {
        by_size
    }))
}

/// `sign × 0.digits × 10^exponent`, with no zero at either end of the digits.
#[derive(Default)]
struct Decimal {
    sign: i8,
    exponent: i64,
    digits: String,
}

impl Decimal {
    /// A short decimal counts as the double that it names: C prints 0.1 as 0.10000000000000001.
    fn of(value: &Value) -> Option<Self> {
        let text = match value {
            Value::Number(number) => Cow::Owned(number.to_string()),
            _ => Cow::Borrowed(written(value)?),
        };
        let exact = Self::parse(&text);
        let is_short = has_fraction(&text) && exact.digits.len() <= DOUBLE_DIGITS;
        Some(match approximate(value) {
            Some(double) if is_short && double.is_normal() => Self::parse(&format!("{double:e}")),
            _ => exact,
        })
    }

    fn parse(text: &str) -> Self {
        let (sign, text) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
        let (mantissa, power) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let all = [whole, fraction].concat();
        let digits = all.trim_start_matches('0');
        if digits.is_empty() {
            return Self::default();
        }
        let endless = if power.starts_with('-') {
            i64::MIN
        } else {
            i64::MAX
        };
        let shift = digits.len() as i64 - fraction.len() as i64;
        Self {
            sign,
            exponent: power.parse().unwrap_or(endless).saturating_add(shift),
            digits: digits.trim_end_matches('0').to_owned(),
        }
    }
}

//! A number that keeps the digits that it was written with.
//!
//! An id such as `2000000000000307000001` or a price such as `19.90` must leave a probe as it came
//! in. serde_json can do that only with its `arbitrary_precision` feature, which would change how
//! every other crate in the same build reads JSON.

use std::cmp::Ordering;
use std::fmt;

/// A double prints with at most this many digits, so a decimal with more was not made from one.
const DOUBLE_DIGITS: usize = 17;

/// `==` compares how two numbers are written. [`Number::compare`] compares their values.
#[derive(Clone, Debug, PartialEq)]
pub struct Number(Form);

#[derive(Clone, Debug, PartialEq)]
enum Form {
    /// A 64-bit integer or a finite double.
    Native(serde_json::Number),
    /// A JSON number that neither of those would print in the same way.
    Written(Box<str>),
}

impl Number {
    /// `text` must be a JSON number.
    pub(crate) fn from_json(text: &str) -> Self {
        Self(match text.parse::<serde_json::Number>() {
            Ok(native) if native.to_string() == text => Form::Native(native),
            _ => Form::Written(text.into()),
        })
    }

    /// A script's literal, which is digits with an optional fraction. It keeps its exact value,
    /// but not its spelling: `007` is 7, and `1.50` is 1.5.
    pub fn from_literal(text: &str) -> Self {
        let text = text.trim_start_matches('0');
        let needs_zero = text.is_empty() || text.starts_with('.');
        let text = format!("{}{text}", if needs_zero { "0" } else { "" });
        let exact = Self(Form::Written(text.as_str().into()));
        match text.parse::<serde_json::Number>().map(Self::from) {
            Ok(native)
                if native.is_integer() == exact.is_integer() && native.compare(&exact).is_eq() =>
            {
                native
            }
            _ => exact,
        }
    }

    /// The number as a 64-bit integer or a double, if that prints with the same digits.
    pub fn native(&self) -> Option<&serde_json::Number> {
        match &self.0 {
            Form::Native(native) => Some(native),
            Form::Written(_) => None,
        }
    }

    pub fn as_i64(&self) -> Option<i64> {
        self.native()?.as_i64()
    }

    /// The nearest double, which may be infinite.
    pub fn to_f64(&self) -> f64 {
        let nearest = match &self.0 {
            Form::Native(native) => native.as_f64(),
            Form::Written(text) => text.parse().ok(),
        };
        nearest.expect("every JSON number has a nearest double")
    }

    /// Whether it is written with neither a fraction nor an exponent.
    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Form::Native(native) => !native.is_f64(),
            Form::Written(text) => !text.contains(['.', 'e', 'E']),
        }
    }

    pub fn is_zero(&self) -> bool {
        self.compare(&serde_json::Number::from(0).into()).is_eq()
    }

    /// Orders two numbers by value.
    pub fn compare(&self, other: &Self) -> Ordering {
        if let Some((left, right)) = self.native().zip(other.native()) {
            return match left.as_i128().zip(right.as_i128()) {
                Some((left, right)) => left.cmp(&right),
                // Adding zero turns -0.0 into 0.0, which `total_cmp` would tell apart.
                None => (self.to_f64() + 0.0).total_cmp(&(other.to_f64() + 0.0)),
            };
        }
        let (left, right) = (Decimal::of(self), Decimal::of(other));
        let by_size = (left.exponent, &left.digits).cmp(&(right.exponent, &right.digits));
        left.sign.cmp(&right.sign).then(if left.sign < 0 {
            by_size.reverse()
        } else {
            by_size
        })
    }

    /// Changes the sign in the text, so that no digit is lost and nothing overflows.
    pub(crate) fn negated(&self) -> Self {
        let text = self.to_string();
        match text.strip_prefix('-') {
            Some(positive) => Self::from_json(positive),
            None if self.is_zero() => self.clone(),
            None => Self::from_json(&format!("-{text}")),
        }
    }

    /// The memory that it occupies beyond its own size.
    pub(crate) fn heap_bytes(&self) -> usize {
        match &self.0 {
            Form::Native(_) => 0,
            Form::Written(text) => text.len(),
        }
    }
}

impl From<serde_json::Number> for Number {
    fn from(native: serde_json::Number) -> Self {
        Self(Form::Native(native))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Form::Native(native) => native.fmt(out),
            Form::Written(text) => out.write_str(text),
        }
    }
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
    fn of(number: &Number) -> Self {
        let (exact, double) = (Self::parse(&number.to_string()), number.to_f64());
        if !number.is_integer() && exact.digits.len() <= DOUBLE_DIGITS && double.is_normal() {
            Self::parse(&format!("{double:e}"))
        } else {
            exact
        }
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

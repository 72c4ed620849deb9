//! Finds every place where a value differs from a pattern.

use std::sync::LazyLock;

use regex::Regex;
use serde_json::{Map, Number, Value};

use super::pairing::{Pairing, pair};
use super::{JsonPath, Matcher, PathGlob, Step, names_key, parse, unescape};

/// The most differences to report. A longer list would not help the reader.
const MAX_DIFFERENCES: usize = 50;

static TIMESTAMP: LazyLock<Result<Regex, regex::Error>> = LazyLock::new(|| {
    let date = "[0-9]{4}-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])";
    Regex::new(&format!(
        r"^{date}T([01][0-9]|2[0-3]):[0-5][0-9]:([0-5][0-9]|60)(\.[0-9]+)?(Z|\+00:00)$"
    ))
});

/// The paths in a document that have special comparison rules.
#[derive(Clone, Copy, Default)]
pub struct Rules<'a> {
    /// Below these, an unlisted key is a difference.
    pub whole: &'a [PathGlob],
    /// Arrays whose items may be in any order.
    pub unordered: &'a [PathGlob],
    /// Objects whose keys match in any letter case.
    pub caseless: &'a [PathGlob],
    /// Whether `@should` parts are ignored.
    pub skips_advice: bool,
}

/// `None` on either side means that nothing is there.
#[derive(Debug)]
pub struct Difference<'a> {
    pub path: JsonPath,
    pub expected: Option<&'a Value>,
    pub actual: Option<&'a Value>,
}

pub fn differences<'a>(pattern: &'a Value, actual: &'a Value, rules: Rules) -> Vec<Difference<'a>> {
    let mut walk = Walk {
        rules,
        path: JsonPath::default(),
        found: Vec::new(),
    };
    walk.compare(pattern, Some(actual), false);
    walk.found
}

pub fn matches(pattern: &Value, actual: &Value) -> bool {
    differences(pattern, actual, Rules::default()).is_empty()
}

/// Whether a pattern matches when its key is not there.
pub fn allows_absence(pattern: &Value) -> bool {
    let walk = Walk {
        rules: Rules::default(),
        path: JsonPath::default(),
        found: Vec::new(),
    };
    walk.fits(pattern, None, false)
}

pub(super) struct Walk<'a, 'r> {
    pub(super) rules: Rules<'r>,
    pub(super) path: JsonPath,
    pub(super) found: Vec<Difference<'a>>,
}

impl<'a> Walk<'a, '_> {
    fn compare(&mut self, pattern: &'a Value, actual: Option<&'a Value>, whole: bool) {
        let whole = whole || self.is_at(self.rules.whole);
        // Loading has checked the pattern; were it still bad, it must not pass.
        let Ok(matcher) = Matcher::read(pattern) else {
            return self.report(Some(pattern), actual);
        };
        match (matcher, actual) {
            (Matcher::Exact(inner), _) => self.compare(inner, actual, true),
            (Matcher::Should(_), _) if self.rules.skips_advice => {}
            (Matcher::Should(inner), _) => self.compare(inner, actual, whole),
            (Matcher::AllOf(parts), _) => parts
                .iter()
                .for_each(|part| self.compare(part, actual, whole)),
            (Matcher::Object(listed), Some(Value::Object(fields))) => {
                self.compare_fields(listed, fields, whole || listed.is_empty(), whole);
            }
            (Matcher::Array(listed), Some(Value::Array(items)))
                if !self.is_at(self.rules.unordered) =>
            {
                for index in 0..listed.len().max(items.len()) {
                    self.below(Step::Index(index), |walk| match listed.get(index) {
                        Some(item) if index < items.len() => {
                            walk.compare(item, items.get(index), whole)
                        }
                        item => walk.report(item, items.get(index)),
                    });
                }
            }
            (Matcher::Array(listed) | Matcher::Unordered(listed), Some(Value::Array(items))) => {
                self.pair_up(listed, items, whole, false);
            }
            (Matcher::Contains(listed), Some(Value::Array(items))) => {
                self.pair_up(listed, items, whole, true)
            }
            (Matcher::Each(inner), Some(Value::Array(items))) => {
                for (index, item) in items.iter().enumerate() {
                    self.below(Step::Index(index), |walk| {
                        walk.compare(inner, Some(item), whole)
                    });
                }
            }
            (Matcher::Each(inner), Some(Value::Object(fields))) => {
                for (key, item) in fields {
                    self.below(Step::Key(key.clone()), |walk| {
                        walk.compare(inner, Some(item), whole)
                    });
                }
            }
            _ if self.holds(matcher, actual, whole) => {}
            _ => self.report(Some(pattern), actual),
        }
    }

    /// The matchers that report one result for the whole value.
    fn holds(&self, matcher: Matcher, actual: Option<&Value>, whole: bool) -> bool {
        match (matcher, actual) {
            (Matcher::Ignored, _) | (Matcher::Absent, None) | (Matcher::Any, Some(_)) => true,
            (Matcher::AnyOf(options), _) => options
                .iter()
                .any(|option| self.fits(option, actual, whole)),
            (Matcher::Not(inner), _) => !self.fits(inner, actual, whole),
            (Matcher::NonNull, Some(value)) => !value.is_null(),
            (Matcher::Scalar(Value::Number(expected)), Some(Value::Number(number))) => {
                same_number(expected, number)
            }
            (Matcher::Scalar(expected), Some(value)) => expected == value,
            (Matcher::Text(expected), Some(Value::String(text))) => expected == text,
            (Matcher::Timestamp, Some(Value::String(text))) => {
                TIMESTAMP.as_ref().is_ok_and(|it| it.is_match(text))
            }
            (Matcher::Regex(source), Some(Value::String(text))) => {
                Regex::new(source).is_ok_and(|it| it.is_match(text))
            }
            (Matcher::Range(least, most), Some(value)) => value.as_f64().is_some_and(|number| {
                least.is_none_or(|least| least <= number) && most.is_none_or(|most| number <= most)
            }),
            (Matcher::Type(name), Some(value)) => has_type(value, name),
            (Matcher::Length(inner), Some(value)) => {
                length(value).is_some_and(|length| self.fits(inner, Some(&length.into()), false))
            }
            (Matcher::Json(inner), Some(Value::String(text))) => {
                parse(text.as_bytes()).is_some_and(|value| self.fits(inner, Some(&value), whole))
            }
            _ => false,
        }
    }

    pub(super) fn fits(&self, pattern: &Value, actual: Option<&Value>, whole: bool) -> bool {
        self.count_differences(pattern, actual, whole) == 0
    }

    fn count_differences(&self, pattern: &Value, actual: Option<&Value>, whole: bool) -> usize {
        let mut walk = Walk {
            rules: self.rules,
            path: self.path.clone(),
            found: Vec::new(),
        };
        walk.compare(pattern, actual, whole);
        walk.found.len()
    }

    fn compare_fields(
        &mut self,
        listed: &'a Map<String, Value>,
        fields: &'a Map<String, Value>,
        only: bool,
        whole: bool,
    ) {
        let caseless = self.is_at(self.rules.caseless);
        let same_key = |name: &str, key: &str| names_key(name, key, caseless);
        for (name, pattern) in listed {
            let mut is_present = false;
            for (key, value) in fields.iter().filter(|(key, _)| same_key(name, key)) {
                is_present = true;
                self.below(Step::Key(key.clone()), |walk| {
                    walk.compare(pattern, Some(value), whole)
                });
            }
            if !is_present {
                self.below(Step::Key(unescape(name).to_owned()), |walk| {
                    walk.compare(pattern, None, whole)
                });
            }
        }
        if only {
            for (key, value) in fields
                .iter()
                .filter(|(key, _)| !listed.keys().any(|name| same_key(name, key)))
            {
                self.below(Step::Key(key.clone()), |walk| {
                    walk.report(None, Some(value))
                });
            }
        }
    }

    /// Gives each pattern an item of its own. A pattern without one is compared with the closest
    /// item that is left, so that one wrong field is reported as just that.
    fn pair_up(
        &mut self,
        listed: &'a [Value],
        items: &'a [Value],
        whole: bool,
        allows_others: bool,
    ) {
        let has_plain_keys = !self.below(Step::Index(0), |walk| walk.is_at(walk.rules.caseless));
        let Pairing { owners, unplaced } = pair(listed, items, has_plain_keys, |pattern, item| {
            self.below(Step::Index(item), |walk| {
                walk.fits(&listed[pattern], items.get(item), whole)
            })
        });
        let mut left: Vec<_> = (0..items.len())
            .filter(|&index| owners[index].is_none())
            .collect();
        let mut missing = Vec::new();
        for pattern in unplaced.iter().take(MAX_DIFFERENCES).map(|&it| &listed[it]) {
            let distances = left.iter().take(MAX_DIFFERENCES).map(|&index| {
                self.below(Step::Index(index), |walk| {
                    walk.count_differences(pattern, items.get(index), whole)
                })
            });
            // Among other items, one that shares no field with the pattern is not a near miss.
            let fields = pattern.as_object().map_or(0, Map::len);
            let closest = distances
                .enumerate()
                .filter(|&(_, distance)| !allows_others || distance < fields)
                .min_by_key(|&(_, distance)| distance);
            match closest.map(|(position, _)| left.remove(position)) {
                Some(index) => self.below(Step::Index(index), |walk| {
                    walk.compare(pattern, items.get(index), whole)
                }),
                None => missing.push(pattern),
            }
        }
        for index in left.into_iter().filter(|_| !allows_others) {
            self.below(Step::Index(index), |walk| {
                walk.report(None, items.get(index))
            });
        }
        for pattern in missing {
            self.below(Step::AnyIndex, |walk| walk.report(Some(pattern), None));
        }
    }

    pub(super) fn below<T>(&mut self, step: Step, visit: impl FnOnce(&mut Self) -> T) -> T {
        self.path.0.push(step);
        let outcome = visit(self);
        self.path.0.pop();
        outcome
    }

    pub(super) fn is_at(&self, places: &[PathGlob]) -> bool {
        places.iter().any(|place| place.matches(&self.path))
    }

    fn report(&mut self, expected: Option<&'a Value>, actual: Option<&'a Value>) {
        if self.found.len() < MAX_DIFFERENCES {
            self.found.push(Difference {
                path: self.path.clone(),
                expected,
                actual,
            });
        }
    }
}

/// Integers compare exactly, since neighbours above 2^53 share a float.
fn same_number(left: &Number, right: &Number) -> bool {
    match (left.as_i128(), right.as_i128()) {
        (Some(left), Some(right)) => left == right,
        (Some(integer), None) => is_exactly(right, integer),
        (None, Some(integer)) => is_exactly(left, integer),
        (None, None) => left.as_f64() == right.as_f64(),
    }
}

fn is_exactly(float: &Number, integer: i128) -> bool {
    float
        .as_f64()
        .is_some_and(|float| float.fract() == 0.0 && float as i128 == integer)
}

fn has_type(value: &Value, name: &str) -> bool {
    match value {
        Value::Null => name == "null",
        Value::Bool(_) => name == "boolean",
        Value::Number(number) => {
            name == "number"
                || name == "integer" && number.as_f64().is_some_and(|it| it.fract() == 0.0)
        }
        Value::String(_) => name == "string",
        Value::Array(_) => name == "array",
        Value::Object(_) => name == "object",
    }
}

fn length(value: &Value) -> Option<usize> {
    match value {
        Value::String(text) => Some(text.chars().count()),
        Value::Array(items) => Some(items.len()),
        Value::Object(fields) => Some(fields.len()),
        _ => None,
    }
}

//! One difference between the observed and the expected behaviour.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::pattern::Difference;

const NOTHING: &str = "nothing";
const MAX_SHOWN_CHARS: usize = 300;

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Mismatch {
    pub(crate) subject: Subject,
    /// Such as `$.calls[0].outcome` or `requests[1].headers.Cookie`.
    pub(crate) path: String,
    pub(crate) expected: String,
    pub(crate) actual: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Subject {
    Process,
    Output,
    Request,
    File,
}

impl Mismatch {
    pub(super) fn new(
        subject: Subject,
        path: impl Into<String>,
        expected: impl AsRef<str>,
        actual: impl AsRef<str>,
    ) -> Self {
        Self {
            subject,
            path: shorten(&path.into()),
            expected: shorten(expected.as_ref()),
            actual: shorten(actual.as_ref()),
        }
    }

    /// Whether one side has nothing at this place.
    pub(crate) fn is_about_presence(&self) -> bool {
        self.expected == NOTHING || self.actual == NOTHING
    }

    pub(super) fn from_difference(subject: Subject, root: &str, difference: &Difference) -> Self {
        let show =
            |value: Option<&Value>| value.map_or_else(|| NOTHING.to_owned(), Value::to_string);
        Self::new(
            subject,
            format!("{root}{}", difference.path),
            show(difference.expected),
            show(difference.actual),
        )
    }
}

impl std::fmt::Display for Mismatch {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{}: expected {}, got {}",
            self.path, self.expected, self.actual
        )
    }
}

pub(super) fn shorten(text: &str) -> String {
    match text.char_indices().nth(MAX_SHOWN_CHARS) {
        Some((end, _)) => format!("{}… ({} bytes)", &text[..end], text.len()),
        None => text.to_owned(),
    }
}

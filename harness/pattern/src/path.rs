//! Paths to values in a JSON document, and glob patterns for such paths, such as
//! `calls[*].response.*Ms`.

use std::fmt;

use serde::Deserialize;
use serde_json::Value;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    Key(String),
    Index(usize),
    /// In a glob, any index. In a path, an item that an unordered array lacks.
    AnyIndex,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct JsonPath(pub Vec<Step>);

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub struct PathGlob(pub Vec<Step>);

impl JsonPath {
    pub fn get_mut<'a>(&self, document: &'a mut Value) -> Option<&'a mut Value> {
        self.0.iter().try_fold(document, |value, step| match step {
            Step::Key(key) => value.get_mut(key),
            Step::Index(index) => value.get_mut(index),
            Step::AnyIndex => None,
        })
    }
}

impl fmt::Display for JsonPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_plain = |key: &str| {
            !key.is_empty()
                && key
                    .chars()
                    .all(|c| c.is_alphanumeric() || "_-$".contains(c))
        };
        self.0.iter().try_for_each(|step| match step {
            Step::Key(key) if is_plain(key) => write!(f, ".{key}"),
            Step::Key(key) => write!(f, "[{key:?}]"),
            Step::Index(index) => write!(f, "[{index}]"),
            Step::AnyIndex => f.write_str("[*]"),
        })
    }
}

impl TryFrom<String> for PathGlob {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let mut steps = Vec::new();
        for segment in text.split('.') {
            let mut pieces = segment.split('[');
            steps.extend(
                pieces
                    .next()
                    .filter(|key| !key.is_empty())
                    .map(|key| Step::Key(key.to_owned())),
            );
            for piece in pieces {
                steps.push(match piece.strip_suffix(']').map(|index| (index, index.parse())) {
                    Some(("*", _)) => Step::AnyIndex,
                    Some((_, Ok(index))) => Step::Index(index),
                    _ => return Err(format!("`{text}` is not a path such as calls[*].request or calls[0].request")),
                });
            }
        }
        Ok(Self(steps))
    }
}

impl PathGlob {
    pub fn keys(keys: &[&str]) -> Vec<Self> {
        keys.iter()
            .map(|&key| Self(vec![Step::Key(key.to_owned())]))
            .collect()
    }

    /// Every place of a document that it matches, with the value there.
    pub fn find<'a>(&self, document: &'a Value) -> Vec<(JsonPath, &'a Value)> {
        let mut found = vec![(JsonPath::default(), document)];
        for glob in &self.0 {
            let below = |(path, value): (JsonPath, &'a Value)| {
                let fields = value.as_object().into_iter().flatten();
                let items = value.as_array().into_iter().flatten().enumerate();
                fields
                    .map(|(key, value)| (Step::Key(key.clone()), value))
                    .chain(items.map(|(index, value)| (Step::Index(index), value)))
                    .filter(|(step, _)| glob.admits(step))
                    .map(move |(step, value)| (JsonPath([&path.0[..], &[step]].concat()), value))
            };
            found = found.into_iter().flat_map(below).collect();
        }
        found
    }

    pub fn matches(&self, path: &JsonPath) -> bool {
        self.0.len() == path.0.len()
            && self
                .0
                .iter()
                .zip(&path.0)
                .all(|(glob, step)| glob.admits(step))
    }
}

impl Step {
    pub(super) fn admits(&self, step: &Self) -> bool {
        match (self, step) {
            (Self::Key(glob), Self::Key(key)) if glob.contains('*') => {
                wildmatch::WildMatch::new(glob).matches(key)
            }
            (Self::AnyIndex, Self::Index(_)) => true,
            (glob, step) => glob == step,
        }
    }
}
